"""The one rule for the role of a series, from what it is made of. docs/roles.md states it.

It serves identification, instruments, warnings and solving.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

from simeq_cli.expressions.series import (
    Column,
    Lag,
    Named,
    Series,
    current_sources,
    ingredients,
)
from simeq_cli.expressions.shapes import Shapes
from simeq_cli.model.data_definitions import data_definitions
from simeq_cli.model.specification import CONST, Specification


class Roles:
    """What a system determines, and so what is endogenous, predetermined or exogenous.

    `closed` holds the series that count as columns, whatever their definitions; it includes `given`.
    `declared` names the variables that the script itself makes endogenous. `behind` gives, for each of them
    that determines a column, that column: C for log(C).
    """

    def __init__(self, specification: Specification, given: Collection[Series] = ()) -> None:
        self._specification, self._series = specification, specification.series
        self._used = [self._series[name] for name in specification.variables_used()]
        self.closed = data_definitions(specification) | set(given)
        self.behind: dict[str, Series] = {}
        self._terms: dict[Series, Series] = {}  # for each determined column, the term that determines it
        self._listed = {self._series[name] for name in specification.endog or ()}
        instruments = (self._series[name] for name in specification.listed_instruments)
        self._in_instruments = {column for series in instruments for column in self.columns(series)}
        self._regressors: dict[str, set[Series]] = {}
        for equation in specification.equations:
            regressors = (self._series[name] for name in equation.regressors)
            self._regressors.setdefault(equation.dependent, set()).update(regressors)
        self.declared = self._find_determined()
        self.shapes = Shapes(self.closed)
        self._delays: dict[Series, float] = dict.fromkeys(self.closed, math.inf)
        self._delays |= dict.fromkeys(self._terms, 0)

    def delay(self, series: Series) -> float:
        """The shortest lag at which a series holds a determined variable: negative for a lead.

        It is infinite for an exogenous series.
        """
        delays = self._delays
        if series not in delays:
            for node in ingredients([series], delays):
                shortest = min([delays[part] for part in node.made_from], default=math.inf)
                delays[node] = shortest + node.lag if isinstance(node, Lag) else shortest
        return delays[series]

    def is_endogenous(self, series: Series) -> bool:
        """Whether it is made from a current or future value of what the system determines."""
        return self.delay(series) <= 0

    def is_exogenous(self, series: Series) -> bool:
        """Whether it is made from nothing that the system determines, not even from its past."""
        return self.delay(series) == math.inf

    def columns(self, series: Series, skipped: Collection[Series] = ()) -> list[Series]:
        """The columns whose current values a series is made from, in the order written."""
        stop = self.closed.union(skipped) if skipped else self.closed
        found = current_sources(series, stop)
        return [
            node
            for node in found
            if (node in self.closed or isinstance(node, Column)) and node not in skipped
        ]

    def level(self, variable: str) -> Series | None:
        """The named series that a term written in place determines: C for log(C). Else None."""
        if variable not in self.behind or self._series[variable].name:
            return None
        return next(
            (node for node in self.descent(self._series[variable], self.behind[variable]) if node.name), None
        )

    def name(self, variable: str) -> str:
        """What a relation goes by that has this variable on its left."""
        level = self.level(variable)
        return level.name if level and level.name else variable

    def unknowns(self, roots: Iterable[Series], lags: bool) -> dict[Series, Series]:
        """For each determined column, the series to solve for, so that all the `roots` follow.

        That is the term that determines the column, if the roots use it in no other way: log(C) in a model
        that is wholly in logs. Otherwise it is a series beneath that term, at last the column itself.
        Without `lags`, only current and future values count as uses.
        """
        roots = list(roots)
        descents = {column: self.descent(term, column) for column, term in self._terms.items()}
        descents = self._shortened(descents, roots, lags)
        while True:
            chosen = {column: descent[0] for column, descent in descents.items()}
            bypassed = self._reached(roots, {column: [series] for column, series in chosen.items()}, lags)
            if not bypassed:
                return chosen
            for column in bypassed:
                del descents[column][0]

    def _shortened(
        self, descents: dict[Series, list[Series]], roots: list[Series], lags: bool
    ) -> dict[Series, list[Series]]:
        """Where the roots use a column as it is, only it and its other names are left of its descent.

        This spares a search, step by step, along what may be thousands of definitions.
        """
        plain, transformed = {}, {}
        for column, descent in descents.items():
            formula = self.shapes.of(column).formula
            plain[column] = [series for series in descent if self.shapes.of(series).formula == formula]
            transformed[column] = [series for series in descent if series not in plain[column]]
        return descents | {column: plain[column] for column in self._reached(roots, transformed, lags)}

    def _reached(self, roots: list[Series], ways: dict[Series, list[Series]], lags: bool) -> set[Series]:
        """The columns that the roots use other than through the series that `ways` lists for them."""
        above = {column for column, way in ways.items() if way and column not in way}
        if not above:
            return set()
        formulas = {self.shapes.of(series).formula for way in ways.values() for series in way}
        seen, stack, reached = set(roots), list(roots), set()
        while stack:
            node = stack.pop()
            is_use = not self.is_exogenous(node) if lags else self.is_endogenous(node)
            if not is_use or self.shapes.of(node).formula in formulas:
                continue
            if node in above:
                reached.add(node)
            elif node not in self.closed:
                stack += [part for part in node.made_from if part not in seen]
                seen.update(node.made_from)
        return reached

    def descent(self, term: Series, column: Series) -> list[Series]:
        """A term, the named series on its way to a column, and the column."""
        holding = {column}  # the series that are made from the column's current value
        for node in ingredients([term], self.closed):
            if not isinstance(node, Lag) and not holding.isdisjoint(node.made_from):
                holding.add(node)
        named = (node for node in current_sources(term, self.closed) if isinstance(node, Named))
        return list(dict.fromkeys([term, *(node for node in named if node in holding), column]))

    def _find_determined(self) -> tuple[str, ...]:
        """Give each left side, then each other endogenous term, the column that it determines."""
        specification = self._specification
        left_sides = list(dict.fromkeys(name for name, _ in specification.left_sides))
        listed = (
            specification.left_out_of_instruments() if specification.endog is None else specification.endog
        )
        in_use = {node for series in self._used for node in current_sources(series, self.closed)}
        others = [n for n in listed if n not in left_sides and n != CONST and self._series[n] in in_use]
        self._close_superseded()
        # A term with one column has no choice, so it goes first.
        for name in sorted(left_sides, key=lambda name: len(self.columns(self._series[name]))):
            candidates = self._candidates(name)
            if candidates and candidates[0] not in self._terms:
                self._determine(name, candidates[0])
        for name in sorted(others, key=lambda name: len(self.columns(self._series[name]))):
            candidates = self._candidates(name)
            if candidates and self._terms.keys().isdisjoint(candidates):
                self._determine(name, candidates[0])
        for name in (*left_sides, *others):
            if name not in self.behind:
                self._determine_spare(name, name in left_sides)
        return (*left_sides, *others)

    def _close_superseded(self) -> None:
        """An identity takes the place of its left side's definition, if both hold the same variable."""
        explained = {self._series[name] for name, _ in self._specification.left_sides}
        for identity in self._specification.identities:
            left = self._series[identity.variable]
            if isinstance(left, Named) and left not in self.closed:
                first = self._candidates(identity.variable)[:1]
                if not (explained | set(self.columns(identity.expression))).isdisjoint(first):
                    self.closed.add(left)

    def _candidates(self, name: str) -> list[Series]:
        """The columns that an endogenous term may determine, the likeliest first."""
        term = self._series[name]
        columns = self.columns(term)
        if len(columns) < 2:
            return columns
        regressors = self._regressors.get(name, set())
        alone = {found[0] for found in map(self.columns, regressors) if len(found) == 1}
        apart_from_regressors = set(self.columns(term, regressors)) - alone
        parts = current_sources(term, self.closed)[1:]
        listed = {column for part in parts if part in self._listed for column in self.columns(part)[:1]}

        def unlikeliness(column: Series) -> tuple[bool, bool, bool]:
            is_listed_and_free = column in listed and column not in self._terms
            return column not in apart_from_regressors, not is_listed_and_free, column in self._in_instruments

        return sorted(columns, key=unlikeliness)

    def _determine(self, name: str, column: Series) -> None:
        term = self._series[name]
        self.behind[name] = column
        if term not in self._used:
            # `endog P` with only log(P) in the equations: log(P) is what the system solves for.
            uses = (series for series in self._used if self.columns(series) == self.columns(term))
            term = next(uses, term)
        self._terms[column] = term

    def _determine_spare(self, name: str, is_left_side: bool) -> None:
        """A term whose likeliest column is taken needs another only if relations outnumber columns."""
        term = self._series[name]
        candidates = self._candidates(name)
        free = [column for column in candidates if column not in self._terms]
        is_short = len(self._terms) < len(self._specification.left_sides)
        if is_short and free:
            self._determine(name, free[0])
        elif term in self._terms or (not is_left_side and self._holds_a_lead(term)):
            return
        elif not candidates or (is_short and is_left_side):
            self.closed.add(term)
            self._determine(name, term)

    def _holds_a_lead(self, term: Series) -> bool:
        leads = (
            node for node in current_sources(term, self.closed) if isinstance(node, Lag) and node.lag < 0
        )
        return any(column in self._terms for lead in leads for column in self.columns(lead.inputs[0]))
