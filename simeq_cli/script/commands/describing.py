"""`summary`, `corr` and `pvalue`."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE
from simeq_cli.inference.distributions import two_sided_critical, two_sided_p
from simeq_cli.messages import Message, Text, _, pgettext
from simeq_cli.report.document import Block, Cell, Grid, Lines, Number
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.library import statistics
from simeq_cli.script.library.families import family_named
from simeq_cli.script.library.values import Matrix, check_shape, columns_of, converted
from simeq_cli.script.stored_data import all_series, labels_of
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_MOST_GROUPS = 100


def _deviation(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan


def _interquartile_range(values: Floats) -> float:
    return statistics.quantile_of(values, 0.75) - statistics.quantile_of(values, 0.25)


# The columns of `summary`, by their names in `$result`. Each is computed from the values present.
_FIGURES: dict[str, tuple[Text, Callable[[Floats], float]]] = {
    "mean": (pgettext("summary", "mean"), lambda values: float(values.mean())),
    "median": (pgettext("summary", "median"), lambda values: float(np.median(values))),
    "min": (pgettext("summary", "minimum"), lambda values: float(values.min())),
    "max": (pgettext("summary", "maximum"), lambda values: float(values.max())),
    "sd": (pgettext("summary", "std. dev."), _deviation),
    "cv": (pgettext("summary", "C.V."), lambda values: float(_deviation(values) / abs(values.mean()))),
    "skewness": (pgettext("summary", "skewness"), statistics.skewness),
    "kurtosis": (pgettext("summary", "ex. kurtosis"), statistics.excess_kurtosis),
    "p5": (pgettext("summary", "5th percentile"), lambda values: statistics.quantile_of(values, 0.05)),
    "p95": (pgettext("summary", "95th percentile"), lambda values: statistics.quantile_of(values, 0.95)),
    "iqr": (pgettext("summary", "interquartile range"), _interquartile_range),
}
_SIMPLE_FIGURES = ("mean", "median", "sd", "min", "max")


def summary(session: Session, command: tree.Command) -> None:
    """Descriptive statistics of series, or of a matrix's columns. `$result` holds them."""
    names, columns = _columns(session, command)
    is_simple = "simple" in command.options
    if "by" not in command.options:
        _summarise(session, names, columns, is_simple, _title(session, command, _("Summary statistics")))
        return
    by = command.options["by"]
    if "matrix" in command.options or not by.text:
        message = Message("summary-by", "--by takes a series, and does not go with --matrix")
        raise SimeqError(message, by.span)
    groups = np.array(labels_of(session, session.series_of((by,))[0]))
    levels = sorted(set(groups.tolist()) - {""}, key=_numbers_first)
    if len(levels) > _MOST_GROUPS:
        message = Message(
            "too-many-groups",
            "{name} has more than {limit} values to group by",
            name=by.text,
            limit=_MOST_GROUPS,
        )
        raise SimeqError(message, by.span)
    for level in levels:
        inside = groups == level
        title = _("{name} = {level} (n = {rows})", name=by.text, level=level, rows=int(inside.sum()))
        _summarise(session, names, columns[inside], is_simple, title)


def _numbers_first(label: str) -> tuple[float, str]:
    try:
        return float(label), ""
    except ValueError:
        return math.inf, label


def _summarise(session: Session, names: Sequence[str], columns: Floats, is_simple: bool, title: Text) -> None:
    keys = list(_SIMPLE_FIGURES if is_simple else _FIGURES)
    figures = np.full((len(names), len(keys)), np.nan)
    with np.errstate(all="ignore"):
        for row, column in zip(figures, columns.T, strict=True):
            if len(values := statistics.present(column)):
                row[:] = [_FIGURES[key][1](values) for key in keys]
    figures[np.isinf(figures)] = np.nan
    missing = np.isnan(columns).sum(axis=0)
    if is_simple:
        session.result = Matrix(figures, keys, names)
    else:
        session.result = Matrix(np.column_stack([figures, missing]), [*keys, "missing"], names)
    header = [_FIGURES[key][0] for key in keys]
    rows: list[list[Cell]] = [
        [name, *map(Number, row)] for name, row in zip(names, figures.tolist(), strict=True)
    ]
    if missing.any() or not is_simple:
        header.append(pgettext("summary", "missing"))
        for cells, count in zip(rows, missing.tolist(), strict=True):
            cells.append(Number(count, "plain"))
    session.show([Grid(["", *header], rows, title)])


def corr(session: Session, command: tree.Command) -> None:
    """Correlations, each over the rows that have both values. `$result` holds them."""
    names, columns = _columns(session, command)
    if len(names) < 2:
        raise SimeqError(Message("corr-needs-two", "corr needs at least two series"))
    check_shape(len(names), len(names))
    if "uniform" in command.options:
        columns = columns[~np.isnan(columns).any(axis=1)]
    by_rank = "spearman" in command.options
    correlations = np.empty((len(names), len(names)))
    for row, column in zip(*np.tril_indices(len(names)), strict=True):
        x, y = statistics.paired("corr", columns[:, row], columns[:, column])
        if by_rank:
            x, y = statistics.ranks_of(x), statistics.ranks_of(y)
        correlations[row, column] = correlations[column, row] = statistics.correlation(x, y)
    session.result = Matrix(correlations, names, names)
    rows: list[list[Cell]] = []
    for position, name in enumerate(names):
        cells = [
            Number(value, "ratio", decimals=4) for value in correlations[position, : position + 1].tolist()
        ]
        rows.append([name, *cells, *([""] * (len(names) - position - 1))])
    title = _title(session, command, _("Rank correlations") if by_rank else _("Correlations"))
    session.show([Grid(["", *names], rows, title, _correlation_notes(columns, float(correlations[0, 1])))])


def _correlation_notes(columns: Floats, first: float) -> list[Text]:
    """The test of a lone pair's correlation, or the size past which any is significant."""
    known = (~np.isnan(columns)).astype(float)
    counts = (known.T @ known)[np.tril_indices(columns.shape[1], -1)]
    if np.ptp(counts):
        return [_("Each correlation is over the rows that have both values.")]
    df = int(counts[0]) - 2
    if df < 1:
        return []
    if len(counts) == 1 and abs(first) < 1:
        ratio = first * math.sqrt(df / (1 - first**2))
        note = _(
            "Test of no correlation: t({df}) = {ratio:.6g}, two-sided p-value {p:.4g}",
            df=df,
            ratio=ratio,
            p=two_sided_p(ratio, df),
        )
        return [note]
    critical = two_sided_critical(0.95, df)
    size = critical / math.sqrt(df + critical**2)
    return [_("The two-sided 5% critical value is {size:.4f}, for {rows} rows.", size=size, rows=df + 2)]


def _columns(session: Session, command: tree.Command) -> tuple[list[str], Floats]:
    """The names and values of the command's series, of all the numeric ones, or of its --matrix."""
    if "matrix" in command.options:
        matrix = converted(session.value_of(command.options["matrix"]), "matrix", session)
        assert isinstance(matrix, Matrix)
        numbers = range(1, matrix.values.shape[1] + 1)
        return list(matrix.column_names or map(str, numbers)), matrix.values
    members = session.series_of(command.terms) if command.terms else all_series(session, with_text=False)
    members = [member for member in members if member is not ONE]
    return [session.name_of(member) for member in members], columns_of(session, members)


def _title(session: Session, command: tree.Command, subject: Text) -> Text:
    if "matrix" in command.options or not len(session.rows):
        return subject
    first, last = (session.timeline.label(row) for row in session.rows[[0, -1]])
    return _(
        "{subject}, from {first} to {last} (n = {rows})",
        subject=subject,
        first=first,
        last=last,
        rows=len(session.rows),
    )


def pvalue(session: Session, command: tree.Command) -> None:
    """The areas to either side of a value, as in `pvalue F 2 17 3.5`."""
    from simeq_cli.script.library import distributions

    if len(command.words) < 2:
        message = Message("pvalue-words", "pvalue needs a distribution, its parameters and a value")
        raise SimeqError(message, hint=_("write, for example: pvalue F 2 17 3.5"))
    code = command.words[0].text
    family = family_named(code, distributions.FAMILIES)
    *parameters, value = numbers = [session.number(word) for word in command.words[1:]]
    right, left = (
        tail(session, code, *numbers) for tail in (distributions.upper_tail, distributions.lower_tail)
    )
    assert isinstance(right, float) and isinstance(left, float)
    symbol = {"normal": "N(0, 1)", "chi-square": "χ²", "t": "t", "F": "F"}.get(family, code)
    if parameters:
        symbol += f"({', '.join(f'{parameter:g}' for parameter in parameters)})"
    lines = [
        _(
            "{distribution}: the area to the right of {value:g} is {right:g}, and to the left {left:g}",
            distribution=symbol,
            value=value,
            right=right,
            left=left,
        )
    ]
    if family in ("normal", "t"):
        lines.append(_("The two-sided p-value is {p:g}", p=2 * min(left, right)))
    blocks: list[Block] = [Lines(lines)]
    session.show(blocks)


COMMANDS = {
    "summary": Entry(summary, options=("simple", "by=", "matrix=")),
    "corr": Entry(corr, options=("uniform", "spearman", "matrix=")),
    "pvalue": Entry(pvalue, only_reports=True),
}
