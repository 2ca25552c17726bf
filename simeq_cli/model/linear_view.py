"""Adds to a system's linear view the definitions of its endogenous series, where they are linear."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from simeq_cli.errors import Span
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.linear import LinearForm, linear_form
from simeq_cli.expressions.series import ONE, Clock, Lag, Named, Series, Summary, Where, is_scalar
from simeq_cli.model.roles import Roles
from simeq_cli.model.specification import CONST, Identity, Specification, Weights


class LinearView(NamedTuple):
    specification: Specification  # with the definitions among its identities, or written into its terms
    nonlinear: tuple[str, ...]  # the endogenous variables whose definitions could not be added
    not_instruments: frozenset[str]  # the variables that definitions brought in, and that stay out by default


def linear_view(specification: Specification, roles: Roles, endogenous: Mapping[str, Span]) -> LinearView:
    """`endogenous` holds the endogenous variables that the system uses, each with its first place.

    The definition of `series Yd = Y - T` becomes an identity, so that T is an instrument, as it is for the
    term `(Y - T)`. A term written in place, such as diff(Y), is replaced by its definition.
    """
    series = specification.series
    roots = (series[name] for name in specification.variables_used())
    unknowns = set(roles.unknowns(roots, lags=False).values())
    derived = [name for name in endogenous if series[name] not in unknowns]
    if not derived:
        return LinearView(specification, (), frozenset())
    variables = _Variables(specification, roles, unknowns, endogenous)
    listed = {*(specification.endog or ()), *(name for name, _ in specification.left_sides)}
    listed.update(specification.listed_instruments)
    definitions, nonlinear, written_out = [], [], {}
    instruments = set(specification.variables_used())
    for name in derived:
        weights = variables.definition(name, by_formula=False)
        if weights is not None and name not in listed:
            instruments.update(part for part in weights if not is_scalar(variables.series[part]))
            if not series[name].name:
                written_out[name] = weights
                continue
        weights = variables.definition(name, by_formula=True) if weights is None else weights
        if weights is None:
            nonlinear.append(name)
        else:
            definitions.append(Identity(name, weights, series[name], endogenous[name], is_definition=True))
    widened = specification._replace(
        identities=(*specification.identities, *definitions), series=variables.series
    )
    not_instruments = frozenset(variables.series.keys() - instruments)
    return LinearView(_substituted(widened, written_out), tuple(nonlinear), not_instruments)


class _Variables:
    """The system's variables, to which definitions add those that they are made from."""

    def __init__(
        self, specification: Specification, roles: Roles, unknowns: set[Series], endogenous: Collection[str]
    ) -> None:
        self.series = dict(specification.series)
        self._dating, self._roles, self._unknowns = specification.dating, roles, unknowns
        self._names = {series: name for name, series in self.series.items()}
        self._by_shape = {}
        used = [self.series[name] for name in specification.variables_used()]
        for series in reversed([*sorted(unknowns, key=roles.shapes.of), *used]):
            self._by_shape[roles.shapes.of(series)] = series
        self._named = {self.series[name] for name in endogenous if self.series[name].name} | unknowns

    def definition(self, name: str, by_formula: bool) -> Weights | None:
        """A variable as a weighted sum of others; None if it is not one, or holds an endogenous lead.

        With `by_formula`, a part that has the formula of a variable counts as that variable.
        """
        series = self.series[name]
        atoms = Where(lambda node: self._is_atom(node, series, by_formula))
        form = linear_form(series, atoms, lambda _: math.nan)
        for (atom, lag), weight in form.items():
            delay = self._roles.delay(atom) + lag
            if not math.isfinite(weight) or delay < 0 or (delay == 0 and atom not in atoms):
                return None
        return self._weights(form)

    def _is_atom(self, node: Series, opened: Series, by_formula: bool) -> bool:
        """Whether the definition of `opened` is opened no further than this."""
        roles = self._roles
        if by_formula and self._by_shape.get(roles.shapes.of(node)) in self._unknowns:
            return True
        if node is opened:
            return False
        is_given = isinstance(node, Summary | Clock | Named) and not roles.is_endogenous(node)
        return is_given or node in self._named or node in roles.closed

    def _weights(self, form: LinearForm) -> Weights:
        weights: dict[str, Fraction] = {}
        for (atom, lag), weight in form.items():
            name = CONST if atom is ONE else self._name(self._dating.lag(atom, 0 if is_scalar(atom) else lag))
            weights[name] = weights.get(name, 0) + _as_written(weight)
        return {name: weight for name, weight in weights.items() if weight}

    def _name(self, series: Series) -> str:
        twin = self._by_shape.setdefault(self._roles.shapes.of(series), series)
        if twin in self._unknowns or series not in self._named:
            series = twin
        if series not in self._names:
            name = formula(series, lambda node: self._names.get(node, node.name))
            if isinstance(series, Lag) and series.lag > 0 and series.inputs[0].name:
                name = f"{self._names.get(series.inputs[0], series.inputs[0].name)}_{series.lag}"
            while name in self.series:
                name = f"({name})"
            self._names[series], self.series[name] = name, series
        return self._names[series]


def _as_written(weight: float) -> Fraction:
    """The fraction that a script would have spelt, such as 2/3, so that the rank condition stays exact."""
    simple = Fraction(weight).limit_denominator(10**6)
    return simple if math.isclose(simple, weight, rel_tol=1e-15) else Fraction(repr(weight))


def _substituted(specification: Specification, meanings: Mapping[str, Weights]) -> Specification:
    def written_out(weights: Weights) -> Weights:
        total: dict[str, Fraction] = {}
        for name, weight in weights.items():
            for part, share in meanings.get(name, {name: Fraction(1)}).items():
                total[part] = total.get(part, 0) + weight * share
        return {name: weight for name, weight in total.items() if weight}

    if not meanings:
        return specification
    equations = []
    for equation in specification.equations:
        terms = tuple(term._replace(weights=written_out(term.weights)) for term in equation.terms)
        equations.append(equation._replace(terms=terms))
    identities = tuple(i._replace(weights=written_out(i.weights)) for i in specification.identities)
    return specification._replace(equations=tuple(equations), identities=identities)
