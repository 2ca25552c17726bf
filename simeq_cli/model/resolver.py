"""Settles the role of every variable."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from simeq_cli.errors import Diagnostic, Faults, Span
from simeq_cli.expressions.series import Lag, sources
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.specification import CONST, Equation, Identity, Specification
from simeq_cli.phrases import listing


class Model(NamedTuple):
    specification: Specification
    endogenous: tuple[str, ...]
    predetermined: tuple[str, ...]
    instruments: tuple[str, ...]  # of the system
    instruments_of: tuple[tuple[str, ...], ...]  # of each equation
    constraints: Constraints
    warnings: tuple[Diagnostic, ...]

    @property
    def equations(self) -> tuple[Equation, ...]:
        return self.specification.equations

    @property
    def identities(self) -> tuple[Identity, ...]:
        return self.specification.identities

    @property
    def variables(self) -> tuple[str, ...]:
        return self.endogenous + self.predetermined

    def instrumented(self, equation: int) -> list[str]:
        """The names of an equation's terms that hold a variable which is not one of its instruments."""
        instruments = set(self.instruments_of[equation])
        return [
            term.name for term in self.equations[equation].terms if not term.weights.keys() <= instruments
        ]

    def unrestricted(self) -> Model:
        return self._replace(constraints=Constraints(self.equations, ()))

    def assumed_exogenous(self, user: str) -> list[Diagnostic]:
        """Where `user` takes as exogenous a variable of an identity that the script gives no role."""
        listed, series = {CONST}.union(*self.instruments_of), self.specification.series
        return [
            Diagnostic(
                f"{variable} is neither endogenous nor an instrument, but {user} takes it as exogenous",
                span,
                "add it to instr or, if it is endogenous, to endog",
            )
            for variable, span in _variables_used(self.specification).items()
            if variable not in listed and variable not in self.endogenous
            if not (isinstance(node := series[variable], Lag) and node.lag > 0)
        ]

    def with_all_instruments(self) -> Model:
        """The model as FIML sees it: every predetermined variable serves every equation."""
        every = self.predetermined
        return self._replace(instruments=every, instruments_of=(every,) * len(self.equations))


def resolve(specification: Specification) -> Model:
    faults = Faults()
    warnings: list[Diagnostic] = []
    used = _variables_used(specification)
    left_hand = {equation.dependent: equation.span for equation in specification.equations}
    left_hand |= {identity.variable: identity.span for identity in specification.identities}
    _check_lists(specification, left_hand, faults)
    constraints = Constraints(specification.equations, ())
    with faults.gather():
        constraints = Constraints(specification.equations, specification.restrictions)
    faults.raise_any()

    if specification.endog is None:
        endogenous = _inferred_endogenous(specification, left_hand)
    else:
        endogenous = _listed_endogenous(specification.endog, left_hand, used, warnings)
    named = set(endogenous)
    predetermined = _const_first([variable for variable in used if variable not in named])
    instruments = predetermined
    if specification.instr is not None:
        served = [equation for equation in specification.equations if equation.instruments is None]
        instruments = _completed(specification.instr, served, named, warnings)
    instruments_of = tuple(
        instruments
        if equation.instruments is None
        else _completed(equation.instruments, [equation], named, warnings)
        for equation in specification.equations
    )
    if len(set(instruments_of)) == 1:
        instruments = instruments_of[0]
    warnings += _made_from_endogenous(specification, endogenous, predetermined, used)
    warnings += constraints.warnings
    return Model(
        specification, endogenous, predetermined, instruments, instruments_of, constraints, tuple(warnings)
    )


def _variables_used(specification: Specification) -> dict[str, Span]:
    """Each variable with its first place: in the equations, the identities, then the instruments."""
    used: dict[str, Span] = {}
    for equation in specification.equations:
        used.setdefault(equation.dependent, equation.span)
        for term in equation.terms:
            for variable in term.weights:
                used.setdefault(variable, term.span)
    for identity in specification.identities:
        for variable in (identity.variable, *identity.weights):
            used.setdefault(variable, identity.span)
    for listed in (specification.instr, *(equation.instruments for equation in specification.equations)):
        for variable, span in (listed or {}).items():
            used.setdefault(variable, span)
    return used


def _check_lists(specification: Specification, left_hand: Collection[str], faults: Faults) -> None:
    endog = specification.endog or {}
    if CONST in endog:
        faults.add("the constant cannot be endogenous", endog[CONST], "take it out of endog")
    lists = [
        (specification.instr, left_hand),
        *((e.instruments, [e.dependent]) for e in specification.equations),
    ]
    for instruments, explained in lists:
        for variable, span in (instruments or {}).items():
            if variable in endog and variable != CONST:
                faults.add(
                    f"{variable} is both endogenous and an instrument", span, "take it out of one list"
                )
            elif variable in explained:
                message = f"{variable} is a left-hand variable, so it cannot be an instrument"
                faults.add(message, span, f"its lag, {variable}(-1), can")


def _inferred_endogenous(specification: Specification, left_hand: Collection[str]) -> tuple[str, ...]:
    """The left-hand variables, and whatever a list of instruments leaves out."""
    found = list(left_hand)
    for equation in specification.equations:
        instruments = specification.instr if equation.instruments is None else equation.instruments
        if instruments is not None:
            found += [variable for variable in equation.regressors if variable not in instruments]
    return tuple(variable for variable in dict.fromkeys(found) if variable != CONST)


def _listed_endogenous(
    endog: Mapping[str, Span],
    left_hand: Mapping[str, Span],
    used: Collection[str],
    warnings: list[Diagnostic],
) -> tuple[str, ...]:
    for variable, span in endog.items():
        if variable not in used:
            warnings.append(
                Diagnostic(f"{variable} is in endog but in no equation or identity, and is ignored", span)
            )
    unlisted = [variable for variable in left_hand if variable not in endog]
    for variable in unlisted:
        message = f"{variable} is a left-hand variable but is not in endog; it is taken as endogenous"
        warnings.append(Diagnostic(message, left_hand[variable], "add it to endog"))
    return (*(variable for variable in endog if variable in used), *unlisted)


def _completed(
    listed: Mapping[str, Span],
    equations: list[Equation],
    endogenous: Collection[str],
    warnings: list[Diagnostic],
) -> tuple[str, ...]:
    """A list of instruments, joined by the regressors that are in neither list."""
    instruments = dict.fromkeys(listed)
    for term in (term for equation in equations for term in equation.terms):
        for variable in term.weights:
            if variable not in instruments and variable not in endogenous:
                instruments[variable] = None
                message = f"{variable} is neither endogenous nor an instrument, so it joins the instruments"
                warnings.append(Diagnostic(message, term.span, "add it to the list where it belongs"))
    return _const_first(instruments)


def _const_first(variables: Collection[str]) -> tuple[str, ...]:
    return tuple(sorted(variables, key=lambda variable: variable != CONST))


def _made_from_endogenous(
    specification: Specification,
    endogenous: Collection[str],
    predetermined: Collection[str],
    used: Mapping[str, Span],
) -> list[Diagnostic]:
    """`series P2 = P^2` is no valid instrument where P is endogenous."""
    named = {specification.series[variable]: variable for variable in endogenous}
    warnings = []
    for variable in predetermined:
        made_from = sorted(
            named[s] for s in sources(specification.series[variable], named, lags=False) if s in named
        )
        if made_from:
            message = (
                f"{variable} counts as predetermined, but is made from the endogenous {listing(made_from)}"
            )
            warnings.append(Diagnostic(message, used[variable], "if it is endogenous too, list it in endog"))
    return warnings
