"""A system as the script states it, with names resolved and roles not yet settled."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from simeq_cli.errors import Span
from simeq_cli.expressions.series import Dating, Series

CONST = "const"

Weights: TypeAlias = Mapping[str, Fraction]


class Term(NamedTuple):
    """What one coefficient multiplies: a variable, or a weighted sum of variables."""

    name: str
    weights: Weights
    span: Span


class ErrorLag(NamedTuple):
    """The dependent variable and the terms of an equation, some periods earlier."""

    dependent: str
    terms: tuple[Weights, ...]

    @property
    def variables(self) -> list[str]:
        return [self.dependent, *(variable for weights in self.terms for variable in weights)]


class Equation(NamedTuple):
    """Its expression is Σ coefficient × term, where each variable is one of `Specification.series`."""

    name: str
    dependent: str
    terms: tuple[Term, ...]
    instruments: Mapping[str, Span] | None  # its own, after `;`
    span: Span
    # Under AR errors, the equation one period back, two periods back, and so on. The last `terms` are then
    # those of rho_1, rho_2 and so on: the lagged errors, with 1 in place of each slope until it is estimated.
    error_lags: tuple[ErrorLag, ...] = ()
    offset: Weights = MappingProxyType({})  # a part of the right side whose coefficient is 1

    @property
    def ar_order(self) -> int:
        return len(self.error_lags)

    @property
    def structural_terms(self) -> tuple[Term, ...]:
        """The terms that the script lists."""
        return self.terms[: len(self.terms) - self.ar_order]

    @property
    def regressors(self) -> list[str]:
        return list(dict.fromkeys(variable for term in self.structural_terms for variable in term.weights))

    @property
    def error_variables(self) -> list[str]:
        """Those that AR errors bring in. They are instruments of this equation."""
        return [variable for lag in self.error_lags for variable in lag.variables if variable != CONST]


class Identity(NamedTuple):
    """`variable` = `expression`. In the linear view, `weights`, each non-linear part is a variable."""

    variable: str
    weights: Weights
    expression: Series
    span: Span
    is_definition: bool = False  # it restates a series' definition, and is not a line of the system


class Restriction(NamedTuple):
    """Σ weight × coefficient = value. Coefficients are numbered from 0 through the whole system."""

    weights: Mapping[int, Fraction]
    value: Fraction
    span: Span

    @property
    def text(self) -> str:
        return " ".join(self.span.text.split())


class Specification(NamedTuple):
    name: str | None
    equations: tuple[Equation, ...]
    identities: tuple[Identity, ...]
    endog: Mapping[str, Span] | None
    instr: Mapping[str, Span] | None
    restrictions: tuple[Restriction, ...]
    series: Mapping[str, Series]  # what each variable is; one written in place has no name of its own
    dating: Dating

    @property
    def left_sides(self) -> list[tuple[str, Span]]:
        """The variable on the left of each equation, then of each identity."""
        equations = [(equation.dependent, equation.span) for equation in self.equations]
        return equations + [(identity.variable, identity.span) for identity in self.identities]

    @property
    def listed_instruments(self) -> dict[str, Span]:
        """Those of `instr`, and those after the `;` of any equation."""
        listed = dict(self.instr or {})
        for equation in self.equations:
            for variable, span in (equation.instruments or {}).items():
                listed.setdefault(variable, span)
        return listed

    def variables_used(self, in_errors: bool = True) -> dict[str, Span]:
        """Each variable with its first place: in equations, identities, instruments, then AR errors."""
        used: dict[str, Span] = {}
        for equation in self.equations:
            used.setdefault(equation.dependent, equation.span)
            for term in equation.structural_terms:
                for variable in term.weights:
                    used.setdefault(variable, term.span)
        for identity in self.identities:
            for variable in (identity.variable, *identity.weights):
                used.setdefault(variable, identity.span)
        for variable, span in self.listed_instruments.items():
            used.setdefault(variable, span)
        if in_errors:
            for equation in self.equations:
                for variable in equation.error_variables:
                    used.setdefault(variable, equation.span)
        return used

    def left_out_of_instruments(self) -> list[str]:
        """The regressors that a list of instruments omits. Without `endog`, they are endogenous."""
        found = []
        for equation in self.equations:
            instruments = self.instr if equation.instruments is None else equation.instruments
            if instruments is not None:
                found += [name for name in equation.regressors if name not in instruments and name != CONST]
        return list(dict.fromkeys(found))
