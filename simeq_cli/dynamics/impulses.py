"""The exogenous variables that multipliers are given for, and how each one enters the model."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Sequence

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.linear import LEVEL, LinearForm, linear_form, substituted
from simeq_cli.expressions.series import (
    ONE,
    Column,
    Lag,
    Series,
    Where,
    ingredients,
    is_scalar,
    lacks_formula,
    sources,
    walk,
)
from simeq_cli.messages import Message, _, listing


def exogenous_lags(
    inputs: Iterable[tuple[Series, int]],
    closed: set[Series],
    name_of: Callable[[Series], str | None],
    value_of: Callable[[Series], float],
    warnings: list[Diagnostic],
) -> dict[str, dict[int, Floats]]:
    """For each exogenous variable and lag, its weight in each of the model's `inputs`, a series and its lag.

    The `closed` series count as columns, whatever their definitions. `value_of` gives the scalars that come
    from the data.
    """
    forms: list[LinearForm] = [{} if is_scalar(series) else {(series, lag): 1.0} for series, lag in inputs]
    expansions = _in_terms_of_one_another(_atoms_of(forms), closed, value_of)
    forms = [substituted(form, expansions) for form in forms]
    links = _in_terms_of_common_sources(_atoms_of(forms), closed, value_of)
    forms = [substituted(form, links) for form in forms]

    names = {variable: formula(variable, name_of) for variable in _atoms_of(forms)}
    warnings += _unlinked(names, closed)
    found: dict[str, dict[int, Floats]] = {name: {} for name in names.values()}
    for row, form in enumerate(forms):
        for (variable, lag), weight in form.items():
            if variable is not ONE:
                found[names[variable]].setdefault(lag, np.zeros(len(forms)))[row] += weight
    return found


def _atoms_of(forms: Iterable[LinearForm]) -> list[Series]:
    return list(dict.fromkeys(atom for form in forms for atom, lag in form if atom is not ONE))


def _in_terms_of_one_another(
    bases: Sequence[Series], closed: set[Series], value_of: Callable[[Series], float]
) -> dict[Series, LinearForm]:
    """A series that is linear in other exogenous series of the model, as diff(G) is, moves with them."""
    given = set(bases)
    moving, atoms = set(bases), set(closed)
    for node in walk(bases, closed):
        if not moving.isdisjoint(node.made_from):
            moving.add(node)
        elif not isinstance(node, Lag) and not is_scalar(node) and (node in given or node.name):
            atoms.add(node)
    forms = {base: linear_form(base, atoms, value_of) for base in bases}
    derived = moving - atoms
    return {base: form for base, form in forms.items() if derived.isdisjoint(_atoms_of([form]))}


def _in_terms_of_common_sources(
    variables: Sequence[Series], closed: set[Series], value_of: Callable[[Series], float]
) -> dict[Series, LinearForm]:
    """Series that cannot move apart, as R/100 and R(-1)/100 cannot, give way to what they are made from."""
    forms = _elementary_forms(variables, closed, value_of)
    links: dict[Series, LinearForm] = {}
    for group in _overlapping(forms):
        elements = _atoms_of(forms[variable] for variable in group)
        stand_ins: dict[Series, LinearForm] = {e: {(e, 0): 1.0} for e in elements if _is_column(e, closed)}
        for variable in reversed(group):
            (element, lag), weight = next(iter(forms[variable].items()))
            if len(forms[variable]) == 1 and not lag:
                stand_ins[element] = {(variable, 0): 1 / weight}
        if len(stand_ins) == len(elements) and _are_dependent([forms[v] for v in group], elements):
            links |= {variable: substituted(forms[variable], stand_ins) for variable in group}
    return links


def _elementary_forms(
    variables: Sequence[Series], closed: set[Series], value_of: Callable[[Series], float]
) -> dict[Series, LinearForm]:
    """In columns and non-linear formulas, without constants. log(R(-1)) is taken as the lag of log(R)."""
    elements: dict[Hashable, Series] = {}

    def element(operator: str, operands: list[LinearForm]) -> LinearForm:
        shift = min((lag for form in operands for atom, lag in form if atom is not ONE), default=0)
        shape = tuple(
            frozenset((atom, 0 if atom is ONE else lag - shift, w) for (atom, lag), w in form.items())
            for form in operands
        )
        return {(elements.setdefault((operator, shape), Series()), shift): 1.0}

    forms = {variable: linear_form(variable, closed, value_of, element) for variable in variables}
    return {v: {key: weight for key, weight in form.items() if key != LEVEL} for v, form in forms.items()}


def _overlapping(forms: dict[Series, LinearForm]) -> list[list[Series]]:
    """The groups of two or more series that share an element, directly or through others."""
    groups: list[set[Series]] = []
    for form in forms.values():
        own = set(_atoms_of([form]))
        merged = own.union(*(group for group in groups if group & own))
        groups = [group for group in groups if group.isdisjoint(own)] + [merged]
    members = ([v for v, form in forms.items() if not g.isdisjoint(_atoms_of([form]))] for g in groups)
    return [group for group in members if len(group) > 1]


def _are_dependent(forms: Sequence[LinearForm], elements: list[Series]) -> bool:
    """As polynomials in the lag operator, judged at one point of the unit circle."""
    matrix = np.zeros((len(elements), len(forms)), dtype=complex)
    for column, form in enumerate(forms):
        for (element, lag), weight in form.items():
            matrix[elements.index(element), column] += weight * np.exp(1j * lag)
    matrix /= np.abs(matrix).max(axis=1, keepdims=True)
    return bool(linalg.first_dependence(np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])))


def _is_column(series: Series, closed: set[Series]) -> bool:
    return isinstance(series, Column) or series in closed


def _unlinked(names: dict[Series, str], closed: set[Series]) -> list[Diagnostic]:
    """Series that move together, but by no linear link."""
    made_from = {variable: sources(variable, closed) for variable in names}
    columns = {one: {node for node in nodes if _is_column(node, closed)} for one, nodes in made_from.items()}
    messages: dict[Hashable, Message] = {}
    for one, name in names.items():
        if inner := sorted(names[s] for s in made_from[one] if s in names and s is not one):
            messages[one] = Message(
                "unlinked-multipliers",
                "{name} is made from {source}, but multipliers treat them as unrelated",
                name=name,
                source=listing(inner),
            )
        # Dummies and trends made from one column of dates are meant to stand alone; lags are not.
        if not any(isinstance(source, Lag) for source in made_from[one]):
            continue
        for other, other_name in names.items():
            is_nested = columns[one] <= columns[other] or columns[other] <= columns[one]
            shared = sorted(column.name for column in columns[one] & columns[other] if column.name)
            if shared and is_nested and one not in made_from[other] and other not in made_from[one]:
                message = Message(
                    "unlinked-multipliers",
                    "{first} and {second} are both made from {source}, "
                    "but multipliers treat them as unrelated",
                    first=other_name,
                    second=name,
                    source=listing(shared),
                )
                messages.setdefault(frozenset((one, other)), message)
    hint = _("with --from DATE they move together, along the baseline from that date")
    if any(lacks_formula(node) for one in names if one in messages for node in made_from[one] - closed):
        hint = _("write it as an identity, in current and lagged values")
    return [Diagnostic(message, hint=hint) for message in messages.values()]


def baseline_variables(inputs: Iterable[Series], closed: Container[Series]) -> list[Series]:
    """The exogenous variables of a model that is differentiated along a baseline.

    They are the named series that it holds, less those made from others of them: G, and not `l_G` beside it.
    """
    named: dict[Series, None] = {}
    for series in inputs:
        is_named = Where(lambda node: node.name is not None)
        nodes = [series] if series.name else [p for n in ingredients([series], is_named) for p in n.made_from]
        named.update(dict.fromkeys(node for node in nodes if node.name))
    return [series for series in named if named.keys().isdisjoint(sources(series, closed) - {series})]
