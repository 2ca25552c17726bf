"""Formulas in a model's coefficients, as the printouts show them: in plain arithmetic and in LaTeX."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from simeq_cli.classroom.formulas import (
    LatexNotation,
    Notation,
    Polynomial,
    Ratio,
    Symbol,
    bracketed,
    polynomial_of,
)
from simeq_cli.model.constraints import Combination
from simeq_cli.model.specification import Weights
from simeq_cli.report.document import Formula
from simeq_cli.report.writers.latex_text import escaped

_ONE = Formula("1", "1")


class FormulaWriter:
    """`symbols` are the coefficients' symbols by key. `abbreviations` name some long factors."""

    def __init__(
        self, symbols: list[Symbol], abbreviations: Mapping[Polynomial, Symbol] | None = None
    ) -> None:
        self._plain, self._latex = Notation(symbols, abbreviations), LatexNotation(symbols, abbreviations)

    def symbol(self, symbol: Symbol) -> Formula:
        return Formula(self._plain.symbol(symbol), self._latex.symbol(symbol))

    def polynomial(self, polynomial: Polynomial) -> Formula:
        return Formula(self._plain.polynomial(polynomial), self._latex.polynomial(polynomial))

    def cell(self, cell: Combination) -> Formula:
        """A cell of a table of coefficients, without spaces, such as 1, -b12 or 0.6+b32."""
        written = self.polynomial(polynomial_of(cell))
        return written._replace(text=written.text.replace(" ", ""))

    def ratio(self, ratio: Ratio, as_factor: bool = False) -> Formula:
        return Formula(self._plain.ratio(ratio, as_factor), self._latex.ratio(ratio, as_factor))

    def terms(self, terms: Sequence[tuple[Ratio, Formula | None]]) -> list[Formula]:
        """Each weight times its variable (None for the constant), with a sign that joins it to the last."""
        written: list[Formula] = []
        for weight, factor in terms:
            if not weight.scale:
                continue
            weight = self._plain.with_sign_absorbed(weight)
            size = self.ratio(weight._replace(scale=abs(weight.scale)), as_factor=True)
            term = size if factor is None else times(size, factor)
            if weight.scale < 0:
                term = in_a_row([_sign("-"), term], " " if written else "")
            elif written:
                term = in_a_row([_sign("+"), term])
            written.append(term)
        return written or [Formula("0", "0")]

    def weighted_sum(self, weights: Weights) -> Formula:
        """Of variables, such as C + I + G."""
        if list(weights.values()) == [1]:
            return variable(*weights)
        terms = [(Ratio(Fraction(weight)), variable(bracketed(name))) for name, weight in weights.items()]
        return in_a_row(self.terms(terms))


def variable(name: str) -> Formula:
    """The user's name, which LaTeX sets as text."""
    return Formula(name, rf"\mbox{{\textit{{{escaped(name)}}}}}")


def times(left: Formula, right: Formula) -> Formula:
    if left == _ONE:
        return right
    return Formula(f"{left.text}*{right.text}", rf"{left.latex}\,{right.latex}")


def equals(left: Formula, right: Formula) -> Formula:
    return in_a_row([left, right], " = ")


def in_a_row(parts: Sequence[Formula], separator: str = " ") -> Formula:
    """Formulas one after another, with a separator that is the same in both notations."""
    return Formula(separator.join(part.text for part in parts), separator.join(part.latex for part in parts))


def _sign(sign: str) -> Formula:
    return Formula(sign, sign)
