"""The structural matrices and the reduced forms."""

from __future__ import annotations

from typing import Any

from simeq_cli.dynamics.reduced_form import Reduced, ReducedForm, Structural
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common


def document(result: ReducedForm) -> Document:
    lines = (
        common.provenance(result.estimate)
        if result.estimate
        else [f"Using {common.observations(result.sample, result.nobs)}"]
    )
    blocks: list[Block] = [Heading("Structural and reduced forms", 1), Lines(lines)]
    tidy: list[list[Cell]] = []
    for key, heading, form in (
        ("structural", "Structural form: B y + Γ x = u", result.structural),
        ("substituted", "With the identities substituted", result.substituted),
    ):
        if form:
            names = [name.removeprefix("equation ") for name in form.relations]
            blocks += [Heading(heading), common.matrix_grid("B", names, form.endogenous, form.b)]
            blocks.append(common.matrix_grid("Γ", names, form.predetermined, form.gamma))
            for relation, row in _cells(form).items():
                tidy += [[key, relation, variable, Number(value), ""] for variable, value in row.items()]
    for key, heading, note, reduced in (
        (
            "derived",
            "Derived reduced form: Π = -B⁻¹Γ",
            "Delta-method standard errors in brackets.",
            result.derived,
        ),
        (
            "unrestricted",
            "Unrestricted reduced form, by OLS",
            "Standard errors in brackets, with divisor T - K.",
            result.unrestricted,
        ),
    ):
        if reduced:
            omega = common.matrix_grid(
                "Ω, the covariance of its errors (divisor T)",
                reduced.endogenous,
                reduced.endogenous,
                reduced.omega,
            )
            blocks += [Heading(heading), _reduced_grid(reduced, note), omega]
            for variable, cells in _coefficients(reduced).items():
                tidy += [[key, variable, term, *map(Number, cell.values())] for term, cell in cells.items()]
    return Document(
        "Structural and reduced forms",
        blocks,
        Grid(["form", "relation", "term", "estimate", "std_error"], tidy),
    )


def record(result: ReducedForm) -> dict[str, Any]:
    return {
        "method": result.estimate and result.estimate.method,
        "nobs": result.nobs,
        "sample": result.sample._asdict(),
        "structural": result.structural and _matrices(result.structural),
        "substituted": result.substituted and _matrices(result.substituted),
        "derived": result.derived and _coefficients(result.derived),
        "omega": result.derived and result.derived.omega,
        "unrestricted": result.unrestricted and _coefficients(result.unrestricted),
        "unrestricted_omega": result.unrestricted and result.unrestricted.omega,
    }


def _matrices(form: Structural) -> dict[str, Any]:
    names = {"relations": form.relations, "endogenous": form.endogenous, "predetermined": form.predetermined}
    return names | {"B": form.b, "Gamma": form.gamma}


def _cells(form: Structural) -> dict[str, dict[str, float]]:
    variables = [*form.endogenous, *form.predetermined]
    rows = zip(form.relations, form.b.tolist(), form.gamma.tolist(), strict=True)
    return {name: dict(zip(variables, b + gamma, strict=True)) for name, b, gamma in rows}


def _coefficients(form: Reduced) -> dict[str, dict[str, dict[str, float]]]:
    return {
        variable: {
            term: {"estimate": b, "std_error": se}
            for term, b, se in zip(form.predetermined, row, errors, strict=True)
        }
        for variable, row, errors in zip(
            form.endogenous, form.estimates.tolist(), form.std_errors.tolist(), strict=True
        )
    }


def _reduced_grid(form: Reduced, note: str) -> Grid:
    rows: list[list[Cell]] = []
    for term, row, errors in zip(
        form.predetermined, form.estimates.T.tolist(), form.std_errors.T.tolist(), strict=True
    ):
        rows += [[term, *map(Number, row)], ["", *(Number(error, brackets="()") for error in errors)]]
    return Grid(["", *form.endogenous], rows, "Π', a column for each endogenous variable", [note])
