"""Robust, clustered and HAC covariances of scores, in one pass over the rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Sample
from simeq_cli.errors import SimeqError
from simeq_cli.options import Options


class Scores(NamedTuple):
    """Score a, in each row, is left[a] × right[owner[a]]: an instrument times an error."""

    left: Floats
    right: Floats
    owner: Ints

    @classmethod
    def of_one(cls, instruments: Floats, error: Floats) -> Scores:
        return cls(instruments, error[:, None], np.zeros(instruments.shape[1], dtype=np.int64))


class Robustness(NamedTuple):
    sample: Sample
    lags: int | None  # of Bartlett's kernel
    clusters: Ints | None  # a code from 0 for each row of the sample
    cluster_name: str | None

    @classmethod
    def of(cls, sample: Sample, options: Options, clusters: Ints | None) -> Robustness | None:
        """None for the classical covariance."""
        if options.cov == "classical":
            return None
        sample.need_rows("GMM" if options.method == "gmm" else "a robust covariance")
        lags = None
        if options.cov == "hac":
            lags = int(0.75 * sample.nobs ** (1 / 3)) if options.lags is None else options.lags
            if lags >= sample.nobs:
                raise SimeqError(f"--lags {lags} needs more rows than the sample's {sample.nobs}")
        if clusters is not None and not clusters.any():
            raise SimeqError(f"{options.cluster} has one value in the sample, so there is only one cluster")
        return cls(sample, lags, clusters, options.cluster)

    @property
    def groups(self) -> int | None:
        return None if self.clusters is None else int(self.clusters.max()) + 1

    def correction(self, parameters: int) -> float:
        """The small-sample factor on a variance."""
        rows, groups = self.sample.nobs, self.groups
        if groups is None:
            return rows / (rows - parameters)
        return groups / (groups - 1) * (rows - 1) / (rows - parameters)

    def root(self, scores: Scores) -> Floats:
        """F such that F F' estimates the covariance of the scores' sums."""
        size = len(scores.owner)
        if self.clusters is not None:
            sums = np.zeros((size, self.groups or 0))
            for part, block in self._blocks(scores):
                for row, column in zip(sums, block.T, strict=True):  # `at` is quick only on vectors
                    np.add.at(row, self.clusters[part], column)
            return linalg.triangle(sums.T).T
        total = np.zeros((size, size))
        for part, block in self._blocks(scores):
            total += self._bartlett(part, block) if self.lags else block.T @ block
        return linalg.root(total)

    def _blocks(self, scores: Scores) -> Iterator[tuple[slice, Floats]]:
        size = len(scores.owner)
        for part, block in self.sample.row_blocks(np.hstack([scores.left, scores.right]), self.lags or 0):
            yield part, block[:, :size] * block.T[size + scores.owner].T

    def _bartlett(self, part: slice, block: Floats) -> Floats:
        """A block's share of the HAC sum. Rows are weighted by the periods between them, so gaps count."""
        lags, lead = self.lags or 0, len(block) - (part.stop - part.start)
        clock = self.sample.clock[part.start - lead : part.stop]
        earlier = block / 2
        for step in range(1, min(lags, len(block) - 1) + 1):
            weights = np.maximum(1 - (clock[step:] - clock[:-step]) / (lags + 1), 0)
            earlier[step:] += weights[:, None] * block[:-step]
        half = block[lead:].T @ earlier[lead:]
        return half + half.T
