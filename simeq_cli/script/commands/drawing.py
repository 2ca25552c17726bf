"""`gnuplot`: scatter plots and time series, drawn by simeq's own charts. gnuplot itself is never run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Clock, Named, Series
from simeq_cli.messages import Message, _, alternatives
from simeq_cli.report import plotting
from simeq_cli.report.charts import Chart, Line, PathPanel, Points, ScatterPanel
from simeq_cli.script import written_files
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.library.values import Matrix, columns_of, converted, whole
from simeq_cli.script.stored_data import labels_of
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_SUFFIXES = (".png", ".svg", ".pdf")
_JOINING = ("with-lines", "with-lp", "with-steps", "with-impulses")
_DEGREES = {"none": 0, "linear": 1, "quadratic": 2, "cubic": 3}  # of the polynomial that --fit draws
_MOST_SETS = 20  # of points or lines in one picture
_SETTING = re.compile(r"""set\s+(title|xlabel|ylabel)\s+(["'])(.*?)\2""")


def gnuplot(session: Session, command: tree.Command) -> None:
    """Draw series against the last one named, or against time, in the file of --output."""
    output = command.options.get("output")
    if output is None or not output.text.lower().endswith(_SUFFIXES):
        message = Message("plot-skipped", "gnuplot is skipped where it names no PNG, SVG or PDF file")
        session.warn(message, command.span, _("to draw it, add for example --output=plot.png"))
        return
    if not session.writes_files:
        return
    path = written_files.target_of(session, output, _SUFFIXES)
    plotting.check_plot_target(path)
    literal = command.options["literal"].text if "literal" in command.options else ""
    texts = {match[1]: match[3] for match in _SETTING.finditer(literal)}
    panel = _panel(session, command)
    if "xlabel" in texts:
        panel = panel._replace(x_label=texts["xlabel"])
    if "ylabel" in texts and isinstance(panel, ScatterPanel):
        panel = panel._replace(y_label=texts["ylabel"])
    elif "ylabel" in texts:
        panel = panel._replace(title=texts["ylabel"])
    plotting.save_chart(Chart(texts.get("title", ""), "", [panel]), path)


def _panel(session: Session, command: tree.Command) -> PathPanel | ScatterPanel:
    over_time, groups = "time-series" in command.options, None
    if "matrix" in command.options:
        names, columns = _of_matrix(session, command)
        ticks = [str(row) for row in range(1, len(columns) + 1)]
    else:
        members = session.series_of(command.terms)
        if "dummy" in command.options:
            if len(members) != 3 or over_time:
                raise SimeqError(
                    Message("plot-groups", "with --dummy, gnuplot takes y, x and the series of groups")
                )
            by = members.pop()
            groups = [f"{session.name_of(by)} = {label}" if label else "" for label in labels_of(session, by)]
        elif not over_time and len(members) > 1 and _is_time(members[-1]):
            over_time, members = True, members[:-1]
        names, columns = [session.name_of(member) for member in members], columns_of(session, members)
        ticks = [session.timeline.label(row) for row in session.rows] if over_time else []
    if len(names) < (1 if over_time else 2):
        message = Message("plot-series", "gnuplot needs a series for each axis, or --time-series")
        raise SimeqError(message, hint=_("write, for example: gnuplot y x --output=plot.png"))
    _check_count(len(names) if groups is None else len(set(groups)))
    if not over_time:
        return _scatter(command, names, columns, groups)
    lines = [Line(name, column, "series") for name, column in zip(names, columns.T, strict=True)]
    title = names[0] if len(names) == 1 else ""
    return PathPanel(title, ticks, lines, joined=any(option in command.options for option in _JOINING))


def _is_time(series: Series) -> bool:
    clock = series.inputs[0] if isinstance(series, Named) else series
    return isinstance(clock, Clock) and clock.reading == "time"


def _of_matrix(session: Session, command: tree.Command) -> tuple[list[str], Floats]:
    """The columns whose numbers the command lists, or all of them."""
    matrix = converted(session.value_of(command.options["matrix"]), "matrix", session)
    assert isinstance(matrix, Matrix)
    count = matrix.values.shape[1]
    numbers = [whole(session.number(tree.Word(term.span.text, term.span))) for term in command.terms]
    if not all(1 <= number <= count for number in numbers):
        raise SimeqError(
            Message("plot-columns", "the columns of this matrix run from 1 to {count}", count=count)
        )
    chosen = [number - 1 for number in numbers] or list(range(count))
    names = matrix.column_names or [str(number) for number in range(1, count + 1)]
    return [names[column] for column in chosen], matrix.values[:, chosen]


def _check_count(count: int) -> None:
    if count > _MOST_SETS:
        message = Message("plot-limit", "a picture holds at most {limit} series or groups", limit=_MOST_SETS)
        raise SimeqError(message)


def _scatter(
    command: tree.Command, names: Sequence[str], columns: Floats, groups: Sequence[str] | None
) -> ScatterPanel:
    x, points = columns[:, -1], []
    if groups is None:
        for name, y in zip(names[:-1], columns.T, strict=False):
            points.append(Points(name, x, y, _is_joined(command, name)))
    else:
        for group in sorted(set(groups) - {""}):
            inside = np.array(groups) == group
            points.append(Points(group, x[inside], columns[inside, 0]))
    points += _fitted_curves(command, points)
    return ScatterPanel("", points, names[-1], names[0] if len(names) == 2 else "")


def _is_joined(command: tree.Command, name: str) -> bool:
    """An option such as --with-lines applies to all the series, or to those that it lists."""
    chosen = [command.options[option].text for option in _JOINING if option in command.options]
    return any(not names or name in names.split(",") for names in chosen)


def _fitted_curves(command: tree.Command, points: Sequence[Points]) -> list[Points]:
    fit = command.options.get("fit")
    if fit is not None and fit.text not in _DEGREES:
        raise SimeqError(Message("plot-fit", "--fit must be {fits}", fits=alternatives(_DEGREES)), fit.span)
    degree, curves = _DEGREES[fit.text] if fit else 0, []
    for cloud in points:
        complete = np.isfinite(cloud.x) & np.isfinite(cloud.y)
        x, y = cloud.x[complete], cloud.y[complete]
        if 0 < degree < len(np.unique(x)):
            grid = np.linspace(x.min(), x.max(), 100)
            curve = np.polynomial.Polynomial.fit(x, y, degree)(grid)
            curves.append(Points(_("{name}, least-squares fit", name=cloud.label), grid, curve, joined=True))
    return curves


_OPTIONS = ("output=", "time-series", "dummy", "fit=", "matrix=", "literal=", "single-yaxis", "font=")
COMMANDS = {
    "gnuplot": Entry(gnuplot, options=(*_OPTIONS, *(f"{option}=" for option in _JOINING)), only_reports=True)
}
