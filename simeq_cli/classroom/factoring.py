"""The irreducible factors of a polynomial in a model's coefficients. Importing it loads SymPy.

SymPy's general method can take minutes over twenty symbols. But a coefficient nearly always stands in one
relation only, so that no symbol is squared, and the factors of such a polynomial share no symbol. Those
are found here at once, and SymPy gets only what still holds a square.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

from sympy import QQ, Poly, symbols

from simeq_cli.classroom.formulas import Monomial, Notation, Polynomial, TooLargeError

_MOST_SYMBOLS_WITH_SQUARES = 14


def factorise(polynomial: Polynomial) -> tuple[Fraction, Counter[Polynomial]]:
    """A number, and the factors with their powers. Two equal factors are always written alike."""
    factors: Counter[Polynomial] = Counter()
    for group in _separable_groups(polynomial):
        for part, power in _irreducible_parts(_factor_in(group, polynomial)):
            factors[_standard_form(part)] += power
    # The first term of a product is the product of the factors' first terms.
    first = min(polynomial, key=_order)
    return first.weight / prod(factor[0].weight for factor in factors.elements()), factors


def _separable_groups(polynomial: Polynomial) -> list[set[int]]:
    """The smallest groups of symbols such that the polynomial f is a product with a factor in each group.

    Symbols x and y are linked unless ∂²log f/∂x∂y = 0, which is tried exactly, at one random point.
    With values of 100 bits, a false zero is out of the question.
    """
    keys = sorted({key for term in polynomial for key in term.symbols})
    generator = Random(1921)
    point = {key: generator.getrandbits(100) for key in keys}
    common_denominator = prod({term.weight.denominator for term in polynomial})
    total = 0
    slopes: defaultdict[int, int] = defaultdict(int)  # x ∂f/∂x
    curvatures: defaultdict[tuple[int, ...], int] = defaultdict(int)  # x y ∂²f/∂x∂y
    for term in polynomial:
        value = int(term.weight * common_denominator) * prod(point[key] for key in term.symbols)
        total += value
        for key in term.symbols:
            slopes[key] += value
        for pair in product(term.symbols, repeat=2):
            curvatures[pair] += value

    def is_linked(key: int, group: set[int]) -> bool:
        return any(total * curvatures[key, other] != slopes[key] * slopes[other] for other in group)

    groups: list[set[int]] = []
    for key in keys:
        linked = [group for group in groups if is_linked(key, group)]
        groups = [group for group in groups if group not in linked]
        groups.append({key}.union(*linked))
    return groups


def _factor_in(group: set[int], polynomial: Polynomial) -> Polynomial:
    """A multiple of the factor in these symbols: the terms that agree with the first in all the others."""

    def others(term: Monomial) -> list[int]:
        return [key for key in term.symbols if key not in group]

    wanted = others(polynomial[0])
    return tuple(
        Monomial(term.weight, tuple(key for key in term.symbols if key in group))
        for term in polynomial
        if others(term) == wanted
    )


def _irreducible_parts(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Of a polynomial that cannot be separated, up to a number. Each part comes with its power."""
    if all(len(set(term.symbols)) == len(term.symbols) for term in polynomial):
        return [(polynomial, 1)]
    keys = sorted({key for term in polynomial for key in term.symbols})
    if len(keys) > _MOST_SYMBOLS_WITH_SQUARES:
        raise TooLargeError
    terms = {
        tuple(term.symbols.count(key) for key in keys): QQ(term.weight.numerator, term.weight.denominator)
        for term in polynomial
    }
    parts = []
    for part, power in Poly.from_dict(terms, *symbols(f"x:{len(keys)}"), domain=QQ).factor_list()[1]:
        monomials = []
        for powers, weight in part.terms():
            repeated = Counter(dict(zip(keys, powers, strict=True))).elements()
            monomials.append(Monomial(Fraction(weight.p, weight.q), tuple(repeated)))
        parts.append((tuple(monomials), power))
    return parts


def _standard_form(factor: Polynomial) -> Polynomial:
    """The multiple of a factor that a book would print, such as 1 − b12 − b22."""
    terms = sorted(factor, key=_order)
    size = terms[0].weight
    if terms[0].symbols:
        size *= _tidiest_divisor([abs(term.weight) for term in terms]) / abs(size)
    return tuple(Monomial(term.weight / size, term.symbols) for term in terms)


def _tidiest_divisor(weights: list[Fraction]) -> Fraction:
    """The weight that leaves the shortest numbers: 0.77 and 1931 beside 1, and not 100/77 or 1/1931."""
    notation = Notation([])

    def length(divisor: Fraction) -> int:
        return sum(len(notation.number(weight / divisor)) for weight in weights if weight != divisor)

    return min(dict.fromkeys(weights), key=length)


def _order(term: Monomial) -> tuple[int, tuple[int, ...]]:
    """By degree, then by the order of the coefficients."""
    return len(term.symbols), term.symbols
