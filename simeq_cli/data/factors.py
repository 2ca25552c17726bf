"""Variables that put rows into groups, for fixed effects and for clusters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints

_SPARSEST = 4  # codes are counted, which is quicker than sorting, if they span at most this times the rows


class Factor(NamedTuple):
    name: str
    codes: Ints  # for each row, from 0 to `levels` − 1, with none unused
    levels: int

    @classmethod
    def of(cls, name: str, codes: Ints) -> Factor:
        """From any codes that are not negative."""
        if codes.max(initial=0) > _SPARSEST * len(codes):
            distinct, renumbered = np.unique(codes, return_inverse=True)
            return cls(name, renumbered, len(distinct))
        is_used = np.bincount(codes) > 0
        if not is_used.all():
            codes = (np.cumsum(is_used) - 1)[codes]
        return cls(name, codes, int(is_used.sum()))

    def of_rows(self, rows: Ints | Flags) -> Factor:
        return Factor.of(self.name, self.codes[rows])

    def crossed_with(self, other: Factor) -> Factor:
        """The groups of rows that agree in both."""
        return Factor.of(f"{self.name}^{other.name}", self.codes * other.levels + other.codes)

    def is_nested_in(self, other: Factor) -> bool:
        """Whether each of its groups lies within one group of the `other`."""
        outer = np.empty(self.levels, dtype=np.int64)
        outer[self.codes] = other.codes
        return bool((outer[self.codes] == other.codes).all())


def codes_of_values(values: Floats) -> Ints:
    """A code that is not negative for each distinct value, and −1 where the value is missing."""
    is_missing = np.isnan(values)
    if is_missing.any():
        codes = np.full(len(values), -1)
        codes[~is_missing] = codes_of_values(values[~is_missing])
        return codes
    if len(values) and np.ptp(values) <= _SPARSEST * len(values) and (values == np.rint(values)).all():
        whole: Ints = (values - values.min()).astype(np.int64)
        return whole
    return np.unique(values, return_inverse=True)[1]


def crossed_codes(first: Ints, second: Ints) -> Ints:
    """A code for each distinct pair of codes, and −1 where either is −1."""
    is_known = (first >= 0) & (second >= 0)
    codes = np.full(len(first), -1)
    codes[is_known] = Factor.of("", first[is_known]).crossed_with(Factor.of("", second[is_known])).codes
    return codes


def singleton_rows(factors: Sequence[Factor]) -> Flags:
    """The rows that are alone in a group, or come to be once such rows are dropped (Correia, 2015)."""
    is_singleton = np.zeros(len(factors[0].codes), dtype=bool)
    sizes = [np.bincount(factor.codes) for factor in factors]
    while any((size == 1).any() for size in sizes):
        is_alone = [(size == 1)[factor.codes] for factor, size in zip(factors, sizes, strict=True)]
        found = np.flatnonzero(np.any(is_alone, axis=0) & ~is_singleton)
        is_singleton[found] = True
        for factor, size in zip(factors, sizes, strict=True):
            np.subtract.at(size, factor.codes[found], 1)
    return is_singleton


def effect_count(factors: Sequence[Factor]) -> int:
    """The parameters that fixed effects stand for: a constant, and each factor's levels but one."""
    return 1 + sum(factor.levels - 1 for factor in factors)
