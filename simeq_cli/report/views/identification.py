"""The order and rank conditions, with the table of coefficients that a student draws."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.identification import Identification, Verdict
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import relation_names, symbolic_rows
from simeq_cli.phrases import counted, listing
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number

_VERDICTS = {"under": "not identified", "exact": "exactly identified", "over": "over-identified"}
_MOST_CELLS = 4000
_FIELDS = (
    "name",
    "status",
    "order_condition",
    "rank_condition",
    "rank",
    "required_rank",
    "overidentifying_restrictions",
    "endogenous_regressors",
    "excluded_instruments",
    "restrictions",
    "reason",
    "cure",
)


def document(result: Identification) -> Document:
    model = result.model
    title = "Identification" + f", {model.specification.name}" * bool(model.specification.name)
    blocks: list[Block] = [Heading(title, 1), Lines(_roles(result)), *_tables(model), _conditions(result)]
    for number, verdict in enumerate(result.equations, 1):
        lines = [_sentence(verdict.reason)] + ([f"To cure it: {verdict.cure}."] if verdict.cure else [])
        blocks += [Heading(f"Equation {number} ({verdict.name}) is {_verdict(verdict)}"), Lines(lines)]
    blocks.append(Heading(f"The system is {_VERDICTS[result.status]}"))
    rows = [[_cell(getattr(verdict, field)) for field in _FIELDS] for verdict in result.equations]
    return Document(title, blocks, Grid(["equation", *_FIELDS[1:]], rows))


def record(result: Identification) -> dict[str, Any]:
    model = result.model
    relations = zip(relation_names(model), symbolic_rows(model), strict=True)
    return {
        "status": result.status,
        "complete": result.complete,
        "triangular": result.triangular,
        "endogenous": model.endogenous,
        "predetermined": model.predetermined,
        "equations": [{field: getattr(verdict, field) for field in _FIELDS} for verdict in result.equations],
        "structure": [
            {
                "relation": name,
                "cells": {variable: _symbol(cell, model) for variable, cell in row.items() if cell},
            }
            for name, row in relations
        ],
    }


def _roles(result: Identification) -> list[str]:
    model = result.model
    lines = [
        f"Endogenous ({len(model.endogenous)}): {' '.join(model.endogenous)}",
        f"Predetermined ({len(model.predetermined)}): {' '.join(model.predetermined)}",
    ]
    for equation, instruments in zip(model.equations, model.instruments_of, strict=True):
        if set(instruments) != set(model.predetermined):
            whose = "" if instruments == model.instruments else f" of {equation.name}"
            lines.append(f"Instruments{whose} ({len(instruments)}): {' '.join(instruments)}")
    lines = list(dict.fromkeys(lines)) + [f"Restriction: {r.text}" for r in model.constraints.kept_in_order]
    relations = [counted(len(model.equations), "equation")]
    relations += [counted(len(model.identities), "identity", "identities")] * bool(model.identities)
    lines.append(
        _sentence(result.flaw.message)
        if result.flaw
        else f"The system is complete, with {listing(relations)}."
    )
    if result.triangular and any(map(model.instrumented, range(len(model.equations)))):
        lines.append(
            "It is triangular: if its errors are uncorrelated it is recursive, and OLS is consistent."
        )
    return lines + ["The errors of different equations are taken to be uncorrelated."] * result.diagonal


def _tables(model: Model) -> list[Block]:
    names = relation_names(model)
    if len(names) * len(model.variables) > _MOST_CELLS:
        return [Lines(["The table of coefficients is too large to print; --format json holds it."])]
    names, rows = [name.removeprefix("equation ") for name in names], symbolic_rows(model)

    def table(title: str, variables: Sequence[str]) -> Grid:
        cells = [
            [name, *(_symbol(row.get(v, {}), model) for v in variables)]
            for name, row in zip(names, rows, strict=True)
        ]
        return Grid(["", *variables], cells, title)

    tables: list[Block] = [
        table("Coefficients in B y + Γ x = u: B, on the endogenous variables", model.endogenous)
    ]
    return tables + [table("Γ, on the predetermined variables", model.predetermined)] * bool(
        model.predetermined
    )


def _conditions(result: Identification) -> Grid:
    rows: list[list[Cell]] = []
    for v in result.equations:
        available = (
            f"{v.excluded_instruments} + {v.restrictions}" if v.restrictions else str(v.excluded_instruments)
        )
        surplus = v.excluded_instruments + v.restrictions - v.endogenous_regressors
        order = f"{available} {'>' if surplus > 0 else '<' if surplus else '='} {v.endogenous_regressors}"
        rows.append(
            [
                v.name,
                order,
                _holds(v.order_condition),
                f"{v.rank} of {v.required_rank}",
                _holds(v.rank_condition),
                _VERDICTS[v.status],
            ]
        )
    restricted = " + restrictions" * any(v.restrictions for v in result.equations)
    notes = [
        f"Order: excluded instruments{restricted}, against endogenous regressors.",
        "Rank: of the other relations' coefficients on what the equation leaves out, against the number of"
        " endogenous variables less one.",
    ]
    return Grid(["equation", "order", "", "rank", "", "verdict"], rows, "Conditions", notes)


def _holds(condition: bool) -> str:
    return "holds" if condition else "fails"


def _verdict(verdict: Verdict) -> str:
    surplus = verdict.overidentifying_restrictions
    return _VERDICTS[verdict.status] + (f", by {counted(surplus, 'restriction')}" if surplus else "")


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _cell(value: str | int | None) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    return Number(value, "plain") if isinstance(value, int) else value or ""


def _symbol(cell: Combination, model: Model) -> str:
    """Such as 1, -b12 or 0.6+b32. Past nine equations or terms, b12 is written b1,2."""
    constraints, text = model.constraints, ""
    for key, weight in sorted(cell.items()):
        size = _number(abs(weight))
        if key != UNIT:
            equation = constraints.owner[key]
            indices = (equation + 1, key - constraints.starts[equation] + 1)
            size = f"{size}*" * (abs(weight) != 1) + ("b{}{}" if max(indices) < 10 else "b{},{}").format(
                *indices
            )
        text += ("-" if weight < 0 else "+") + size
    return text.removeprefix("+") or "0"


def _number(weight: Fraction) -> str:
    is_short_decimal = 10**6 % weight.denominator == 0
    return str(weight) if weight.denominator < 100 and not is_short_decimal else f"{float(weight):.6g}"
