"""A system as the script states it, with names resolved and roles not yet settled."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from simeq_cli.errors import Span
from simeq_cli.expressions.series import Series

CONST = "const"

Weights: TypeAlias = "Mapping[str, Fraction]"


class Term(NamedTuple):
    """What one coefficient multiplies: a variable, or a weighted sum of variables."""

    name: str
    weights: Weights
    span: Span


class Equation(NamedTuple):
    name: str
    dependent: str
    terms: tuple[Term, ...]
    instruments: Mapping[str, Span] | None  # its own, after `;`
    span: Span

    @property
    def regressors(self) -> list[str]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term.weights))


class Identity(NamedTuple):
    variable: str
    weights: Weights
    span: Span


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
    series: Mapping[str, Series]
