"""Tells when two series have the same formula, however each was spelt, and whatever its lag."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from simeq_cli.expressions.series import Applied, Constant, Lag, Named, Series, ingredients


class Shape(NamedTuple):
    """`log(C(-1))`, and the lag of `series l_C = log(C)`, have the `formula` of log(C) and a `lag` of 1."""

    formula: int
    lag: int


class Shapes:
    """The shapes of series. The `closed` ones count as columns, whatever their definitions."""

    def __init__(self, closed: Iterable[Series] = ()) -> None:
        self._formulas: dict[Hashable, int] = {}
        self._timeless: set[int] = set()  # the formulas of numbers, which no lag changes
        self._known = {series: self._shape(series, 0) for series in closed}

    def of(self, series: Series) -> Shape:
        if series not in self._known:
            for node in ingredients([series], self._known):
                self._known[node] = self._from_parts(node)
        return self._known[series]

    def _from_parts(self, node: Series) -> Shape:
        if isinstance(node, Constant):
            shape = self._shape(node.value, 0)
            self._timeless.add(shape.formula)
            return shape
        if isinstance(node, Lag):
            formula, lag = self._known[node.inputs[0]]
            return Shape(formula, lag + node.lag)
        if isinstance(node, Named) and node.definition is not None:
            return self._known[node.definition]
        if not isinstance(node, Applied):
            return self._shape(node, 0)
        parts = [self._known[part] for part in node.inputs]
        newest = min((lag for formula, lag in parts if formula not in self._timeless), default=0)
        operands = tuple(
            (formula, 0 if formula in self._timeless else lag - newest) for formula, lag in parts
        )
        return self._shape(("log" if node.operator == "ln" else node.operator, operands), newest)

    def _shape(self, key: Hashable, lag: int) -> Shape:
        return Shape(self._formulas.setdefault(key, len(self._formulas)), lag)
