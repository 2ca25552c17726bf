"""The structural matrices and the reduced forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from simeq_cli.dynamics.reduced_form import Reduced, ReducedForm, Structural
from simeq_cli.messages import Text, Words, _
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common
from simeq_cli.report.views.identification import row_labels


def document(result: ReducedForm) -> Document:
    title = _("Structural and reduced forms")
    labels: list[Words] = []
    if result.estimate:
        preamble, labels = (
            Lines(common.provenance(result.estimate)),
            row_labels(result.estimate.fitted.problem.model),
        )
    else:
        preamble = Lines(
            [_("Using {observations}", observations=common.observations(result.sample, result.nobs))]
        )
    blocks: list[Block] = [Heading(title, 1), preamble]
    if result.structural:
        blocks += [Heading(_("Structural form: B y + Γ x = u")), *_structural(result.structural, labels)]
    if result.substituted:
        blocks += [Heading(_("With the identities substituted")), *_structural(result.substituted, labels)]
    if result.derived:
        blocks.append(Heading(_("Derived reduced form: Π = -B⁻¹Γ")))
        blocks += _reduced(result.derived, _("Delta-method standard errors in brackets."))
    if result.unrestricted:
        blocks.append(Heading(_("Unrestricted reduced form, by OLS")))
        blocks += _reduced(result.unrestricted, _("Standard errors in brackets, with divisor T - K."))
    return Document(title, blocks, _tidy(result))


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


def _coefficients(form: Reduced) -> dict[str, dict[str, dict[str, float]]]:
    """By endogenous variable, then by predetermined variable."""
    found = {}
    for variable, estimates, errors in zip(form.endogenous, form.estimates, form.std_errors, strict=True):
        cells = zip(form.predetermined, estimates.tolist(), errors.tolist(), strict=True)
        found[variable] = {term: {"estimate": b, "std_error": error} for term, b, error in cells}
    return found


def _tidy(result: ReducedForm) -> Grid:
    rows: list[list[Cell]] = []
    for key, form in (("structural", result.structural), ("substituted", result.substituted)):
        if form is None:
            continue
        variables = [*form.endogenous, *form.predetermined]
        for relation, b, gamma in zip(form.relations, form.b.tolist(), form.gamma.tolist(), strict=True):
            cells = zip(variables, b + gamma, strict=True)
            rows += [[key, relation, variable, Number(value), ""] for variable, value in cells]
    for key, reduced in (("derived", result.derived), ("unrestricted", result.unrestricted)):
        if reduced is None:
            continue
        for variable, terms in _coefficients(reduced).items():
            rows += [[key, variable, term, *map(Number, cell.values())] for term, cell in terms.items()]
    return Grid(["form", "relation", "term", "estimate", "std_error"], rows)


def _structural(form: Structural, labels: Sequence[Words]) -> list[Grid]:
    """`labels` name the equations and then the identities, which the substituted form lacks."""
    rows = labels[: len(form.relations)]
    return [
        common.matrix_grid("B", rows, form.endogenous, form.b),
        common.matrix_grid("Γ", rows, form.predetermined, form.gamma),
    ]


def _reduced(form: Reduced, note: Text) -> list[Grid]:
    rows: list[list[Cell]] = []
    for term, estimates, errors in zip(form.predetermined, form.estimates.T, form.std_errors.T, strict=True):
        rows.append([term, *map(Number, estimates.tolist())])
        rows.append(["", *(Number(error, brackets="()") for error in errors.tolist())])
    covariance = _("Ω, the covariance of its errors (divisor T)")
    return [
        Grid(["", *form.endogenous], rows, _("Π', a column for each endogenous variable"), [note]),
        common.matrix_grid(covariance, form.endogenous, form.endogenous, form.omega),
    ]
