"""The reduced form in terms of the structural coefficients."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from simeq_cli.classroom.formulas import (
    ZERO,
    Notation,
    Polynomial,
    Ratio,
    Symbol,
    bracketed,
    coefficient_symbols,
    polynomial_of,
)
from simeq_cli.classroom.symbolic import SymbolicForm
from simeq_cli.expressions.series import Lag
from simeq_cli.messages import _
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST
from simeq_cli.report.document import Block, Cell, Document, Formula, Formulas, Grid, Heading, Lines
from simeq_cli.report.views.algebra import FormulaWriter, equals, in_a_row, variable

_LONGEST_DENOMINATOR = 24  # characters; a longer one is given a letter
_LONGEST_LINE = 76  # characters; a longer equation gets a line for each term


def document(result: SymbolicForm) -> Document:
    model = result.model
    abbreviations = _abbreviations(result)
    writer = FormulaWriter(coefficient_symbols(model), abbreviations)
    title = _("The reduced form, in the structural coefficients")
    blocks: list[Block] = [
        Heading(title, 1),
        Heading(_("Structural form")),
        Formulas(_structure(model, writer)),
    ]
    if model.constraints.kept:
        blocks.append(Lines([_("The restrictions have been substituted.")]))

    determinant = [equals(Formula("det B", r"\det B"), writer.ratio(result.determinant))]
    determinant += [
        equals(writer.symbol(symbol), writer.polynomial(f)) for f, symbol in abbreviations.items()
    ]
    blocks += [Heading(_("Determinant of B, in B y + Γ x = u")), Formulas(determinant)]
    if result.determinant.numerator:
        blocks.append(Lines([_("The model has a solution wherever the determinant is not zero.")]))

    blocks.append(Heading(_("Reduced form: y = Π x + B⁻¹u, where Π = -B⁻¹Γ")))
    blocks += [Formulas(_solution(result, name, writer)) for name in model.endogenous]
    errors = _disturbances(result)
    tidy: list[list[Cell]] = []
    for name, row in result.symbolic.items():
        tidy += [[name, "predetermined", term, formula] for term, formula in row.items()]
        tidy += [[name, "disturbance", term, formula] for term, formula in errors[name].items()]
    return Document(title, blocks, Grid(["variable", "kind", "term", "formula"], tidy))


def record(result: SymbolicForm) -> dict[str, Any]:
    model = result.model
    notation = Notation(symbols := coefficient_symbols(model))
    terms = [(equation.name, term.name) for equation in model.equations for term in equation.terms]
    return {
        "endogenous": model.endogenous,
        "predetermined": model.predetermined,
        "symbols": {
            notation.symbol(symbol): {"equation": equation, "term": term}
            for symbol, (equation, term) in zip(symbols, terms, strict=True)
        },
        "determinant": notation.ratio(result.determinant),
        "symbolic": result.symbolic,
        "disturbances": _disturbances(result),
    }


def _disturbances(result: SymbolicForm) -> dict[str, dict[str, str]]:
    notation = Notation(coefficient_symbols(result.model))
    return {
        name: {notation.symbol(_error(number)): notation.ratio(ratio) for number, ratio in enumerate(row)}
        for name, row in result.disturbances.items()
    }


def _error(equation: int) -> Symbol:
    return Symbol("u", (equation + 1,))


def _abbreviations(result: SymbolicForm) -> dict[Polynomial, Symbol]:
    """Δ for a long factor of the determinant, or Δ1, Δ2 and so on. Every denominator is made of these."""
    notation = Notation(coefficient_symbols(result.model))
    factors = dict.fromkeys(result.determinant.numerator)
    long = [factor for factor in factors if len(notation.polynomial(factor)) > _LONGEST_DENOMINATOR]
    if len(long) == 1:
        return {long[0]: Symbol("Δ")}
    return {factor: Symbol("Δ", (number,)) for number, factor in enumerate(long, 1)}


def _term(name: str, model: Model) -> Formula | None:
    """What a coefficient multiplies, which is nothing for the constant. In LaTeX a lag is a subscript."""
    if name == CONST:
        return None
    series = model.specification.series.get(name)
    if isinstance(series, Lag) and (lagged := series.inputs[0].name):
        return Formula(bracketed(name), f"{variable(bracketed(lagged)).latex}_{{{-series.lag:+}}}")
    return variable(bracketed(name))


def _structure(model: Model, writer: FormulaWriter) -> list[Formula]:
    """The relations as the script states them, with the symbols that the solution uses."""
    lines = []
    for number, equation in enumerate(model.equations):
        terms = []
        for coefficient, term in zip(model.constraints.coefficients(number), equation.terms, strict=True):
            weight = _as_ratio(polynomial_of(model.constraints.overall(coefficient)))
            terms.append((weight, _term(term.name, model)))
        terms.append((Ratio(Fraction(1)), writer.symbol(_error(number))))
        lines.append(equals(variable(equation.dependent), in_a_row(writer.terms(terms))))
    for identity in model.identities:
        terms = [(Ratio(weight), _term(name, model)) for name, weight in identity.weights.items()]
        lines.append(equals(variable(identity.variable), in_a_row(writer.terms(terms))))
    return lines


def _as_ratio(polynomial: Polynomial) -> Ratio:
    """With the weight of a single term taken out, so that its sign can join it to a sum."""
    if not polynomial:
        return ZERO
    if len(polynomial) > 1:
        return Ratio(Fraction(1), (polynomial,))
    (term,) = polynomial
    return Ratio(term.weight, ((term._replace(weight=Fraction(1)),),) if term.symbols else ())


def _solution(result: SymbolicForm, name: str, writer: FormulaWriter) -> list[Formula]:
    weighted = [(ratio, _term(term, result.model)) for term, ratio in result.coefficients[name].items()]
    weighted += [(ratio, writer.symbol(_error(n))) for n, ratio in enumerate(result.disturbances[name])]
    first, *others = writer.terms(weighted)
    left = variable(name)
    whole = equals(left, in_a_row([first, *others]))
    if len(whole.text) <= _LONGEST_LINE:
        return [whole]
    indent = Formula(" " * len(name), rf"\phantom{{{left.latex}}}")
    return [equals(left, first), *(in_a_row([indent, term]) for term in others)]
