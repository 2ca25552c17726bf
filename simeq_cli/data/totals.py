"""Rows that are no observations but totals, or other statistics, of the rest.

Such a row is known by its arithmetic, in a table of any format and size. If its label says the same it is
left out; otherwise it is kept, with a warning.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.date_columns import as_written
from simeq_cli.data.sums import agree, is_mean, is_telling, sum_rows
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.body import rows_place
from simeq_cli.readers.memory import SelectedRows
from simeq_cli.readers.spellings import may_be_date
from simeq_cli.readers.table import LABEL_COLUMNS, Labels, SetAside, Table

_TOTAL = r"(?:grand |gran |sub[- ]?)?total(?:s|es)?|sumas?|sum"
_AVERAGE = r"mean|average|avg\.?|promedios?"
_OTHER = r"medias?|mediana?|varian(?:ce|za)|count|recuento|n|m[aá]x(?:imum|imo|\.)?|m[ií]n(?:imum|imo|\.)?"
_SPREAD = r"s\.?d\.?|std\.?|(?:std?\.?|standard) ?dev\S*|desv\S* ?(?:t[ií]p|est)\S*"
# A statistic's name and nothing else, unless a span of years.
_STATISTIC = rf"(?i)(?:{_TOTAL}|{_AVERAGE}|{_OTHER}|{_SPREAD})(?: general| [-–/\d() ato]{{4,}})?:?"
_TOTAL_WORD, _AVERAGE_WORD = (rf"(?i)(?<!\w)(?:{words})(?!\w)" for words in (_TOTAL, _AVERAGE))
_JUDGED_COLUMNS = 24
_GLANCE = 8
_MOST_LABELS = 200
_NEAR = 0.25  # in standard deviations: a published average may be weighted
_CLOSE = 0.05


class WithoutTotals(SelectedRows):
    """A table without the rows that both label and arithmetic show to be summaries."""

    def __init__(self, table: Table, is_confirmed: bool) -> None:
        super().__init__(table, None)
        self._is_confirmed = is_confirmed

    @cached_property
    def rows(self) -> Ints | None:
        table = self._table
        with np.errstate(all="ignore"):
            found = _closing_statistics(table)
            found = sorted({*found, *_labelled_totals(table, found)})
        if not found:
            return None
        first = table.place(found[0])
        message = Message(
            "total-rows",
            "{place}: taken for a total or a summary of other rows, and left out",
            place=rows_place(table.source, first, len(found)),
        )
        hint = _("--totals=drop confirms this, and --totals=keep reads it as data")
        if not self._is_confirmed:
            self.warnings.append(Diagnostic(message, hint=hint))
        self.reading.set_aside.append(SetAside("total", first, len(found)))
        return np.delete(np.arange(table.size), found)

    def labels(self, name: str) -> Labels:
        """The label of a total stays among the levels, since a script may name it to leave it out."""
        levels, codes = self._table.labels(name)
        return Labels(levels, codes if self.rows is None else codes[self.rows])


def kept_summaries(table: Table, columns: Mapping[str, Floats]) -> list[tuple[list[int], str | None]]:
    """Groups of rows that may be summaries of the `columns`, each with the column that labels it, if any."""
    values = list(columns.values())[:_JUDGED_COLUMNS]
    with np.errstate(all="ignore"):
        return [*_labelled_units(table, values), (sum_rows(values), None)]


def summary_warning(
    table: Table, columns: Mapping[str, Floats], rows: list[int], by: str | None
) -> Diagnostic:
    """`rows` are a group from `kept_summaries`, and the hint is a line that leaves out the first."""
    first = rows[0]
    if by is not None:
        levels, codes = table.labels(by)
        condition = f'{as_written(by)} != "{levels[codes[first]]}"'
    else:
        name = min(columns, key=lambda name: np.count_nonzero(columns[name] == columns[name][first]))
        condition = f"{as_written(name)} != {repr(float(columns[name][first])).removesuffix('.0')}"
    message = Message(
        "possible-total",
        "{place}: used as an observation, but it looks like a total or a summary of other rows",
        place=rows_place(table.source, table.place(first), len(rows)),
    )
    hint = _(
        "if it is not, give --totals=keep; if it is, write: smpl {condition} --restrict", condition=condition
    )
    return Diagnostic(message, hint=hint)


def _label_columns(table: Table) -> Iterator[tuple[str, Labels]]:
    """The leading columns that hold words, or whole numbers with a word or a gap among them."""
    for position, name in enumerate(table.names[:LABEL_COLUMNS]):
        if not table.is_text(name):
            if position > 0 or not _is_key(table.preview(name, _GLANCE)):
                continue
            with suppress(SimeqError):
                if not np.isnan(table.unchecked_numbers(name)).any():
                    continue
        with suppress(SimeqError):  # a column that the model does not use may be unreadable
            yield name, table.labels(name)


def _is_key(cells: Sequence[str]) -> bool:
    """Whether cells are mostly dates, or a count."""
    counts = [int(cell) for cell in cells if cell.isdecimal()]
    steps = int(np.count_nonzero(np.abs(np.diff(counts)) == 1))
    return 2 * max(sum(map(may_be_date, cells)), steps) > len(cells)


def _measurements(table: Table, labelled_by: str) -> list[Floats]:
    """The first columns of numbers, whether the model uses them or not."""
    names = [name for name in table.names if name != labelled_by and not table.is_text(name)]
    names = [name for name in names if any(table.preview(name))][:_JUDGED_COLUMNS]
    table.load(names)
    columns = []
    for name in names:
        with suppress(SimeqError):
            columns.append(table.unchecked_numbers(name))
    return columns


def _closing_statistics(table: Table) -> list[int]:
    """The last rows, if each has a label such as Total, Mean or SD, and one is the sum or the mean."""
    for name, (levels, codes) in _label_columns(table):
        start = table.size
        while start > 2 and codes[start - 1] >= 0 and re.fullmatch(_STATISTIC, levels[codes[start - 1]]):
            if np.count_nonzero(codes == codes[start - 1]) > 1:  # a category
                break
            start -= 1
        columns = _measurements(table, name) if start < table.size else []
        for row in range(start, table.size):
            pairs = [(values[row], values[:start]) for values in columns]
            label = levels[codes[row]]
            is_sum = any(agree(values[row], np.nansum(values[:start], keepdims=True)) for values in columns)
            # The total of rates is their mean; but Total and Media are names too, so they must fit closely.
            margin = _NEAR if re.match(f"(?i){_AVERAGE}", label) else _CLOSE
            if re.match(f"(?i){_TOTAL}|{_AVERAGE}|media", label) and (is_sum or is_mean(pairs, margin)):
                return list(range(start, table.size))
    return []


def _with_word(labels: Labels, pattern: str) -> list[int]:
    """The codes of the labels that have a word."""
    if not re.search(pattern, "\n".join(labels.levels)):
        return []
    return [code for code, level in enumerate(labels.levels) if re.search(pattern, level)]


def _labelled_totals(table: Table, closing: list[int]) -> Iterator[int]:
    """The rows that are labelled as totals, or not at all, and add up the others or a run next to them."""
    for name, labels in _label_columns(table):
        named = _with_word(labels, _TOTAL_WORD)
        is_total = np.isin(labels.codes, [*named, -1] if name == table.names[0] else named)
        if not 0 < np.count_nonzero(is_total) <= table.size / 2:
            continue
        # A label that recurs, such as the nation among its regions, is a unit that a script may choose.
        counts = np.bincount(labels.codes + 1)[1:]
        units = [code for code in named if counts[code] > 1 and labels.levels[code][:3].lower() != "sub"]
        rows = np.flatnonzero(is_total & ~np.isin(labels.codes, units))
        if not len(rows) or not (columns := _measurements(table, name)):
            continue
        is_total[closing] = True
        values = np.nan_to_num(np.column_stack(columns))
        everything = values[~is_total].sum(axis=0)
        bounds = np.concatenate([[-1], np.flatnonzero(is_total), [table.size]])
        for row, at in zip(rows.tolist(), np.searchsorted(bounds, rows), strict=True):
            runs = values[bounds[at - 1] + 1 : row], values[row + 1 : bounds[at + 1]]
            sums = everything, *(run.sum(axis=0) for run in runs if len(run) > 1)
            if any(_adds_up(values[row], total) for total in sums):
                yield row


def _adds_up(values: Floats, sums: Floats) -> bool:
    telling = np.count_nonzero(is_telling(values))
    return bool(np.count_nonzero(agree(values, sums)) >= max(min(2, len(values)), telling / 3))


def _labelled_units(table: Table, columns: list[Floats]) -> Iterator[tuple[list[int], str]]:
    """The rows of a label such as `Total Nacional` or `OECD average`, if together they are about that."""
    for name, labels in _label_columns(table):
        totals, averages = _with_word(labels, _TOTAL_WORD), _with_word(labels, _AVERAGE_WORD)
        if not totals and not averages:
            continue
        is_plain: Flags = ~np.isin(labels.codes, [*totals, *averages])
        for code in (*totals, *averages)[:_MOST_LABELS]:
            rows = np.flatnonzero(labels.codes == code)
            if code in totals:
                sums = np.array([[np.nansum(its[rows]), np.nansum(its[is_plain])] for its in columns])
                is_summary = bool(agree(sums[:, 0], sums[:, 1]).any())
            elif len(rows) == 1:
                is_summary = is_mean([(its[rows[0]], its[is_plain]) for its in columns], _NEAR)
            else:
                is_summary = False
            if is_summary:
                yield rows.tolist(), name
