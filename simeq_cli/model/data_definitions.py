"""Finds the series definitions that only made the data, and so are no part of the model."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import (
    Applied,
    Clock,
    Column,
    Constant,
    Lag,
    Named,
    Series,
    current_sources,
    ingredients,
    sources,
)
from simeq_cli.model.specification import Identity, Specification

_POINTS = 24  # at which an identity is tried; at some of them a logarithm may have no value
_SAME = 1e-9


def data_definitions(specification: Specification) -> set[Series]:
    """The named series that count as columns: those made from none, and those that rearrange an identity."""
    closed = _without_columns(specification)
    series = specification.series
    solved_by = {}
    for identity in specification.identities:
        left = series[identity.variable]
        if left.name:
            solved_by[left] = identity.expression
        if isinstance(left, Named) and left.definition is identity.expression:
            closed.add(left)  # the identity itself defined a series that the data lack
    for identity in specification.identities:
        left = series[identity.variable]
        # The other identities are substituted too, for a definition that rearranges several.
        for others in ({}, solved_by):
            if rearranged := _rearranged(left, identity, closed, others):
                closed.add(rearranged)
                break
    return closed


def _without_columns(specification: Specification) -> set[Series]:
    """The named series that are made from no other, such as a trend, random draws or residuals."""
    closed: set[Series] = set()
    from_named: set[Series] = set()
    for node in ingredients(specification.series.values()):
        if not from_named.isdisjoint(node.made_from) or isinstance(node, Column):
            from_named.add(node)
        elif node.name and not isinstance(node, Clock):
            from_named.add(node)
            closed.add(node)
    return closed


def _rearranged(
    left: Series, identity: Identity, closed: set[Series], others: Mapping[Series, Series]
) -> Series | None:
    """The named series whose definition makes the identity true for any data, if there is one."""
    both = Applied("+", left, identity.expression)
    named = [node for node in current_sources(both, closed) if isinstance(node, Named) and node not in closed]
    if not named:
        return None
    substituted = {series: formula for series, formula in others.items() if series is not left}
    if not _always_holds(left, identity.expression, closed, substituted):
        return None
    # The series to blame is the last in the chain of definitions: the one made from the others.
    named.sort(key=lambda node: -len(sources(node, closed)))
    for node in named:
        if not _always_holds(left, identity.expression, {*closed, node}, substituted):
            return node
    return None


def _always_holds(left: Series, right: Series, closed: set[Series], others: Mapping[Series, Series]) -> bool:
    """Whether the two sides agree at random values of the columns."""
    points = _RandomPoints(closed, others)
    first, second = points.values(left), points.values(right)
    is_defined = np.isfinite(first) & np.isfinite(second)
    return bool(is_defined.any() and np.allclose(first[is_defined], second[is_defined], _SAME, _SAME))


class _RandomPoints:
    """Values of series when every lag of every column is a random number.

    The current value of a series in `formulas` comes from its formula, unless that leads back to itself.
    """

    def __init__(self, closed: set[Series], formulas: Mapping[Series, Series]) -> None:
        self._closed, self._formulas = closed, formulas
        self._random = Random(0)
        self._known: dict[tuple[Series, int], Floats] = {}

    def values(self, series: Series) -> Floats:
        stack, entered = [(series, 0, False)], set()
        while stack:
            node, lag, is_ready = stack.pop()
            if (node, lag) in self._known:
                continue
            parts = self._parts(node, lag)
            if is_ready:
                self._known[node, lag] = self._compute(node, [self._known[part] for part in parts])
            elif (node, lag) in entered:
                self._known[node, lag] = self._draw()
            else:
                entered.add((node, lag))
                stack += [(node, lag, True), *((*part, False) for part in parts)]
        return self._known[series, 0]

    def _parts(self, node: Series, lag: int) -> list[tuple[Series, int]]:
        is_open = isinstance(node, Named) and node not in self._closed
        if lag == 0 and node in self._formulas and not is_open:
            return [(self._formulas[node], 0)]
        if isinstance(node, Lag):
            return [(node.inputs[0], lag + node.lag)]
        if isinstance(node, Applied):
            return [(part, lag) for part in node.inputs]
        return [(node.inputs[0], lag)] if is_open else []

    def _compute(self, node: Series, parts: list[Floats]) -> Floats:
        if isinstance(node, Constant):
            return np.full(_POINTS, node.value)
        if isinstance(node, Applied):
            return apply(node.operator, *parts)
        return parts[0] if parts else self._draw()

    def _draw(self) -> Floats:
        return np.exp([self._random.uniform(-2, 2) for _ in range(_POINTS)])
