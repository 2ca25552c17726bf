"""A specification to a model: its endogenous variables, its instruments, and what is doubtful in them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from simeq_cli.errors import Diagnostic, Faults, SimeqError, Span
from simeq_cli.expressions.series import Lag, Series, sources
from simeq_cli.messages import Message, Words, _, listing
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.linear_view import linear_view
from simeq_cli.model.roles import Roles
from simeq_cli.model.specification import CONST, Equation, Identity, Specification

Names = tuple[str, ...]


class Model(NamedTuple):
    """A system with its roles settled. Its variables are those of the linear view, B y + Γ x = u."""

    specification: Specification
    endogenous: tuple[str, ...]
    predetermined: tuple[str, ...]
    instruments: tuple[str, ...]  # of the system
    instruments_of: tuple[tuple[str, ...], ...]  # of each equation
    constraints: Constraints
    warnings: tuple[Diagnostic, ...]
    roles: Roles
    nonlinear: tuple[
        str, ...
    ]  # the non-linear terms and leads that count as endogenous variables of their own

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
        instruments = _as_set(self.instruments_of[equation])
        return [
            term.name for term in self.equations[equation].terms if not term.weights.keys() <= instruments
        ]

    def has_every_instrument(self, equation: int) -> bool:
        """Whether an equation's instruments are the predetermined variables, in any order."""
        return _are_same(self.instruments_of[equation], self.predetermined)

    def unrestricted(self) -> Model:
        return self._replace(constraints=Constraints(self.equations, ()))

    def check_linear(self, purpose: Words) -> None:
        """Refuse a model that is not linear in its current endogenous variables, for FIML and its like."""
        self.check_no_leads(purpose)
        for equation in self.equations:
            if equation.ar_order:
                message = Message(
                    "ar-errors",
                    "{purpose} cannot take the AR errors of equation {name}",
                    purpose=purpose,
                    name=equation.name,
                )
                raise SimeqError(
                    message, equation.span, _("leave out --ar, and add lags to the equation instead")
                )
        if self.nonlinear:
            message = Message(
                "not-linear",
                "{purpose} needs a model that is linear in its endogenous variables, "
                "and this one holds {terms}",
                purpose=purpose,
                terms=listing(self.nonlinear, most=5),
            )
            hint = _("2sls and 3sls estimate such a model, and forecast and multipliers solve it")
            raise SimeqError(message, self.specification.variables_used()[self.nonlinear[0]], hint)

    def check_no_leads(self, purpose: Words) -> None:
        for variable, span in self.specification.variables_used().items():
            if self.roles.delay(self.specification.series[variable]) < 0:
                message = Message(
                    "expectations",
                    "{purpose} cannot take {variable}, a future endogenous value: "
                    "simeq does not solve for model-consistent expectations",
                    purpose=purpose,
                    variable=variable,
                )
                hint = _("give the expectation an equation of its own, in current and past values")
                raise SimeqError(message, span, hint)

    def assumed_exogenous(self, user: Words) -> list[Diagnostic]:
        """Where `user` takes as exogenous a variable of an identity that the script gives no role."""
        listed, series = {CONST}.union(*self.instruments_of), self.specification.series
        warnings = []
        for variable, span in self.specification.variables_used().items():
            node = series[variable]
            is_lag = isinstance(node, Lag) and node.lag > 0
            if variable not in listed and variable not in self.endogenous and not is_lag:
                message = Message(
                    "assumed-exogenous",
                    "{variable} is neither endogenous nor an instrument, but {user} takes it as exogenous",
                    variable=variable,
                    user=user,
                )
                warnings.append(
                    Diagnostic(message, span, _("add it to instr or, if it is endogenous, to endog"))
                )
        return warnings

    def with_all_instruments(self) -> Model:
        """The model as FIML sees it: every predetermined variable serves every equation."""
        every = self.predetermined
        return self._replace(instruments=every, instruments_of=(every,) * len(self.equations))


def resolve(written: Specification, given: Collection[Series] = ()) -> Model:
    """Settle the roles of a system's variables. The `given` series are data, whatever they are made from."""
    faults = Faults()
    _check_lists(written, faults)
    constraints = Constraints(written.equations, ())
    with faults.gather():
        constraints = Constraints(written.equations, written.restrictions)
    faults.raise_any()

    roles = Roles(written, given)
    warnings = _doubts_about_endog(written, roles)
    as_written = _endogenous(written, roles)
    specification, nonlinear, not_instruments = linear_view(written, roles, as_written)
    endogenous = _endogenous(specification, roles)
    predetermined = _const_first([name for name in specification.variables_used() if name not in endogenous])
    structural = specification.variables_used(in_errors=False)
    default = tuple(name for name in predetermined if name in structural and name not in not_instruments)
    instruments, instruments_of = _instruments(written, default, as_written, warnings)
    warnings += [*_doubts_about_instruments(written, roles), *constraints.warnings]
    return Model(
        specification,
        tuple(endogenous),
        predetermined,
        instruments,
        instruments_of,
        constraints,
        tuple(warnings),
        roles,
        nonlinear,
    )


def _check_lists(specification: Specification, faults: Faults) -> None:
    endog = specification.endog or {}
    if CONST in endog:
        message = Message("endogenous-constant", "the constant cannot be endogenous")
        faults.add(message, endog[CONST], _("take it out of endog"))
    lists = [(specification.instr, {name for name, span in specification.left_sides})]
    lists += [(equation.instruments, {equation.dependent}) for equation in specification.equations]
    for instruments, explained in lists:
        for variable, span in (instruments or {}).items():
            if variable in endog and variable != CONST:
                message = Message(
                    "two-roles", "{variable} is both endogenous and an instrument", variable=variable
                )
                faults.add(message, span, _("take it out of one list"))
            elif variable in explained:
                message = Message(
                    "dependent-as-instrument",
                    "{variable} is a left-hand variable, so it cannot be an instrument",
                    variable=variable,
                )
                faults.add(message, span, _("its lag, {variable}(-1), can", variable=variable))


def _endogenous(specification: Specification, roles: Roles) -> dict[str, Span]:
    """The endogenous variables in use, each with its first place. Those of `endog` come first."""
    used, instruments = specification.variables_used(), specification.listed_instruments
    made_so = [
        name for name in used if name not in instruments and roles.is_endogenous(specification.series[name])
    ]
    names = (*(specification.endog or ()), *roles.declared, *made_so)
    return {name: used[name] for name in names if name in used}


def _doubts_about_endog(specification: Specification, roles: Roles) -> list[Diagnostic]:
    if specification.endog is None:
        return []
    warnings = []
    for variable, span in specification.endog.items():
        if variable not in roles.declared:
            message = Message(
                "unused-endogenous",
                "{variable} is in endog but in no equation or identity, and is ignored",
                variable=variable,
            )
            warnings.append(Diagnostic(message, span))
    listed = {column for name in specification.endog for column in roles.columns(specification.series[name])}
    for variable, span in dict(specification.left_sides).items():
        is_transformed = roles.behind.get(variable) is not specification.series[variable]
        is_implied = is_transformed and not listed.isdisjoint(roles.columns(specification.series[variable]))
        if variable not in specification.endog and not is_implied:
            message = Message(
                "unlisted-endogenous",
                "{variable} is a left-hand variable but is not in endog; it is taken as endogenous",
                variable=variable,
            )
            warnings.append(Diagnostic(message, span, _("add it to endog")))
    return warnings


def _instruments(
    written: Specification, default: Names, endogenous: Collection[str], warnings: list[Diagnostic]
) -> tuple[Names, tuple[Names, ...]]:
    """Those of the system, and those of each equation."""
    shared = default
    if written.instr is not None:
        served = [equation for equation in written.equations if equation.instruments is None]
        shared = _completed(written.instr, served, endogenous, warnings)
    own = []
    for equation in written.equations:
        listed = shared
        if equation.instruments is not None:
            listed = _completed(equation.instruments, [equation], endogenous, warnings)
        lagged = [name for name in equation.error_variables if name not in endogenous]
        own.append(tuple(dict.fromkeys([*listed, *lagged])) if lagged else listed)
    return own[0] if len(set(own)) == 1 else shared, tuple(own)


def _completed(
    listed: Mapping[str, Span],
    equations: list[Equation],
    endogenous: Collection[str],
    warnings: list[Diagnostic],
) -> tuple[str, ...]:
    """A list of instruments, joined by the regressors that are in neither list."""
    instruments = dict.fromkeys(listed)
    for term in (term for equation in equations for term in equation.structural_terms):
        for variable in term.weights:
            if variable not in instruments and variable not in endogenous:
                instruments[variable] = None
                message = Message(
                    "joins-instruments",
                    "{variable} is neither endogenous nor an instrument, so it joins the instruments",
                    variable=variable,
                )
                warnings.append(Diagnostic(message, term.span, _("add it to the list where it belongs")))
    return _const_first(instruments)


# Hundreds of equations may share one long list of instruments.
@lru_cache(maxsize=4)
def _as_set(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(names)


@lru_cache(maxsize=4)
def _are_same(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    return set(first) == set(second)


def _const_first(variables: Collection[str]) -> tuple[str, ...]:
    return tuple(sorted(variables, key=lambda variable: variable != CONST))


def _doubts_about_instruments(specification: Specification, roles: Roles) -> list[Diagnostic]:
    """What the script lists as an instrument is one, even if the rule makes it endogenous."""
    warnings = []
    for variable, span in specification.listed_instruments.items():
        series = specification.series[variable]
        if variable in roles.declared or not roles.is_endogenous(series):
            continue
        parts = sources(series, roles.closed)
        terms = listing(name for name, column in roles.behind.items() if column in parts)
        if series in roles.behind.values():
            message = Message(
                "endogenous-instrument",
                "{variable} is listed as an instrument, but lies behind the endogenous {terms}",
                variable=variable,
                terms=terms,
            )
        else:
            message = Message(
                "endogenous-instrument",
                "{variable} is listed as an instrument, but moves with the endogenous {terms}",
                variable=variable,
                terms=terms,
            )
        hint = _("unless it is uncorrelated with the errors, take it out of the instruments")
        warnings.append(Diagnostic(message, span, hint))
    return warnings
