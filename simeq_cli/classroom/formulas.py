"""Formulas in a model's coefficients, and how they are written as plain arithmetic and in LaTeX."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Weights

_LONGEST_STACKED = 16  # symbols and numbers above a LaTeX fraction's rule, which cannot break across lines
_INNERMOST_BRACKETS = re.compile(r"\([^()]*\)")


class TooLargeError(Exception):
    """The formulas would be too long to work out, or to read."""


class Monomial(NamedTuple):
    """A number times a product of symbols, which go by their keys. A square holds its key twice."""

    weight: Fraction
    symbols: tuple[int, ...]


Polynomial: TypeAlias = tuple[Monomial, ...]


class Ratio(NamedTuple):
    """`scale` times the factors of the numerator, over those of the denominator."""

    scale: Fraction
    numerator: tuple[Polynomial, ...] = ()
    denominator: tuple[Polynomial, ...] = ()


ZERO = Ratio(Fraction(0))


class Symbol(NamedTuple):
    """A letter with subscripts: b12 is the second coefficient of the first equation."""

    letter: str
    indices: tuple[int, ...] = ()

    @property
    def subscript(self) -> str:
        """Past nine, a comma parts the indices, as in b1,10."""
        separator = "" if max(self.indices, default=0) < 10 else ","
        return separator.join(map(str, self.indices))


def coefficient_symbols(model: Model) -> list[Symbol]:
    """In the order of the model's coefficients, so that a coefficient's number is its key."""
    return [
        Symbol("b", (row, column))
        for row, equation in enumerate(model.equations, 1)
        for column in range(1, len(equation.terms) + 1)
    ]


def polynomial_of(cell: Combination) -> Polynomial:
    """A cell of [B Γ], with its known number first."""
    return tuple(Monomial(w, () if key == UNIT else (key,)) for key, w in sorted(cell.items()) if w)


def negated(polynomial: Polynomial) -> Polynomial:
    return tuple(Monomial(-term.weight, term.symbols) for term in polynomial)


def bracketed(name: str) -> str:
    """A term's name as it must stand after a coefficient: `(Y - T)` has brackets, and `log(Y)` needs none."""
    outside = name
    while _INNERMOST_BRACKETS.search(outside):
        outside = _INNERMOST_BRACKETS.sub("", outside)
    return name if re.fullmatch(r"[\w.]*", outside) else f"({name})"


def sum_of_terms(weights: Weights) -> str:
    """Such as `C - 0.65*(Y - T)`, from a weight for each term's name."""
    if list(weights.values()) == [1]:
        return next(iter(weights))
    notation = Notation([Symbol(bracketed(name)) for name in weights])
    return notation.polynomial(tuple(Monomial(weight, (key,)) for key, weight in enumerate(weights.values())))


class Notation:
    """Writes formulas as arithmetic, with + - * / ^ and brackets.

    `abbreviations` gives a symbol to stand for a long factor wherever it occurs.
    """

    times = "*"

    def __init__(
        self, symbols: list[Symbol], abbreviations: Mapping[Polynomial, Symbol] | None = None
    ) -> None:
        self._symbols, self._abbreviations = symbols, abbreviations or {}

    def symbol(self, symbol: Symbol) -> str:
        return symbol.letter + symbol.subscript

    def number(self, size: Fraction) -> str:
        """As a decimal if that is short and exact; otherwise as a simple fraction, or to 15 digits."""
        is_short_decimal = 10**6 % size.denominator == 0
        if is_short_decimal or size.denominator > 10**4:
            return f"{float(size):.15g}"
        return str(size)

    def polynomial(self, polynomial: Polynomial) -> str:
        """A sum, written out in full."""
        written = ""
        for term in polynomial:
            factors = self._powers([self.symbol(self._symbols[key]) for key in term.symbols])
            product = self._product(abs(term.weight), factors)
            if written:
                written += f" - {product}" if term.weight < 0 else f" + {product}"
            else:
                written = f"-{product}" if term.weight < 0 else product
        return written or "0"

    def ratio(self, ratio: Ratio, as_factor: bool = False) -> str:
        """`as_factor` brackets a sum, as it must be before a variable."""
        ratio = self.with_sign_absorbed(ratio)
        sign, size = "-" if ratio.scale < 0 else "", abs(ratio.scale)
        above = self._powers([self._factor(factor) for factor in ratio.numerator])
        numerator = self._product(size, above)
        is_one_sum = size == 1 and len(ratio.numerator) == 1 and numerator.startswith("(")
        if not ratio.denominator:
            return numerator[1:-1] if is_one_sum and not sign and not as_factor else sign + numerator
        return sign + self._quotient(ratio, numerator, is_one_sum)

    def with_sign_absorbed(self, ratio: Ratio) -> Ratio:
        """A book writes −(a − b) as b − a, but leaves −(1 − a) as it is."""
        if ratio.scale >= 0:
            return ratio
        for place, factor in enumerate(ratio.numerator):
            if factor[0].symbols and factor not in self._abbreviations and any(t.weight < 0 for t in factor):
                turned = tuple(sorted(negated(factor), key=lambda term: term.weight < 0))
                numerator = (*ratio.numerator[:place], turned, *ratio.numerator[place + 1 :])
                return Ratio(-ratio.scale, numerator, ratio.denominator)
        return ratio

    def _quotient(self, ratio: Ratio, numerator: str, is_one_sum: bool) -> str:
        below = self._powers([self._factor(factor) for factor in ratio.denominator])
        denominator = self.times.join(below)
        return f"{numerator}/({denominator})" if len(below) > 1 else f"{numerator}/{denominator}"

    def _factor(self, factor: Polynomial) -> str:
        if factor in self._abbreviations:
            return self.symbol(self._abbreviations[factor])
        written = self.polynomial(factor)
        return f"({written})" if len(factor) > 1 else written

    def _powers(self, factors: list[str]) -> list[str]:
        return [factor if n == 1 else self._power(factor, n) for factor, n in Counter(factors).items()]

    def _power(self, base: str, exponent: int) -> str:
        return f"{base}^{exponent}"

    def _product(self, size: Fraction, factors: list[str]) -> str:
        if size == 1 and factors:
            return self.times.join(factors)
        return self.times.join([self.number(size), *factors])


class LatexNotation(Notation):
    """Writes the same formulas for LaTeX's mathematics mode. It needs no package."""

    times = r"\,"

    def symbol(self, symbol: Symbol) -> str:
        letter = r"\Delta" if symbol.letter == "Δ" else symbol.letter
        return f"{letter}_{{{symbol.subscript}}}" if symbol.indices else letter

    def number(self, size: Fraction) -> str:
        written = super().number(size)
        if "/" in written:
            return rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
        digits, _, exponent = written.partition("e")
        return rf"{digits}\cdot 10^{{{int(exponent)}}}" if exponent else digits

    def _power(self, base: str, exponent: int) -> str:
        return f"{base}^{{{exponent}}}"

    def _quotient(self, ratio: Ratio, numerator: str, is_one_sum: bool) -> str:
        denominator = self.ratio(Ratio(Fraction(1), ratio.denominator))
        if self._length(ratio.numerator) > _LONGEST_STACKED:
            return rf"\frac{{1}}{{{denominator}}}{self.times}{numerator}"
        return rf"\frac{{{numerator[1:-1] if is_one_sum else numerator}}}{{{denominator}}}"

    def _length(self, factors: tuple[Polynomial, ...]) -> int:
        in_full = [factor for factor in factors if factor not in self._abbreviations]
        terms = [term for factor in in_full for term in factor]
        numbers = [term for term in terms if abs(term.weight) != 1 or not term.symbols]
        return sum(len(term.symbols) for term in terms) + len(numbers)
