"""Robust, clustered and HAC covariances of scores, in one pass over the rows."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import combinations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.factors import Factor, effect_count
from simeq_cli.data.sample import Sample
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.system import Scores
from simeq_cli.messages import Message, _
from simeq_cli.options import Options, method_label

_MOST_QS_ROWS = 20_000  # the quadratic spectral kernel weights every pair of rows


class Robustness:
    """The covariance of White (1980), Newey and West (1987), or Cameron, Gelbach and Miller (2011)."""

    def __init__(self, sample: Sample, options: Options) -> None:
        self.sample, self.hc_version = sample, options.hc_version
        self.kernel = options.kernel or "bartlett"
        self.lags = _hac_lags(sample.nobs, options) if options.cov == "hac" else None
        self.cluster_name = options.cluster
        self.clusters = sample.clusters if options.cluster else ()
        self.cluster_counts = {factor.name: factor.levels for factor in self.clusters}
        self.groups = min(self.cluster_counts.values(), default=None)  # which sets the degrees of freedom

    @classmethod
    def of(cls, sample: Sample, options: Options) -> Robustness | None:
        """None for the classical covariance."""
        if options.cov == "classical":
            return None
        sample.need_rows(method_label("gmm") if options.method == "gmm" else _("a robust covariance"))
        robustness = cls(sample, options)
        _check(robustness)
        return robustness

    def correction(self, parameters: int) -> float:
        """The small-sample factor on the variance from `root`, for an equation with so many coefficients."""
        rows, groups = self.sample.nobs, self.groups
        spare = rows - self._absorbed - parameters
        whole = rows / spare if groups is None else groups / (groups - 1) * (rows - 1) / spare
        return whole / self._inflation

    def root(self, scores: Scores) -> Floats:
        """F, with a row for each score, such that F F' estimates the covariance of the scores' sums."""
        return self.sandwich(None, scores, corrected=False)[0]

    def corrected_root(self, scores: Scores, parameters: int) -> Floats:
        """The same with the small-sample factors."""
        root: Floats = self.sandwich(None, scores, corrected=True)[0] * np.sqrt(self.correction(parameters))
        return root

    def sandwich(self, bread: Floats | None, scores: Scores, corrected: bool) -> tuple[Floats, bool]:
        """A root of the covariance of `bread` times the scores' sums, and whether it had to be mended.

        With `corrected`, each part of a multi-way covariance has its own factor G/(G − 1), relative to
        the one in `correction`.
        """
        if len(self.clusters) > 1:
            meat = self._multi_way(scores, corrected) * self._inflation
            return linalg.mended_root(meat if bread is None else bread @ meat @ bread.T)
        if self.clusters:
            root = linalg.triangle(self._cluster_sums(scores, self.clusters[0]).T).T
        elif self.hc_version and bread is not None:
            root = linalg.root(self._with_leverage(scores))
        else:
            root = linalg.root(self._over_rows(scores))
        root = root * np.sqrt(self._inflation)
        return root if bread is None else bread @ root, False

    def effective_clusters(self, vectors: Floats) -> Floats:
        """For each column, over how many equal clusters its sum of squares might as well be spread.

        It is 1/Σs², where s is each cluster's share: the partial leverage of MacKinnon, Nielsen and Webb
        (2023, Stata Journal 23). Of several kinds of cluster, the least counts.
        """
        squares, counts = Scores(vectors, vectors, np.arange(vectors.shape[1])), []
        for factor in self.clusters:
            sums = self._cluster_sums(squares, factor)
            counts.append(sums.sum(axis=1) ** 2 / (sums**2).sum(axis=1))
        return np.asarray(np.min(counts, axis=0))

    @cached_property
    def _absorbed(self) -> int:
        """As in fixest, effects that are nested in clusters cost no degrees of freedom."""
        if not self.sample.effects:
            return 0
        return effect_count(
            [effect for effect in self.sample.effects if not any(map(effect.is_nested_in, self.clusters))]
        )

    @property
    def _inflation(self) -> float:
        """Fixed effects shrink the residuals by a share that does not vanish as the sample grows."""
        return self.sample.nobs / (self.sample.nobs - max(self._absorbed - 1, 0))

    @cached_property
    def _intersections(self) -> list[tuple[int, Factor]]:
        """Each set of cluster variables, crossed, with its sign in the sum."""
        return [
            (1 if count % 2 else -1, reduce(Factor.crossed_with, chosen))
            for count in range(1, len(self.clusters) + 1)
            for chosen in combinations(self.clusters, count)
        ]

    def _multi_way(self, scores: Scores, corrected: bool) -> Floats:
        assert self.groups is not None
        total = np.zeros((len(scores.owner), len(scores.owner)))
        for sign, factor in self._intersections:
            sums = self._cluster_sums(scores, factor)
            relative = (1 - 1 / self.groups) / (1 - 1 / factor.levels) if corrected else 1
            total += sign * relative * (sums @ sums.T)
        return total

    def _cluster_sums(self, scores: Scores, clusters: Factor) -> Floats:
        """Scores × clusters."""
        sums = np.zeros((len(scores.owner), clusters.levels))
        for part, block in self._blocks(scores):
            for row, column in zip(sums, block.T, strict=True):  # `at` is quick only on vectors
                np.add.at(row, clusters.codes[part], column)
        return sums

    def _over_rows(self, scores: Scores) -> Floats:
        total = np.zeros((len(scores.owner), len(scores.owner)))
        for part, block in self._blocks(scores):
            total += self._autocovariances(part, block) if self.lags else block.T @ block
        return total

    def _with_leverage(self, scores: Scores) -> Floats:
        """HC2, HC3 or the jackknife (MacKinnon and White, 1985), for the scores of OLS or 2SLS."""
        left, errors = self.sample.as_rows(scores.left), self.sample.as_rows(scores.right)
        leverages = left**2 @ np.eye(errors.shape[1])[scores.owner]
        if (leverages > 1 - linalg.COVARIANCE_RANK).any():
            message = Message(
                "full-leverage",
                "hc_version {version} is not defined here: a coefficient rests on a single row",
                version=self.hc_version,
            )
            raise SimeqError(message, hint=_("set hc_version to 0 or 1, or drop that row's dummy"))
        errors /= np.sqrt(1 - leverages) if self.hc_version == "2" else 1 - leverages
        rows = left * errors[:, scores.owner]
        if self.hc_version == "3a":
            rows = (rows - rows.mean(axis=0)) * np.sqrt(1 - 1 / len(rows))
        products: Floats = rows.T @ rows
        return products

    @property
    def _furthest_lag(self) -> int:
        return self.sample.nobs if self.lags and self.kernel == "qs" else self.lags or 0

    def _blocks(self, scores: Scores) -> Iterator[tuple[slice, Floats]]:
        size, vectors = len(scores.owner), np.hstack([scores.left, scores.right])
        for part, block in self.sample.row_blocks(vectors, self._furthest_lag):
            yield part, block[:, :size] * block.T[size + scores.owner].T

    def _autocovariances(self, part: slice, block: Floats) -> Floats:
        """A block's share of the HAC sum. Rows are weighted by the periods between them, so gaps count."""
        lead = len(block) - (part.stop - part.start)
        clock = self.sample.clock[part.start - lead : part.stop]
        earlier = block / 2
        for step in range(1, min(self._furthest_lag, len(block) - 1) + 1):
            weights = kernel_weights(self.kernel, self.lags or 0, 1.0 * (clock[step:] - clock[:-step]))
            earlier[step:] += weights[:, None] * block[:-step]
        half = block[lead:].T @ earlier[lead:]
        return half + half.T


def kernel_weights(kernel: str, lags: int, distances: Floats) -> Floats:
    """The weight of two rows that lie so many periods apart, at least one (Andrews, 1991, equation 2.7)."""
    if kernel == "qs":
        angles = 6 * np.pi * distances / (5 * lags)
        spectral: Floats = 3 * (np.sin(angles) / angles - np.cos(angles)) / angles**2
        return spectral
    shares = np.minimum(distances / (lags + 1), 1)
    if kernel == "parzen":
        near, far = 1 - 6 * shares**2 + 6 * shares**3, 2 * (1 - shares) ** 3
        return np.asarray(np.where(shares <= 0.5, near, far))
    return np.asarray(1 - shares)


def _hac_lags(nobs: int, options: Options) -> int:
    if options.lags is not None:
        return options.lags
    return int(4 * (nobs / 100) ** (2 / 9) if options.lag_rule == "nw2" else 0.75 * nobs ** (1 / 3))


def _check(robustness: Robustness) -> None:
    nobs, lags = robustness.sample.nobs, robustness.lags
    if lags is not None and lags >= nobs:
        raise SimeqError(
            Message(
                "too-many-lags",
                "--lags {lags} needs more rows than the sample's {rows}",
                lags=lags,
                rows=nobs,
            )
        )
    if lags and robustness.kernel == "qs" and nobs > _MOST_QS_ROWS:
        message = Message("qs-limit", "the qs kernel is limited to {limit} rows", limit=_MOST_QS_ROWS)
        raise SimeqError(message, hint=_("use bartlett or parzen"))
    for factor in robustness.clusters:
        if factor.levels == 1:
            raise SimeqError(
                Message(
                    "one-cluster",
                    "{name} has one value in the sample, so there is only one cluster",
                    name=factor.name,
                )
            )
