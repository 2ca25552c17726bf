"""An estimate, laid out as gretl lays it out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from simeq_cli.inference.first_stage import FirstStage
from simeq_cli.inference.results import Coefficient, EquationEstimate, Estimate
from simeq_cli.messages import Text, Words, _, listing, ngettext, pgettext
from simeq_cli.report.document import Block, Cell, Document, Facts, Grid, Heading, Lines, Number
from simeq_cli.report.views import common, estimate_records
from simeq_cli.report.views.estimate_records import tidy
from simeq_cli.report.views.tests import distribution, set_blocks, test_blocks

__all__ = ["document", "record", "tidy"]

_LONG_LIST = 30  # of instruments: it is printed once, not for each equation
_MOST_IN_A_MATRIX = 40  # equations; past that, nobody could read their covariance as a table
# `test` leads with Wu and Hausman's F, and sets these apart.
_OTHER_HAUSMAN_FORMS = (
    "hausman",
    "hausman_ols_variance",
    "hausman_iv_variance",
    "hausman_separate_variances",
)


def document(estimate: Estimate) -> Document:
    title = _title(estimate)
    blocks: list[Block] = [Heading(title, 1), Lines(_preamble(estimate))]
    for equation in estimate.equations:
        blocks += _equation(estimate, equation)
    blocks += _system_fit(estimate)
    if estimate.options.vcv:
        blocks.append(_coefficient_covariance(estimate))
    if estimate.quantities:
        blocks.append(_quantities(estimate))
    blocks += test_blocks(estimate.tests, estimate.reasons, _("Tests of the system"), estimate.every_test)
    if estimate.working is not None:
        from simeq_cli.report.views import working

        blocks = [*working.blocks(estimate.working), *blocks]
    return Document(title, blocks, tidy(estimate))


def record(estimate: Estimate) -> dict[str, Any]:
    fields = estimate_records.record(estimate)
    if estimate.working is not None:
        from simeq_cli.report.views import working

        fields["steps"] = working.record(estimate.working)
    return fields


def _title(estimate: Estimate) -> Text:
    if len(estimate.fitted.problem.model.equations) > 1:
        return _("Equation system, {system}", system=estimate.name) if estimate.name else _("Equation system")
    return _("Single equation, {system}", system=estimate.name) if estimate.name else _("Single equation")


def _preamble(estimate: Estimate) -> list[Text]:
    lines = [
        _("Estimator: {method}", method=common.method_title(estimate)),
        _("Conventions: {conventions}", conventions=common.conventions(estimate)),
    ]
    if estimate.sample.dropped:
        lines.append(_("Missing or incomplete observations dropped: {count}", count=estimate.sample.dropped))
    if estimate.iterations:
        lines.append(
            ngettext(
                "Converged after {count} iteration", "Converged after {count} iterations", estimate.iterations
            )
        )
    if len(estimate.instruments) > _LONG_LIST and estimate.method not in ("ols", "sur", "fiml"):
        lines.append(_("Instruments: {names}", names=" ".join(estimate.instruments)))
    if blocks := common.block_names(estimate):
        lines.append(_("Blocks: {blocks}", blocks="; ".join(" ".join(names) for names in blocks)))
    for number, text in enumerate(estimate.restrictions, 1):
        lines.append(_("Restriction {number}: {text}", number=number, text=text))
    return lines


def _equation(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    label = _("Equation {number}", number=equation.number)
    if equation.name not in (equation.dependent, f"{equation.dependent}.{equation.number}"):
        label = _("Equation {number} ({name})", number=equation.number, name=equation.name)
    dependent = _("Dependent variable: {dependent}", dependent=equation.dependent)
    if equation.status != "estimated":
        verdict = estimate.fitted.problem.eligibility.identification.equations[equation.number - 1]
        return [
            Heading(_("{label}: not identified", label=label)),
            Lines([dependent, _("Not estimated, as {reason}.", reason=verdict.cause)]),
        ]
    heading = _(
        "{label}: {method}, using {observations}",
        label=label,
        method=common.short_title(estimate, equation.method),
        observations=common.observations(equation.sample, equation.nobs),
    )
    header = _header(_("coefficient"), estimate.options.dist == "t")
    has_stars = equation.identification != "under"
    blocks: list[Block] = [
        Heading(heading),
        Lines([dependent, *_inconsistency(equation), *_instruments(estimate, equation)]),
        _table(estimate, header, equation.coefficients, has_stars),
        _fit(equation),
    ]
    if estimate.options.first_stage:
        for stage in equation.first_stage:
            blocks += _first_stage(estimate, stage)
    return blocks + _tests(estimate, equation)


def _inconsistency(equation: EquationEstimate) -> list[Text]:
    if equation.consistent:
        return []
    names = listing(equation.instrumented)
    if equation.method == "kclass":
        return [
            _(
                "Inconsistent: a fixed k other than 1 partly treats the endogenous {names} as exogenous",
                names=names,
            )
        ]
    if equation.identification == "under":
        return [
            _("Not identified, and inconsistent: it treats the endogenous {names} as exogenous", names=names)
        ]
    return [_("Inconsistent: it treats the endogenous {names} as exogenous", names=names)]


def _instruments(estimate: Estimate, equation: EquationEstimate) -> list[Text]:
    if equation.method in ("ols", "sur"):
        return []
    lines = []
    if equation.instrumented:
        lines.append(_("Instrumented: {names}", names=" ".join(equation.instrumented)))
    is_listed_above = len(estimate.instruments) > _LONG_LIST and equation.instruments == estimate.instruments
    if equation.method != "fiml" and not is_listed_above:
        lines.append(_("Instruments: {names}", names=" ".join(equation.instruments)))
    return lines


def _tests(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    if not estimate.every_test:
        return test_blocks(equation.tests, equation.reasons)
    from simeq_cli.report.views.verdicts import verdict_blocks

    leading, others = dict(equation.tests), {}
    if "wu_hausman" in leading:
        others = {key: leading.pop(key) for key in _OTHER_HAUSMAN_FORMS if key in leading}
    return [
        *test_blocks(leading, equation.reasons, in_full=True),
        *test_blocks(others, heading=_("Other forms of Hausman's test, as texts and packages print it")),
        *set_blocks(estimate, equation),
        *verdict_blocks(estimate, equation),
    ]


def _header(figure: Text, is_t: bool) -> list[Words]:
    return ["", figure, _("std. error"), _("t-ratio") if is_t else "z", _("p-value")]


def _table(
    estimate: Estimate, header: list[Words], figures: Sequence[Coefficient], has_stars: bool = True
) -> Grid:
    """The intervals are shown if --level or --bootstrap asks for them."""
    has_intervals = bool(estimate.options.level) or estimate.bootstrap is not None
    rows: list[list[Cell]] = []
    for figure in figures:
        p_value = Number(figure.p_value, "p", stars=common.stars(figure.p_value) if has_stars else 0)
        row: list[Cell] = [figure.name, Number(figure.estimate), Number(figure.std_error)]
        row += [Number(figure.statistic, "ratio"), p_value]
        if has_intervals:
            row += [Number(figure.ci_low), Number(figure.ci_high)]
        rows.append(row)
    if has_intervals:
        level = common.percent(estimate.options.coverage)
        header = [*header, _("{level} from", level=level), pgettext("end of an interval", "to")]
    return Grid(header, rows)


def _fit(equation: EquationEstimate) -> Facts:
    """In gretl's order, which sets the figures side by side in pairs."""
    facts = _facts(
        (_("Mean dependent var"), equation.dependent_mean),
        (_("S.D. dependent var"), equation.dependent_sd),
        (_("Sum squared resid"), equation.ssr),
        (_("S.E. of regression"), equation.std_error),
        (_("R-squared"), equation.r_squared),
        (_("Adjusted R-squared"), equation.adjusted_r_squared),
    )
    if (test := equation.regression_test) is not None:
        label = _("P-value(F)") if test.distribution == "F" else _("P-value(χ²)")
        facts += [(distribution(test), Number(test.statistic)), (label, Number(test.p_value, "p"))]
    facts += _facts(
        (_("Log-likelihood"), equation.log_likelihood),
        (_("Akaike criterion"), equation.aic),
        (_("Schwarz criterion"), equation.bic),
        (_("Hannan-Quinn"), equation.hqc),
        ("rho", equation.rho),
        (_("Durbin-Watson"), equation.durbin_watson),
        (_("Within R-squared"), equation.within_r_squared),
        (_("Smallest root λ") if equation.method == "liml" else "k", equation.kappa),
    )
    return Facts(facts)


def _facts(*figures: tuple[Words, float | None]) -> list[tuple[Words, Cell]]:
    return [(label, Number(value)) for label, value in figures if value is not None]


def _first_stage(estimate: Estimate, stage: FirstStage) -> list[Block]:
    table = _table(estimate, _header(_("coefficient"), is_t=True), stage.coefficients)
    notes = []
    if estimate.bootstrap is not None:
        notes.append(_("These standard errors do not use the bootstrap."))
    facts = _facts(
        (_("Sum squared resid"), stage.ssr),
        (_("S.E. of regression"), stage.std_error),
        (_("Within R-squared") if estimate.options.absorb else _("R-squared"), stage.r_squared),
    )
    title = _("First stage of {regressor}, by OLS", regressor=stage.name)
    return [table._replace(title=title, notes=notes), Facts(facts)]


def _quantities(estimate: Estimate) -> Grid:
    table = _table(
        estimate,
        _header(pgettext("of a derived quantity", "estimate"), estimate.options.dist == "t"),
        estimate.quantities,
    )
    title = _("Derived quantities, with errors by the delta method")
    if estimate.bootstrap is not None:
        title = _("Derived quantities, with errors by the bootstrap")
    return table._replace(title=title, notes=[formula.text for formula in estimate.requests.derived])


def _coefficient_covariance(estimate: Estimate) -> Grid:
    """The lower triangle. In a system each coefficient is named with its equation."""
    names: list[Words] = []
    for equation in estimate.estimated:
        for coefficient in equation.coefficients:
            if len(estimate.estimated) > 1:
                names.append(_("{equation}: {term}", equation=equation.name, term=coefficient.name))
            else:
                names.append(coefficient.name)
    rows: list[list[Cell]] = []
    for index, values in enumerate(estimate.vcov.tolist()):
        cells: list[Cell] = [Number(value) if column <= index else "" for column, value in enumerate(values)]
        rows.append([names[index], *cells])
    return Grid(["", *names], rows, _("Covariance of the coefficients"))


def _system_fit(estimate: Estimate) -> list[Block]:
    blocks: list[Block] = []
    count = len(estimate.estimated)
    if count > _MOST_IN_A_MATRIX:
        blocks.append(
            Lines([_("The residuals' covariance, for {count} equations, is in --format json.", count=count)])
        )
    elif count > 1:
        blocks.append(_residual_covariance(estimate))
    facts = _facts(
        (_("Log determinant"), estimate.log_determinant if count > 1 else None),
        (_("Log-likelihood"), estimate.log_likelihood),
    )
    return [*blocks, Facts(facts)] if facts else blocks


def _residual_covariance(estimate: Estimate) -> Grid:
    names, covariance = [equation.name for equation in estimate.estimated], estimate.residual_covariance
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = (covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))).tolist()
    rows: list[list[Cell]] = []
    for index, values in enumerate(covariance.tolist()):
        above = [Number(value, "ratio", "()") for value in correlations[index][index + 1 :]]
        rows.append([names[index], *map(Number, values[: index + 1]), *above])
    return Grid(
        ["", *names], rows, _("Cross-equation covariance of residuals (correlations above the diagonal)")
    )
