"""Exact algebra on matrices whose cells are sums of coefficients. Importing it loads SymPy.

The work is counted as it is done, so that a model that is too large is refused within a second or so,
and on every machine alike.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sympy import QQ
from sympy.polys.rings import ring

from simeq_cli.classroom.factoring import factorise
from simeq_cli.classroom.formulas import ZERO, Monomial, Polynomial, Ratio, TooLargeError
from simeq_cli.model.constraints import UNIT, Combination

_MOST_PRODUCTS = 80_000  # of two terms, in one elimination
_MOST_TERMS = 100  # in one formula: more would fill a page
_MOST_TERMS_IN_ALL = 3000

Element = Any  # a sparse polynomial of SymPy's, which has no type annotations


def determinant(matrix: Sequence[Sequence[Combination]]) -> Ratio:
    """Of a square matrix that is not singular, in factors."""
    algebra = _Algebra(matrix)
    return algebra.ratio(algebra.eliminate(), algebra.ring.one)


def solve(matrix: Sequence[Sequence[Combination]]) -> tuple[Ratio, list[list[Ratio]]]:
    """For a matrix [A C] with A square and not singular: the determinant of A, and A⁻¹C in lowest terms."""
    algebra = _Algebra(matrix)
    divisor = algebra.eliminate()
    numerators = [row[len(matrix) :] for row in algebra.rows]
    if sum(len(cell) for row in numerators for cell in row) > _MOST_TERMS_IN_ALL:
        raise TooLargeError
    solution = [[algebra.ratio(cell, divisor) for cell in row] for row in numerators]
    return algebra.ratio(divisor, algebra.ring.one), solution


class _Algebra:
    """A matrix as SymPy's polynomials, with a symbol for each coefficient that it holds."""

    def __init__(self, matrix: Sequence[Sequence[Combination]]) -> None:
        self.keys = sorted({key for row in matrix for cell in row for key in cell} - {UNIT})
        # A ring needs at least one symbol, which a matrix of known numbers would not give it.
        self.ring, *symbols = ring([f"x{number}" for number in range(len(self.keys) + 1)], QQ)
        self._symbols = {UNIT: self.ring.one, **dict(zip(self.keys, symbols, strict=False))}
        self.rows = [[self._element(cell) for cell in row] for row in matrix]
        self._products = 0
        self._factored: dict[Element, tuple[Fraction, Counter[Polynomial]]] = {}

    def eliminate(self) -> Element:
        """Turn the rows [A C] into [dI  d·A⁻¹C], and return d, the determinant of A.

        Every division is exact: Bareiss (1968), Mathematics of Computation 22, in Gauss-Jordan form.
        """
        rows, previous = self.rows, self.ring.one
        for column in range(len(rows)):
            candidates = [number for number in range(column, len(rows)) if rows[number][column]]
            chosen = min(candidates, key=lambda number: len(rows[number][column]))
            if chosen != column:  # the change of sign keeps the determinant as it is
                rows[column], rows[chosen] = rows[chosen], [-cell for cell in rows[column]]
            for number in range(len(rows)):
                if number != column:
                    rows[number] = self._cleared(rows[number], rows[column], column, previous)
            previous = rows[column][column]
        return previous

    def ratio(self, numerator: Element, denominator: Element) -> Ratio:
        """The quotient in factors, less those that cancel."""
        if not numerator:
            return ZERO
        (upper_scale, upper), (lower_scale, lower) = self._factors(numerator), self._factors(denominator)
        above, below = ((first - second).elements() for first, second in [(upper, lower), (lower, upper)])
        return Ratio(upper_scale / lower_scale, _in_order(list(above)), _in_order(list(below)))

    def _element(self, cell: Combination) -> Element:
        terms = (self._symbols[key] * QQ(w.numerator, w.denominator) for key, w in cell.items())
        return sum(terms, self.ring.zero)

    def _cleared(
        self, row: list[Element], pivots: list[Element], column: int, previous: Element
    ) -> list[Any]:
        """`row` with its cell in `column` made zero by the pivot's row."""
        pivot, multiple = pivots[column], row[column]
        if not multiple and pivot == previous:
            return row
        cleared = []
        for cell, above in zip(row, pivots, strict=True):
            products = len(pivot) * len(cell) + len(multiple) * len(above)
            self._products += products * (1 + len(previous))  # the division costs more than the product
            if self._products > _MOST_PRODUCTS:
                raise TooLargeError
            cleared.append((pivot * cell - multiple * above).exquo(previous) if products else cell)
        return cleared

    def _factors(self, element: Element) -> tuple[Fraction, Counter[Polynomial]]:
        """A number, and the irreducible factors with their powers."""
        if len(element) > _MOST_TERMS:
            raise TooLargeError
        if element not in self._factored:
            self._factored[element] = self._factorise(element)
        return self._factored[element]

    def _factorise(self, element: Element) -> tuple[Fraction, Counter[Polynomial]]:
        terms = []
        for powers, weight in element.items():
            symbols = [key for key, power in zip(self.keys, powers, strict=False) for _ in range(power)]
            terms.append(Monomial(_fraction(weight), tuple(symbols)))
        return factorise(tuple(terms))


def _in_order(factors: list[Polynomial]) -> tuple[Polynomial, ...]:
    """Single coefficients first, then the longer sums."""
    return tuple(sorted(factors, key=lambda factor: (len(factor), [term.symbols for term in factor])))


def _fraction(number: Any) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))
