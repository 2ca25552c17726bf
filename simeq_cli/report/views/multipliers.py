"""Roots and multipliers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.dynamics.linear_dynamics import period
from simeq_cli.dynamics.multipliers import Multipliers, Response
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.messages import Text, Words, _, joined, pgettext
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common

if TYPE_CHECKING:
    from simeq_cli.report.charts import Chart, Line

_TITLE = _("Multipliers")
_KINDS = {"interim": pgettext("multiplier", "interim"), "cumulative": pgettext("multiplier", "cumulative")}


def document(result: Multipliers) -> Document:
    lines = [] if result.estimate is None else common.provenance(result.estimate)
    blocks: list[Block] = [Heading(_TITLE, 1), Lines([*lines, *_about(result)])]
    if result.roots:
        blocks.append(_roots(result))
    for name in result.interim:
        if result.is_static:
            blocks.append(_impacts(result, name))
        else:
            blocks += [_table(result, name, column) for column in range(len(result.endogenous))]
    if not result.interim:
        blocks.append(Lines([_("The model has no exogenous variable but the constant.")]))
    return Document(_TITLE, blocks, _tidy(result))


def record(result: Multipliers) -> dict[str, Any]:
    roots = [{"real": r.real, "imag": r.imag, "modulus": abs(r), "period": period(r)} for r in result.roots]
    return {
        "method": result.estimate and result.estimate.method,
        "stable": result.stable,
        "roots": roots,
        "baseline": result.baseline and result.baseline._asdict(),
        "interim": _records(result, "interim"),
        "cumulative": _records(result, "cumulative"),
        "long_run": None if result.long_run is None else _records(result, "long_run"),
    }


def chart(result: Multipliers) -> Chart:
    """A row of panels for each endogenous variable."""
    from simeq_cli.report.charts import Chart, PathPanel

    panels = []
    for column, variable in enumerate(result.endogenous):
        for name, interim in result.interim.items():
            lines = [
                _line(result, "cumulative", name, column, _("lasting change (cumulative)"), "estimate"),
                _line(result, "interim", name, column, _("one-period change (interim)"), "alternative"),
            ]
            title = _("{exogenous} → {endogenous}", exogenous=name, endogenous=variable)
            horizons = [str(horizon) for horizon in range(len(interim.estimates))]
            panels.append(PathPanel(title, horizons, lines, True, _("periods after the change")))
    parts: list[Words] = []
    if result.estimate is not None:
        method, level = common.short_title(result.estimate), common.percent(result.estimate.options.coverage)
        parts.append(_("{method}, with {level} confidence bands", method=method, level=level))
    if result.baseline is not None:
        parts.append(_("along the baseline from {date}", date=result.baseline.dates[0]))
    if result.baseline is not None and result.baseline.percent:
        parts.append(_("in % of the baseline"))
    across = len(result.interim) if len(result.endogenous) > 1 and len(result.interim) > 1 else None
    return Chart(
        _TITLE,
        joined(parts, "; "),
        panels,
        across,
        _("choose what to draw with --exogenous and --endogenous"),
    )


def _responses(result: Multipliers, kind: str) -> Mapping[str, Response]:
    return {"interim": result.interim, "cumulative": result.cumulative, "long_run": result.long_run or {}}[
        kind
    ]


def _figures(result: Multipliers, kind: str, name: str) -> dict[str, Floats]:
    """By their keys in JSON and CSV."""
    figures = dict(zip(("estimate", "std_error"), _responses(result, kind)[name], strict=True))
    if (kind, name) in result.intervals:
        figures["ci_low"], figures["ci_high"] = result.intervals[kind, name]
    return figures


def _records(result: Multipliers, kind: str) -> dict[str, dict[str, Any]]:
    records: dict[str, dict[str, Any]] = {}
    for name in _responses(result, kind):
        figures, records[name] = _figures(result, kind, name), {}
        for column, variable in enumerate(result.endogenous):
            own = np.stack([values[..., column] for values in figures.values()], axis=-1).tolist()
            if kind == "long_run":
                records[name][variable] = dict(zip(figures, own, strict=True))
            else:
                keys = ["horizon", *figures]
                records[name][variable] = [
                    dict(zip(keys, [h, *row], strict=True)) for h, row in enumerate(own)
                ]
    return records


def _tidy(result: Multipliers) -> Grid:
    keys = ["estimate", "std_error", "ci_low", "ci_high"] if result.intervals else ["estimate", "std_error"]
    rows: list[list[Cell]] = []
    for kind in ("interim", "cumulative", "long_run"):
        for exogenous, paths in _records(result, kind).items():
            for endogenous, path in paths.items():
                points = [path] if kind == "long_run" else path
                for point in points:
                    labels = [kind, exogenous, endogenous, str(point.get("horizon", ""))]
                    rows.append([*labels, *(Number(point[key]) for key in keys)])
    return Grid(["kind", "exogenous", "endogenous", "horizon", *keys], rows)


def _about(result: Multipliers) -> list[Text]:
    if result.baseline is not None:
        first, last = result.baseline.dates[0], result.baseline.dates[-1]
        lines = [
            _(
                "These are derivatives along the dynamic solution from {first} to {last}.",
                first=first,
                last=last,
            )
        ]
        if result.baseline.track:
            lines.append(_("Add-factors make the baseline equal the data."))
        return [*lines, *(_("Scenario: {line}", line=text) for text in result.baseline.scenarios)]
    if result.is_static:
        return [_("The model has no lags, so the impact of a change is its whole effect.")]
    if not result.roots:
        return [_("The model is stable: no endogenous variable feeds back through its lags.")]
    modulus = abs(result.roots[0])
    if result.stable:
        return [_("The model is stable: its largest root has modulus {modulus:.4g}.", modulus=modulus)]
    return [
        _(
            "The model is not stable: its largest root has modulus {modulus:.4g}. "
            "Effects never settle, so there are no long-run multipliers.",
            modulus=modulus,
        )
    ]


def _roots(result: Multipliers) -> Grid:
    rows: list[list[Cell]] = []
    for number, root in enumerate(result.roots, 1):
        cycle = period(root)
        rows.append(
            [
                str(number),
                Number(root.real),
                Number(root.imag),
                Number(abs(root)),
                Number(cycle) if cycle else "",
            ]
        )
    header: list[Words] = ["", _("real"), _("imaginary"), _("modulus"), _("period of cycle")]
    return Grid(header, rows, _("Roots of the companion matrix"))


def _columns(result: Multipliers, kind: str, name: str, label: Words) -> list[tuple[Words, Floats]]:
    """The headings and figures of one kind of multiplier. A bootstrap's interval takes its error's place."""
    figures = _figures(result, kind, name)
    columns = [(label, figures["estimate"])]
    if result.estimate is not None and "ci_low" in figures:
        level = common.percent(result.estimate.options.coverage)
        to = pgettext("column of a forecast", "to")
        columns += [(_("{level} from", level=level), figures["ci_low"]), (to, figures["ci_high"])]
    elif result.estimate is not None:
        columns.append((_("std. error"), figures["std_error"]))
    return columns


def _table(result: Multipliers, name: str, column: int) -> Grid:
    columns = [pair for kind, label in _KINDS.items() for pair in _columns(result, kind, name, label)]
    rows: list[list[Cell]] = []
    for horizon in range(len(result.interim[name].estimates)):
        label = str(horizon) if horizon else _("0 (impact)")
        rows.append([label, *(Number(float(values[horizon, column])) for heading, values in columns)])
    breaks = []
    if result.long_run:
        settled = [
            Number(float(values[column])) for heading, values in _columns(result, "long_run", name, "")
        ]
        breaks.append(len(rows))
        rows.append([_("long run"), *("" for cell in settled), *settled])
    names = {"endogenous": result.endogenous[column], "exogenous": name}
    title = _("Effect on {endogenous} of one more unit of {exogenous}", **names)
    if result.baseline is not None and result.baseline.percent:
        title = _("Effect on {endogenous}, in % of its baseline, of one more unit of {exogenous}", **names)
    return Grid([_("horizon"), *(heading for heading, values in columns)], rows, title, breaks=breaks)


def _impacts(result: Multipliers, name: str) -> Grid:
    columns = _columns(result, "interim", name, _("multiplier"))
    rows: list[list[Cell]] = []
    for column, variable in enumerate(result.endogenous):
        rows.append([variable, *(Number(float(values[0, column])) for heading, values in columns)])
    title = _("Effect of one more unit of {exogenous}", exogenous=name)
    return Grid(["", *(heading for heading, values in columns)], rows, title)


def _line(
    result: Multipliers,
    kind: str,
    name: str,
    column: int,
    label: Text,
    role: Literal["estimate", "alternative"],
) -> Line:
    from simeq_cli.report.charts import Line

    figures = {key: values[:, column] for key, values in _figures(result, kind, name).items()}
    values = figures["estimate"]
    if result.estimate is None:
        return Line(label, values, role)
    margins = two_sided_critical(result.estimate.options.coverage, None) * figures["std_error"]
    return Line(
        label, values, role, figures.get("ci_low", values - margins), figures.get("ci_high", values + margins)
    )
