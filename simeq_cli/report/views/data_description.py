"""How a data file was read, and its columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.data.calendars import YEARS, Calendar
from simeq_cli.data.description import ColumnSummary, DataDescription
from simeq_cli.data.timeline import Timeline
from simeq_cli.messages import Words, _, joined, pgettext
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Number

_FACTS = {
    "format": _("Format"),
    "sheet": _("Sheet"),
    "encoding": _("Encoding"),
    "delimiter": _("Column separator"),
    "decimal": _("Decimal mark"),
    "header_row": _("Header row"),
    "transpose": _("Series named by"),
}
_VALUES = {
    "text": pgettext("file format", "text"),
    "workbook": _("workbook"),
    ",": _("comma"),
    ".": pgettext("decimal mark", "point"),
    ";": _("semicolon"),
    "\t": _("tab"),
    " ": _("spaces"),
}
_STRUCTURES = {"undated": _("undated"), "time series": _("time series"), "panel": _("panel")}
_REASONS = {
    "title": _("above the header"),
    "metadata": _("units or codes under the header"),
    "comment": _("comments"),
    "note": _("notes under the table"),
    "table": _("another table"),
    "total": _("totals or summaries of other rows"),
}
_TYPES = {
    "number": pgettext("type of column", "number"),
    "text": pgettext("type of column", "text"),
    "date": pgettext("type of column", "date"),
    "mixed": pgettext("type of column", "mixed"),
}


def document(description: DataDescription) -> Document:
    title = _("Data in {source}", source=description.source)
    reading = Grid([_("How it was read"), "", _("Set by")], _reading_rows(description))
    blocks: list[Block] = [Heading(title, 1), reading]
    if description.set_aside:
        rows: list[list[Cell]] = [
            [_REASONS[rows.reason], rows.first, Number(rows.rows, "plain")] for rows in description.set_aside
        ]
        blocks.append(Grid([_("Rows set aside"), _("Starting at"), _("Rows")], rows))
    header = [_("Column"), _("Type"), _("Missing"), _("Distinct")]
    header += [_("Mean"), _("S.D."), _("Minimum"), _("Median"), _("Maximum")]
    columns = description.columns
    blocks.append(Grid(header, [[one.name, _TYPES[one.type], *_shown(one)] for one in columns]))
    tidy = Grid(ColumnSummary._fields, [[one.name, one.type, *_figures(one)] for one in columns])
    return Document(title, blocks, tidy)


def record(description: DataDescription) -> dict[str, Any]:
    timeline = description.timeline
    is_dated = timeline.kind != "undated"
    return {
        "source": description.source,
        "reading": {name: description.reading.get(name) for name in _FACTS},
        "rows": description.rows,
        "structure": timeline.kind,
        "date_columns": list(timeline.date_columns),
        "frequency": timeline.frequency if is_dated else None,
        "first": timeline.period_label(timeline.first_period) if is_dated else None,
        "last": timeline.period_label(timeline.last_period) if is_dated else None,
        "units": _count_units(timeline),
        "set_aside": [rows._asdict() for rows in description.set_aside],
        "columns": [column._asdict() for column in description.columns],
    }


def _reading_rows(description: DataDescription) -> list[list[Words]]:
    """Each fact, beside the option or command that overrides it."""
    rows: list[list[Words]] = []
    for name, label in _FACTS.items():
        if name in description.reading:
            value, option = str(description.reading[name]), "--" + name.replace("_", "-")
            shown = value if name in ("sheet", "transpose") else _VALUES.get(value, value)
            rows.append([label, shown, "" if name == "format" else option])
    timeline = description.timeline
    rows.append(
        [
            _("Rows of data"),
            str(description.rows),
            "--data-rows" if "header_row" in description.reading else "",
        ]
    )
    rows.append([_("Structure"), _STRUCTURES[timeline.kind], "setobs"])
    if timeline.date_columns:
        rows.append([_("Dated by"), joined(timeline.date_columns), "--date-column"])
    if timeline.kind != "undated":
        first, last = map(timeline.period_label, (timeline.first_period, timeline.last_period))
        is_annual = timeline.calendar == Calendar() and timeline.first_period in YEARS
        rows.append([_("Frequency"), _("annual") if is_annual else timeline.calendar.name, "setobs"])
        rows.append([_("Dates"), _("{first} to {last}", first=first, last=last), ""])
    if (units := _count_units(timeline)) is not None:
        rows.append([_("Units"), str(units), ""])
    return rows


def _count_units(timeline: Timeline) -> int | None:
    return None if timeline.units is None else len(np.unique(timeline.units))


def _figures(column: ColumnSummary) -> list[Number]:
    statistics = column.mean, column.sd, column.min, column.median, column.max
    return [Number(column.missing, "plain"), Number(column.distinct, "plain"), *map(Number, statistics)]


def _shown(column: ColumnSummary) -> list[Cell]:
    return ["" if figure.value is None else figure for figure in _figures(column)]
