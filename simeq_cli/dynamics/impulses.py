"""The exogenous variables that multipliers are given for, and how each one enters the model."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.dynamics.formulas import formula
from simeq_cli.errors import Diagnostic
from simeq_cli.expressions.linear import LEVEL, LinearForm, linear_form, substituted
from simeq_cli.expressions.series import ONE, Column, Lag, Series, columns_behind, is_scalar, sources, walk
from simeq_cli.phrases import listing


def exogenous_lags(
    feedback: Feedback,
    name_of: Callable[[Series], str | None],
    value_of: Callable[[Series], float],
    warnings: list[Diagnostic],
) -> dict[str, dict[int, Floats]]:
    """For each exogenous series and lag, its weight in each predetermined variable."""
    parts = _atoms_of(feedback.exogenous)
    lagged: dict[Series, LinearForm] = {
        part: {(part.inputs[0], part.lag): 1.0} for part in parts if isinstance(part, Lag)
    }
    forms = [substituted(form, lagged) for form in feedback.exogenous]
    expansions = _in_terms_of_one_another(_atoms_of(forms), value_of)
    forms = [substituted(form, expansions) for form in forms]
    links = _in_terms_of_common_sources(_atoms_of(forms), value_of)
    forms = [substituted(form, links) for form in forms]

    names = {variable: formula(variable, name_of) for variable in _atoms_of(forms)}
    warnings += _unlinked(names)
    found: dict[str, dict[int, Floats]] = {name: {} for name in names.values()}
    for row, form in enumerate(forms):
        for (variable, lag), weight in form.items():
            if variable is not ONE:
                found[names[variable]].setdefault(lag, np.zeros(len(forms)))[row] += weight
    return found


def _atoms_of(forms: Iterable[LinearForm]) -> list[Series]:
    return list(dict.fromkeys(atom for form in forms for atom, _ in form if atom is not ONE))


def _in_terms_of_one_another(
    bases: Sequence[Series], value_of: Callable[[Series], float]
) -> dict[Series, LinearForm]:
    """A series that is linear in other exogenous series of the model, as diff(G) is, moves with them."""
    given = set(bases)
    moving, atoms = set(bases), set()
    for node in walk(bases):
        if not moving.isdisjoint(node.made_from):
            moving.add(node)
        elif not isinstance(node, Lag) and not is_scalar(node) and (node in given or node.name):
            atoms.add(node)
    forms = {base: linear_form(base, atoms, value_of) for base in bases}
    derived = moving - atoms
    return {base: form for base, form in forms.items() if derived.isdisjoint(_atoms_of([form]))}


def _in_terms_of_common_sources(
    variables: Sequence[Series], value_of: Callable[[Series], float]
) -> dict[Series, LinearForm]:
    """Series that cannot move apart, as R/100 and R(-1)/100 cannot, give way to what they are made from."""
    forms = _elementary_forms(variables, value_of)
    links: dict[Series, LinearForm] = {}
    for group in _overlapping(forms):
        elements = _atoms_of(forms[variable] for variable in group)
        stand_ins: dict[Series, LinearForm] = {e: {(e, 0): 1.0} for e in elements if isinstance(e, Column)}
        for variable in reversed(group):
            (element, lag), weight = next(iter(forms[variable].items()))
            if len(forms[variable]) == 1 and not lag:
                stand_ins[element] = {(variable, 0): 1 / weight}
        if len(stand_ins) == len(elements) and _are_dependent([forms[v] for v in group], elements):
            links |= {variable: substituted(forms[variable], stand_ins) for variable in group}
    return links


def _elementary_forms(
    variables: Sequence[Series], value_of: Callable[[Series], float]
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

    forms = {variable: linear_form(variable, (), value_of, element) for variable in variables}
    return {v: {key: weight for key, weight in form.items() if key != LEVEL} for v, form in forms.items()}


def _overlapping(forms: dict[Series, LinearForm]) -> list[list[Series]]:
    """The groups of two or more series that share an element, directly or through others."""
    groups: list[set[Series]] = []
    for form in forms.values():
        own = set(_atoms_of([form]))
        groups = [g for g in groups if g.isdisjoint(own)] + [own.union(*(g for g in groups if g & own))]
    members = ([v for v, form in forms.items() if any(atom in g for atom, _ in form)] for g in groups)
    return [group for group in members if len(group) > 1]


def _are_dependent(forms: Sequence[LinearForm], elements: list[Series]) -> bool:
    """As polynomials in the lag operator, judged at one point of the unit circle."""
    matrix = np.zeros((len(elements), len(forms)), dtype=complex)
    for column, form in enumerate(forms):
        for (element, lag), weight in form.items():
            matrix[elements.index(element), column] += weight * np.exp(1j * lag)
    matrix /= np.abs(matrix).max(axis=1, keepdims=True)
    return bool(linalg.first_dependence(np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])))


def _unlinked(names: dict[Series, str]) -> list[Diagnostic]:
    """Series that move together, but by no linear link."""
    made_from = {variable: sources(variable) for variable in names}
    columns = {variable: columns_behind(variable) for variable in names}
    causes: dict[Hashable, str] = {}
    for one, name in names.items():
        if inner := sorted(names[s] for s in made_from[one] if s in names and s is not one):
            causes[one] = f"{name} is made from {listing(inner)}"
        # Dummies and trends made from one column of dates are meant to stand alone; lags are not.
        for other in names if any(isinstance(s, Lag) for s in made_from[one]) else ():
            is_nested = columns[one] <= columns[other] or columns[other] <= columns[one]
            shared = listing(sorted(column.name for column in columns[one] & columns[other]))
            if shared and is_nested and one not in made_from[other] and other not in made_from[one]:
                cause = f"{names[other]} and {name} are both made from {shared}"
                causes.setdefault(frozenset((one, other)), cause)
    hint = "`simeq forecast --scenario` moves them together"
    return [Diagnostic(f"{c}, but multipliers treat them as unrelated", hint=hint) for c in causes.values()]
