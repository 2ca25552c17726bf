"""The reduced form in terms of the structural coefficients. It needs no data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from simeq_cli.classroom.formulas import Notation, Ratio, TooLargeError, coefficient_symbols
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.identification import Identification
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import symbolic_rows
from simeq_cli.notebook import displayed

# Past these sizes a model is refused at once, before SymPy is loaded.
_MOST_RELATIONS = 30
_MOST_COEFFICIENTS = 120


@displayed
class SymbolicForm(NamedTuple):
    """y = Π x + B⁻¹u, where Π = −B⁻¹Γ. Both matrices are keyed first by the endogenous variable."""

    model: Model
    determinant: Ratio  # of B: the model has a solution wherever it is not zero
    coefficients: Mapping[str, Mapping[str, Ratio]]  # Π, by predetermined variable
    disturbances: Mapping[str, Sequence[Ratio]]  # the weight of each equation's error
    warnings: tuple[Diagnostic, ...]

    @property
    def symbolic(self) -> dict[str, dict[str, str]]:
        """Π as arithmetic, in the names that `identify` prints, such as `b12/(1 - b12)`."""
        notation = Notation(coefficient_symbols(self.model))
        return {
            variable: {name: notation.ratio(ratio) for name, ratio in row.items()}
            for variable, row in self.coefficients.items()
        }


def symbolic_form(identification: Identification) -> SymbolicForm:
    """Solve a complete system for its endogenous variables. Its equations need not be identified."""
    model = identification.model
    model.check_linear(_("the reduced form"))
    if identification.flaw:
        raise SimeqError(*identification.flaw)
    try:
        determinant, solution = _solved(model)
    except TooLargeError:
        message = Message(
            "too-large-for-symbols", "the model is too large to write its reduced form in symbols"
        )
        hint = _("with data, and without --symbolic, `simeq reduced-form` gives it in numbers")
        raise SimeqError(message, hint=hint) from None
    count = len(model.predetermined)
    rows = dict(zip(model.endogenous, solution, strict=True))
    return SymbolicForm(
        model,
        determinant,
        {
            variable: dict(zip(model.predetermined, row[:count], strict=True))
            for variable, row in rows.items()
        },
        {variable: row[count:] for variable, row in rows.items()},
        identification.warnings,
    )


def _solved(model: Model) -> tuple[Ratio, list[list[Ratio]]]:
    """The determinant of B, and B⁻¹ times [−Γ I], where I has a column for each equation."""
    if len(model.endogenous) > _MOST_RELATIONS or len(model.constraints.owner) > _MOST_COEFFICIENTS:
        raise TooLargeError
    from simeq_cli.classroom import polynomials

    matrix = []
    for number, row in enumerate(symbolic_rows(model)):
        cells = [row.get(variable, {}) for variable in model.endogenous]
        cells += [{key: -w for key, w in row.get(variable, {}).items()} for variable in model.predetermined]
        errors: list[Combination] = [{} for _equation in model.equations]
        if number < len(errors):
            errors[number] = {UNIT: Fraction(1)}
        matrix.append(cells + errors)
    return polynomials.solve(matrix)
