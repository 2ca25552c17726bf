"""The data of a script as the text of a CSV file or of a gretl data file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.timeline import Timeline
from simeq_cli.expressions.series import ONE, Column, Series
from simeq_cli.report.document import Cell, Grid
from simeq_cli.report.writers import csv
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


class StoredData(NamedTuple):
    """Columns of numbers or of text, for these `rows` of a timeline."""

    columns: Mapping[str, Floats | list[str]]
    timeline: Timeline
    rows: Ints


def all_series(session: Session, with_text: bool) -> list[Series]:
    """Every series, in the order of their numbers, without the constant."""
    scope = session.scope
    members = session.series_of(
        tuple(Word(name, session.line) for name in scope.numbered if name in scope.series)
    )
    return [member for member in members if member is not ONE and (with_text or not scope.is_text(member))]


def cells_of(session: Session, series: Series) -> Floats | list[str]:
    """The values in the sample: numbers, or the text of a file's column of words."""
    if isinstance(series, Column) and session.scope.is_text(series):
        texts = session.data.table.texts(series.name)
        return [texts[row] for row in session.rows]
    return session.values(series)[session.rows]


def labels_of(session: Session, series: Series) -> list[str]:
    """The values in the sample as text, which is empty where one is missing."""
    return _as_text(cells_of(session, series), missing="")


def as_csv(data: StoredData, with_labels: bool, with_header: bool) -> str:
    """At full precision. Dates, or the names of the rows, come first in a column `obs`."""
    columns = {name: _as_text(cells, "NA") for name, cells in data.columns.items()}
    timeline = data.timeline
    if with_labels and "obs" not in columns and (timeline.kind == "time series" or timeline.row_names):
        # 1950Q1 and 1950M01 are read as dates anywhere, where a spreadsheet takes 1950:1 for a time.
        letter = {4: "Q", 12: "M"}.get(timeline.frequency, ":")
        columns = {"obs": [timeline.label(row).replace(":", letter) for row in data.rows], **columns}
    rows: list[Sequence[Cell]] = list(zip(*columns.values(), strict=True))
    text = csv.write(Grid(list(columns), rows))
    return text if with_header else text.partition("\n")[2]


def as_gdt(data: StoredData) -> str:
    """gretl's XML format. A column of text is stored as codes, with a table of their strings."""
    structure, is_labelled = _structure(data)
    columns, string_tables = [], []
    for name, cells in data.columns.items():
        if isinstance(cells, list):
            codes = {text: str(code) for code, text in enumerate(dict.fromkeys(filter(None, cells)), 1)}
            quoted = " ".join('"' + text.replace('"', '\\"') + '"' for text in codes)
            opening = f'<valstrings owner="{escape(name)}" count="{len(codes)}">'
            string_tables.append(f"{opening}{escape(quoted, quote=False)}</valstrings>")
            columns.append([codes.get(text, "NA") for text in cells])
        else:
            columns.append(_as_text(cells, "NA"))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<gretldata version="1.4" name="data" {structure}>']
    lines.append(f'<variables count="{len(columns)}">')
    lines += [f'<variable name="{escape(name)}"/>' for name in data.columns]
    lines += ["</variables>", f'<observations count="{len(data.rows)}" labels="{str(is_labelled).lower()}">']
    for row, values in zip(data.rows, zip(*columns, strict=True), strict=True):
        label = f' label="{escape(data.timeline.label(row))}"' if is_labelled else ""
        lines.append(f"<obs{label}>{' '.join(values)}</obs>")
    lines.append("</observations>")
    if string_tables:
        lines += [f'<string-tables count="{len(string_tables)}">', *string_tables, "</string-tables>"]
    return "\n".join([*lines, "</gretldata>", ""])


def _structure(data: StoredData) -> tuple[str, bool]:
    """The attributes that date the rows, and whether each row needs a label besides.

    Rows that are neither one run of periods nor a balanced panel are stored as undated, with their labels.
    """
    timeline, rows = data.timeline, data.rows
    periods = timeline.periods[rows]
    first, last = timeline.period_label(periods.min()), timeline.period_label(periods.max())
    span = int(np.ptp(periods)) + 1
    if timeline.kind == "time series" and span == len(rows) and timeline.calendar.step == 1:
        return (
            f'frequency="{timeline.frequency}" startobs="{first}" endobs="{last}" type="time-series"',
            False,
        )
    if timeline.units is not None and span * len(np.unique(timeline.units[rows])) == len(rows):
        ends = f'startobs="1:{1:0{len(str(span))}}" endobs="{len(rows) // span}:{span}"'
        return f'frequency="{span}" {ends} type="stacked-time-series"', False
    is_labelled = timeline.kind != "undated" or bool(timeline.row_names)
    return f'frequency="1" startobs="1" endobs="{len(rows)}" type="cross-section"', is_labelled


def _as_text(cells: Floats | list[str], missing: str) -> list[str]:
    if isinstance(cells, list):
        return cells
    return [
        repr(cell + 0.0).removesuffix(".0") if math.isfinite(cell) else missing for cell in cells.tolist()
    ]
