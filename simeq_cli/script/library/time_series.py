"""Differences, lags, filters and dates. Differences and moving averages are built from lags in the graph."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Applied, Clock, Constant, Series
from simeq_cli.messages import Message, _, pgettext
from simeq_cli.script.library.statistics import paired, present
from simeq_cli.script.library.subscripts import row_of
from simeq_cli.script.library.table import Vector, function, wrong_argument
from simeq_cli.script.library.values import (
    Matrix,
    SeriesList,
    Value,
    check_members,
    check_shape,
    from_sample,
    in_sample,
    whole,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


def _difference(context: Context, name: str, prefix: str, x: Value) -> Value:
    if isinstance(x, SeriesList):
        members = []
        for member in x.members:
            if member is not ONE:
                change = _series_difference(context, name, member)
                members.append(context.define(prefix + context.name_of(member), change))
        return SeriesList(members)
    if isinstance(x, Matrix) and name == "diff":
        return Matrix(np.diff(x.values, axis=0, prepend=x.values[:1]))
    if not isinstance(x, Series):
        raise wrong_argument(name, 1, pgettext("kind of value", "series or list"), x)
    return _series_difference(context, name, x)


def _series_difference(context: Context, name: str, x: Series) -> Series:
    level = Applied("log", x) if name == "ldiff" else x
    lag = context.timeline.frequency if name == "sdiff" else 1
    return Applied("+", level, Applied("neg", context.lagged(level, lag)))


@function("diff")
def difference(context: Context, x: Value) -> Value:
    return _difference(context, "diff", "d_", x)


@function("ldiff")
def log_difference(context: Context, x: Value) -> Value:
    return _difference(context, "ldiff", "ld_", x)


@function("sdiff")
def seasonal_difference(context: Context, x: Value) -> Value:
    return _difference(context, "sdiff", "sd_", x)


@function("lags")
def lags(context: Context, orders: Value, x: Value, by_lag: bool = False) -> Value:
    """Lags 1 to `orders`, or those in a vector, of each series of a list or each column of a matrix."""
    if isinstance(orders, float):
        longest = whole(orders) or context.timeline.frequency
        _check_lag(longest)
        chosen = list(range(1, longest + 1))
    elif isinstance(orders, Matrix):
        chosen = [whole(order) for order in orders.values.ravel()]
    else:
        raise wrong_argument("lags", 1, pgettext("kind of value", "scalar or vector"), orders)
    if not isinstance(x, Matrix | Series | SeriesList):
        raise wrong_argument("lags", 2, pgettext("kind of value", "series, list or matrix"), x)
    if isinstance(x, Matrix):
        by_lags = lagged_rows(x.values, np.array(chosen, dtype=float))
        order = np.arange(by_lags.shape[1]).reshape(len(chosen), x.values.shape[1])
        return Matrix(by_lags if by_lag else by_lags[:, order.T.ravel()])
    members = [member for member in (x.members if isinstance(x, SeriesList) else [x]) if member is not ONE]
    check_members(len(members) * len(chosen))
    if by_lag:
        return SeriesList([context.lagged(member, lag) for lag in chosen for member in members])
    return SeriesList([context.lagged(member, lag) for member in members for lag in chosen])


def _check_lag(lag: int) -> None:
    if not 1 <= lag <= limits.LAG:
        message = Message("lag-order", "the number of lags must lie between 1 and {limit}", limit=limits.LAG)
        raise SimeqError(message)


@function("mlag")
def lagged_rows(matrix: Floats, orders: Vector, filler: float = 0.0) -> Floats:
    rows, columns = matrix.shape
    check_shape(rows, columns * len(orders))
    result = np.full((rows, columns * len(orders)), filler)
    for position, order in enumerate(orders):
        sources = np.arange(rows) - whole(order)
        inside = (sources >= 0) & (sources < rows)
        result[inside, position * columns : (position + 1) * columns] = matrix[sources[inside]]
    return result


@function("cum")
def cumulated(context: Context, x: Value) -> Value:
    """A series is summed from its first value in the sample, within each unit of a panel."""
    if isinstance(x, Matrix):
        return Matrix(np.cumsum(x.values, axis=0))
    if not isinstance(x, Series):
        raise wrong_argument("cum", 1, pgettext("kind of value", "series or matrix"), x)
    runs = _runs(context, in_sample(context, x))
    for run in runs:
        started = np.cumsum(~np.isnan(run)) > 0
        run[started] = np.cumsum(run[started])
    return from_sample(context, np.concatenate(runs), (x,))


def _runs(context: Context, values: Vector) -> list[Vector]:
    """The values of the sample, split where a panel passes to its next unit."""
    units = context.timeline.units
    return [values] if units is None else np.split(values, np.flatnonzero(np.diff(units[context.rows])) + 1)


@function("movavg")
def moving_average(
    context: Context, x: Series, span: float, control: int | None = None, start: float | None = None
) -> Series:
    """Over `span` periods, centred if `control` is given; or exponential, if `span` is a fraction."""
    if 0 < span < 1:
        return _exponential_average(context, x, span, 1 if control is None else control, start)
    periods = whole(span)
    _check_lag(periods)
    lead = periods // 2 if control else 0
    terms = [context.lagged(x, lag - lead) for lag in range(periods)]
    if control and periods % 2 == 0:  # an even span is centred by giving half weight to its two ends
        terms[0] = Applied("/", Applied("+", terms[0], context.lagged(x, lead)), Constant(2.0))
    return Applied("/", Applied("+", *terms), Constant(float(periods)))


def _exponential_average(
    context: Context, x: Series, weight: float, averaged: int, start: float | None
) -> Series:
    runs = _runs(context, in_sample(context, x))
    for run in runs:
        places = np.flatnonzero(~np.isnan(run))
        if not len(places):
            continue
        level = run[places[:averaged] if averaged > 0 else places].mean() if start is None else start
        for row in range(places[0], len(run)):
            run[row] = level = weight * run[row] + (1 - weight) * level
    return from_sample(context, np.concatenate(runs), (x,))


@function("filter")
def filtered(
    context: Context,
    x: Value,
    moving: Vector | None = None,
    recursive: Vector | None = None,
    start: float = 0,
) -> Value:
    """y(t) = Σ moving[i] x(t − i) + Σ recursive[j] y(t − 1 − j). Earlier x are 0, and earlier y `start`."""
    weights = np.ones(1) if moving is None or not len(moving) else moving
    feedback = np.empty(0) if recursive is None else recursive

    def apply_to(values: Vector) -> Vector:
        if not len(values):
            return values
        order = len(feedback)
        result = np.concatenate([np.full(order, start), np.convolve(values, weights)[: len(values)]])
        if order:
            for row in range(order, len(result)):
                result[row] += result[row - order : row] @ feedback[::-1]
        return result[order:]

    if isinstance(x, Matrix):
        return Matrix(np.apply_along_axis(apply_to, 0, x.values) if x.values.size else x.values)
    if not isinstance(x, Series):
        raise wrong_argument("filter", 1, pgettext("kind of value", "series or matrix"), x)
    runs = _runs(context, in_sample(context, x))
    for run in runs:
        started = np.cumsum(~np.isnan(run)) > 0
        run[started] = apply_to(run[started])
    return from_sample(context, np.concatenate(runs), (x,))


@function("hpfilt")
def hodrick_prescott_cycle(context: Context, x: Series, smoothing: float | None = None) -> Series:
    """x − τ, where (I + λD'D)τ = x for second differences D (Hodrick and Prescott 1997)."""
    from scipy.linalg import solveh_banded

    penalty = 100.0 * context.timeline.frequency**2 if smoothing is None else smoothing
    if not penalty > 0:
        raise SimeqError(Message("smoothing", "the smoothing parameter of hpfilt must be positive"))
    runs = _runs(context, in_sample(context, x))
    for run in runs:
        places = np.flatnonzero(~np.isnan(run))
        if len(places) < 4 or places[-1] - places[0] >= len(places):
            raise SimeqError(
                Message("broken-series", "hpfilt needs four values or more, with no gap among them")
            )
        changes = np.ones(len(places) - 2)
        bands = np.zeros((3, len(places)))
        bands[0] = 1 + penalty * np.convolve(changes, [1, 4, 1])
        bands[1, :-1] = penalty * np.convolve(changes, [-2, -2])
        bands[2, :-2] = penalty
        run[places] -= solveh_banded(bands, run[places], lower=True)
    return from_sample(context, np.concatenate(runs), (x,))


def _autocovariances(name: str, x: Vector, order: int, centre: float | None = None) -> Vector:
    """At lags 0 to `order`, each divided by the length of the series."""
    values, places = present(x), np.flatnonzero(~np.isnan(x))
    if not 0 <= order < len(values) or places[-1] - places[0] >= len(places):
        message = Message(
            "broken-series", "{name} needs more values than lags, with no gap among them", name=name
        )
        raise SimeqError(message)
    deviations = values - (values.mean() if centre is None else centre)
    count = len(deviations)
    return np.array([deviations[lag:] @ deviations[: count - lag] / count for lag in range(order + 1)])


@function("corrgm")
def correlogram(x: Vector, order: int) -> Floats:
    """Autocorrelations and, from the Yule–Walker equations, partial autocorrelations: order × 2."""
    _check_lag(order)
    covariances = _autocovariances("corrgm", x, order)
    correlations = covariances / covariances[0]
    partial, weights = [], np.empty(0)
    for lag in range(1, order + 1):  # the Durbin–Levinson recursion
        earlier = correlations[1:lag]
        newest = (correlations[lag] - weights @ earlier[::-1]) / (1 - weights @ earlier)
        weights = np.append(weights - newest * weights[::-1], newest)
        partial.append(newest)
    return np.column_stack([correlations[1:], partial])


@function("ljungbox")
def ljung_box(x: Vector, order: int) -> float:
    covariances, count = _autocovariances("ljungbox", x, order), len(present(x))
    squares = (covariances[1:] / covariances[0]) ** 2
    return float(count * (count + 2) * (squares / (count - np.arange(1, order + 1))).sum())


@function("lrvar")
def long_run_variance(x: Vector, window: int = -1, centre: float = math.nan) -> float:
    """With Bartlett's kernel."""
    order = window if window >= 0 else int(np.cbrt(len(present(x))))
    covariances = _autocovariances("lrvar", x, order, None if math.isnan(centre) else centre)
    return float(2 * covariances @ (1 - np.arange(order + 1) / (order + 1)) - covariances[0])


@function("fcstats")
def forecast_statistics(
    context: Context, actual: Value, forecasts: Floats, theil_u2: bool | None = None
) -> Matrix:
    """Mean errors, Theil's U and Theil's (1966) decomposition: a column for each forecast."""
    if not isinstance(actual, Series | Matrix):
        raise wrong_argument("fcstats", 1, pgettext("kind of value", "series or vector"), actual)
    if theil_u2 is None:
        theil_u2 = isinstance(actual, Series) and context.timeline.kind == "time series"
    outcomes = in_sample(context, actual) if isinstance(actual, Series) else actual.values.ravel()
    columns = forecasts if len(forecasts) == 1 else forecasts.T
    figures = [_accuracy(*paired("fcstats", outcomes, column), theil_u2) for column in columns]
    names = ["ME", "RMSE", "MAE", "MPE", "MAPE", "U2" if theil_u2 else "U1", "UM", "UR", "UD"]
    return Matrix(np.array(figures).reshape(-1, len(names)).T, row_names=names)


def _accuracy(y: Vector, f: Vector, theil_u2: bool) -> Vector:
    if not len(y):
        raise SimeqError(Message("no-forecasts", "no row has both an outcome and a forecast"))
    errors = y - f
    square, percentages = np.mean(errors**2), 100 * errors / np.where(y == 0, np.nan, y)
    if theil_u2:
        theil = np.linalg.norm(errors[1:] / y[:-1]) / np.linalg.norm(np.diff(y) / y[:-1])
    else:
        theil = np.linalg.norm(errors) / (np.linalg.norm(y) + np.linalg.norm(f))
    explained = np.mean((y - y.mean()) * (f - f.mean())) / f.std()
    shares = np.array([errors.mean() ** 2, (f.std() - explained) ** 2, y.var() - explained**2]) / square
    means = [errors.mean(), np.sqrt(square), np.abs(errors).mean()]
    return np.array([*means, percentages.mean(), np.abs(percentages).mean(), theil, *shares])


@function("obsnum", takes_word=True)
def position_of_date(context: Context, date: Value) -> float:
    """The position that a date has, or would have if the data reached it."""
    timeline = context.timeline
    text = f"{date:.15g}" if isinstance(date, float) else date
    if not isinstance(text, str):
        raise wrong_argument("obsnum", 1, pgettext("kind of value", "string"), date)
    if timeline.kind == "panel":
        return _position_of_row(context, row_of(context, text))
    return timeline.period_of(text) - timeline.first_period + 1


def _position_of_row(context: Context, row: int) -> float:
    return float(context.timeline.positions()[row])


@function("obslabel")
def label_of_row(context: Context, position: Value) -> str | list[str]:
    timeline = context.timeline
    if isinstance(position, Matrix):
        return [timeline.label(row_of(context, number)) for number in position.values.ravel().tolist()]
    return timeline.label(row_of(context, position))


def _end_of_series(context: Context, x: Series, only_sample: bool, end: int) -> float:
    rows = context.rows if only_sample else context.timeline.order
    found = rows[~np.isnan(context.values(x)[rows])]
    return _position_of_row(context, found[end]) if len(found) else math.nan


@function("firstobs")
def first_present(context: Context, x: Series, only_sample: bool = False) -> float:
    return _end_of_series(context, x, only_sample, 0)


@function("lastobs")
def last_present(context: Context, x: Series, only_sample: bool = False) -> float:
    return _end_of_series(context, x, only_sample, -1)


@function("seasonals")
def seasonal_dummies(context: Context, baseline: int = 0, centred: bool = False) -> SeriesList:
    frequency = context.timeline.frequency
    if frequency not in (4, 12):
        message = Message("no-seasons", "seasonal dummies need quarterly or monthly data")
        raise SimeqError(message, hint=_("date them with setobs"))
    season = Applied("%", Clock("period", context.dating), Constant(float(frequency)))
    members = []
    for number in range(1, frequency + 1):
        if number == baseline:
            continue
        dummy = Applied("==", season, Constant(number - 1.0))
        if centred:
            dummy = Applied("+", dummy, Constant(-1 / frequency))
        members.append(context.define(f"S{number}", dummy))
    return SeriesList(members)
