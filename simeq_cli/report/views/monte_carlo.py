"""A Monte Carlo experiment: each method's bias, spread and coverage, and a picture of its estimates."""

from __future__ import annotations

import math
from typing import Any

from simeq_cli.classroom.monte_carlo import MonteCarlo, SimulatedCoefficient, SimulatedEquation
from simeq_cli.messages import Text, Words, _, listing, pgettext
from simeq_cli.options import method_label
from simeq_cli.report.charts import Chart, DistributionPanel, Draws
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common

_FIGURES = ("truth", "mean", "bias", "median", "sd", "rmse", "coverage")

ByMethod = dict[str, SimulatedEquation]


def document(result: MonteCarlo) -> Document:
    title = _title(result)
    blocks: list[Block] = [Heading(title, 1), Lines(_design(result))]
    for name, by_method in _equations(result).items():
        blocks += [Heading(_("Equation {equation}", equation=name)), _table(by_method)]
    blocks.append(Lines(_key(result)))
    tidy: list[list[Cell]] = [
        [method.method, equation.name, c.name, *(Number(getattr(c, figure)) for figure in _FIGURES)]
        for method in result.results
        for equation in method.equations
        for c in equation.coefficients
    ]
    return Document(title, blocks, Grid(["method", "equation", "term", *_FIGURES], tidy))


def record(result: MonteCarlo) -> dict[str, Any]:
    def figures(coefficient: SimulatedCoefficient) -> dict[str, Any]:
        return {key: getattr(coefficient, key) for key in ("name", *_FIGURES)}

    return {
        "name": result.truth.name,
        "truth": result.truth.method,
        "draws": result.draws,
        "seed": result.seed,
        "level": result.truth.options.coverage,
        "nobs": result.truth.nobs,
        "dynamic": result.is_dynamic,
        "supplied": result.supplied,
        "results": [
            {
                "method": method.method,
                "failed": method.failed,
                "equations": [
                    {"name": equation.name, "coefficients": list(map(figures, equation.coefficients))}
                    for equation in method.equations
                ],
            }
            for method in result.results
        ],
    }


def chart(result: MonteCarlo) -> Chart:
    """A panel for each coefficient that varies, with a histogram for each method."""
    panels = []
    for name, by_method in _equations(result).items():
        for simulated in zip(*(equation.coefficients for equation in by_method.values()), strict=True):
            if all(coefficient.coverage is None for coefficient in simulated):
                continue
            draws = [Draws(method_label(m), c.draws) for m, c in zip(by_method, simulated, strict=True)]
            title = _("{equation}: {term}", equation=name, term=simulated[0].name)
            panels.append(DistributionPanel(title, draws, simulated[0].truth, _("true value")))
    subtitle = _("{draws} samples of {rows} rows", draws=result.draws, rows=result.truth.nobs)
    return Chart(_title(result), subtitle, panels, narrowing=_("choose equations with --equation"))


def _title(result: MonteCarlo) -> Text:
    name = result.truth.name
    return _("Monte Carlo experiment, {system}", system=name) if name else _("Monte Carlo experiment")


def _design(result: MonteCarlo) -> list[Text]:
    truth = result.truth
    lines = [
        _(
            "True model: the estimates by {method}, using {observations}",
            method=common.short_title(truth),
            observations=common.observations(truth.sample, truth.nobs),
        ),
        _("Samples: {draws}, with seed {seed}", draws=result.draws, seed=result.seed),
        _("Each keeps the exogenous data, and has normal disturbances with the residuals' covariance."),
    ]
    if result.is_dynamic:
        lines.append(
            _("The model is solved period by period, so its lagged endogenous variables are drawn too.")
        )
    if result.supplied:
        lines.append(
            _(
                "Drawn from a reduced form by OLS, for want of an equation: {names}",
                names=listing(result.supplied),
            )
        )
    return lines


def _equations(result: MonteCarlo) -> dict[str, ByMethod]:
    found: dict[str, ByMethod] = {}
    for method in result.results:
        for equation in method.equations:
            found.setdefault(equation.name, {})[method.method] = equation
    return found


def _table(by_method: ByMethod) -> Grid:
    """For each coefficient, a row with its true value and then a row for each method."""
    header: list[Words] = ["", "", _("mean"), _("bias"), _("median"), _("s.d."), _("RMSE"), _("coverage")]
    rows: list[list[Cell]] = []
    breaks = []
    for simulated in zip(*(equation.coefficients for equation in by_method.values()), strict=True):
        breaks.append(len(rows))
        truth = pgettext("row of a coefficient's true value", "true")
        rows.append([simulated[0].name, truth, Number(simulated[0].truth, "ratio"), "", "", "", "", ""])
        for method, c in zip(by_method, simulated, strict=True):
            # More than four digits would only show the simulation's noise.
            figures = [Number(figure, "ratio") for figure in (c.mean, c.bias, c.median, c.sd, c.rmse)]
            rows.append(["", method_label(method), *figures, Number(c.coverage, "ratio", decimals=3)])
    notes = []
    if erratic := [method_label(method) for method, equation in by_method.items() if equation.heavy_tails]:
        notes.append(
            _(
                "By {methods} these estimates have no finite variance, so a few draws can sway the mean, the"
                " s.d. and the RMSE. The median is steadier.",
                methods=listing(erratic),
            )
        )
    return Grid(header, rows, notes=notes, stubs=2, breaks=breaks[1:])


def _key(result: MonteCarlo) -> list[Text]:
    level = result.truth.options.coverage
    return [
        _("Bias is the mean less the true value. RMSE is the root mean squared error."),
        _(
            "Coverage is the share of {level} intervals that hold the true value. Chance alone moves it by up"
            " to {margin:.2g}.",
            level=common.percent(level),
            margin=2 * math.sqrt(level * (1 - level) / result.draws),
        ),
    ]
