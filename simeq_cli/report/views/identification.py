"""The order and rank conditions, with the table of coefficients that a student draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simeq_cli.classroom.formulas import coefficient_symbols
from simeq_cli.messages import Text, Words, _, listing, ngettext, pgettext
from simeq_cli.model.identification import Identification, Verdict
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import relation_names, symbolic_rows
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views.algebra import FormulaWriter

if TYPE_CHECKING:
    from simeq_cli.report.views.rank_steps import RankSteps

_VERDICTS = {
    "under": pgettext("verdict on an equation", "not identified"),
    "exact": pgettext("verdict on an equation", "exactly identified"),
    "over": pgettext("verdict on an equation", "over-identified"),
}
_SYSTEM_VERDICTS = {
    "under": _("The system is not identified"),
    "exact": _("The system is exactly identified"),
    "over": _("The system is over-identified"),
}
_MOST_CELLS = 4000
_COUNTS = (
    "rank",
    "required_rank",
    "overidentifying_restrictions",
    "endogenous_regressors",
    "excluded_instruments",
    "restrictions",
)
_FIELDS = ("name", "status", "order_condition", "rank_condition", *_COUNTS, "reason", "cure")


def document(result: Identification) -> Document:
    model = result.model
    name = model.specification.name
    title = _("Identification, {system}", system=name) if name else _("Identification")
    blocks: list[Block] = [Heading(title, 1), Lines([*_roles(model), *_nature(result)])]
    if result.blocks is not None and len(model.endogenous) > 1:
        blocks.append(Lines(_order_of_solution(result.blocks)))
    tidy = Grid(["equation", *_FIELDS[1:]], list(map(_tidy_row, result.equations)))
    if not result.equations:
        blocks.append(Lines([_("It has no coefficients to estimate, so there is nothing to identify.")]))
        return Document(title, blocks, tidy)
    blocks += [*_tables(model), _conditions(result)]
    steps = _rank_steps(result)
    if steps:
        blocks += steps.introduction()
    for number, verdict in enumerate(result.equations):
        lines = [_("Why: {reason}.", reason=verdict.cause)]
        if verdict.advice:
            lines.append(_("To cure it: {cure}.", cure=verdict.advice))
        blocks += [Heading(_headline(number + 1, verdict)), Lines(lines)]
        if steps:
            blocks += steps.blocks(number)
    blocks.append(Heading(_SYSTEM_VERDICTS[result.status]))
    return Document(title, blocks, tidy)


def record(result: Identification) -> dict[str, Any]:
    model = result.model
    names, writer = relation_names(model), FormulaWriter(coefficient_symbols(model))
    equations = [{field: getattr(verdict, field) for field in _FIELDS} for verdict in result.equations]
    if steps := _rank_steps(result):
        for number, equation in enumerate(equations):
            equation["steps"] = steps.record(number, names)
    return {
        "status": result.status,
        "complete": result.complete,
        "blocks": result.blocks,
        "nonlinear": model.nonlinear,
        "triangular": result.triangular,
        "endogenous": model.endogenous,
        "predetermined": model.predetermined,
        "equations": equations,
        "structure": [
            {"relation": name, "cells": {key: writer.cell(cell).text for key, cell in row.items() if cell}}
            for name, row in zip(names, symbolic_rows(model), strict=True)
        ],
    }


def row_labels(model: Model) -> list[Words]:
    """For the rows of [B Γ]: an equation goes by its name alone."""
    equations: list[Words] = [equation.name for equation in model.equations]
    return equations + [_("identity {variable}", variable=identity.variable) for identity in model.identities]


def _rank_steps(result: Identification) -> RankSteps | None:
    if not result.steps:
        return None
    from simeq_cli.report.views.rank_steps import RankSteps

    return RankSteps(result, row_labels(result.model))


def _roles(model: Model) -> list[Text]:
    def counted(names: Sequence[str]) -> dict[str, object]:
        return {"count": len(names), "names": " ".join(names)}

    lines = [
        _("Endogenous ({count}): {names}", **counted(model.endogenous)),
        _("Predetermined ({count}): {names}", **counted(model.predetermined)),
    ]
    for number, (equation, instruments) in enumerate(zip(model.equations, model.instruments_of, strict=True)):
        if model.has_every_instrument(number):
            continue
        if instruments == model.instruments:
            lines.append(_("Instruments ({count}): {names}", **counted(instruments)))
        else:
            lines.append(
                _(
                    "Instruments of {equation} ({count}): {names}",
                    equation=equation.name,
                    **counted(instruments),
                )
            )
    restrictions = [_("Restriction: {text}", text=r.text) for r in model.constraints.kept_in_order]
    return [*dict.fromkeys(lines), *restrictions]


def _order_of_solution(order: list[list[str]]) -> list[Text]:
    steps = " ".join(block[0] if len(block) == 1 else f"[{' '.join(block)}]" for block in order)
    lines = [_("Order of solution: {names}", names=steps)]
    sizes = [len(block) for block in order if len(block) > 1]
    if not sizes:
        return [*lines, _("Each variable follows from those before it.")]
    summary = ngettext(
        "The brackets hold {count} simultaneous block, of {largest} variables.",
        "The brackets hold {count} simultaneous blocks; the largest has {largest} variables.",
        len(sizes),
        largest=max(sizes),
    )
    return [*lines, summary]


def _nature(result: Identification) -> list[Text]:
    """Whether the system is complete, and whether it is recursive."""
    model, lines = result.model, []
    equations = ngettext("{count} equation", "{count} equations", len(model.equations))
    written = sum(not identity.is_definition for identity in model.identities)
    identities = ngettext("{count} identity", "{count} identities", written)
    if result.flaw and not result.complete:
        lines.append(_("Note: {cause}.", cause=result.flaw.cause))
    elif written:
        lines.append(
            _(
                "The system is complete, with {equations} and {identities}.",
                equations=equations,
                identities=identities,
            )
        )
    else:
        lines.append(_("The system is complete, with {equations}.", equations=equations))
    if model.nonlinear and model.equations:
        lines.append(
            _(
                "For identification, each non-linear term counts as an endogenous variable of its own:"
                " {names}",
                names=listing(model.nonlinear),
            )
        )
    if result.triangular and any(map(model.instrumented, range(len(model.equations)))):
        lines.append(
            _("It is triangular: if its errors are uncorrelated it is recursive, and OLS is consistent.")
        )
    if result.diagonal:
        lines.append(_("The errors of different equations are taken to be uncorrelated."))
    return lines


def _tables(model: Model) -> list[Block]:
    labels = row_labels(model)
    if len(labels) * len(model.variables) > _MOST_CELLS:
        return [Lines([_("The table of coefficients is too large to print; --format json holds it.")])]
    rows, writer = symbolic_rows(model), FormulaWriter(coefficient_symbols(model))

    def table(title: Text, variables: Sequence[str]) -> Grid:
        cells: list[list[Cell]] = [
            [label, *(writer.cell(row.get(variable, {})) for variable in variables)]
            for label, row in zip(labels, rows, strict=True)
        ]
        return Grid(["", *variables], cells, title)

    tables: list[Block] = [
        table(_("Coefficients in B y + Γ x = u: B, on the endogenous variables"), model.endogenous)
    ]
    if model.predetermined:
        tables.append(table(_("Γ, on the predetermined variables"), model.predetermined))
    return tables


def _conditions(result: Identification) -> Grid:
    rows: list[list[Cell]] = [
        [
            verdict.name,
            _order_comparison(verdict),
            _holds(verdict.order_condition),
            _("{rank} of {required}", rank=verdict.rank, required=verdict.required_rank),
            _holds(verdict.rank_condition),
            _VERDICTS[verdict.status],
        ]
        for verdict in result.equations
    ]
    order = _("Order: excluded instruments, against endogenous regressors.")
    if any(verdict.restrictions for verdict in result.equations):
        order = _("Order: excluded instruments + restrictions, against endogenous regressors.")
    rank = _(
        "Rank: of the other relations' coefficients on what the equation leaves out, against the number of"
        " endogenous variables less one."
    )
    header: list[Words] = [
        _("equation"),
        pgettext("condition", "order"),
        "",
        pgettext("condition", "rank"),
        "",
        _("verdict"),
    ]
    return Grid(header, rows, _("Conditions"), [order, rank])


def _order_comparison(verdict: Verdict) -> str:
    """Such as 6 > 2, or 0 + 1 = 1."""
    available = str(verdict.excluded_instruments)
    if verdict.restrictions:
        available += f" + {verdict.restrictions}"
    surplus = verdict.excluded_instruments + verdict.restrictions - verdict.endogenous_regressors
    relation = "=" if surplus == 0 else ">" if surplus > 0 else "<"
    return f"{available} {relation} {verdict.endogenous_regressors}"


def _holds(condition: bool) -> Text:
    return pgettext("condition", "holds") if condition else pgettext("condition", "fails")


def _headline(number: int, verdict: Verdict) -> Text:
    if verdict.status == "under":
        return _("Equation {number} ({equation}) is not identified", number=number, equation=verdict.name)
    if verdict.status == "exact":
        return _("Equation {number} ({equation}) is exactly identified", number=number, equation=verdict.name)
    return ngettext(
        "Equation {number} ({equation}) is over-identified, by {count} restriction",
        "Equation {number} ({equation}) is over-identified, by {count} restrictions",
        verdict.overidentifying_restrictions or 0,
        number=number,
        equation=verdict.name,
    )


def _tidy_row(verdict: Verdict) -> list[Cell]:
    conditions = [str(holds).lower() for holds in (verdict.order_condition, verdict.rank_condition)]
    counts = [Number(getattr(verdict, field), "plain") for field in _COUNTS]
    return [verdict.name, verdict.status, *conditions, *counts, verdict.cause, verdict.advice or ""]
