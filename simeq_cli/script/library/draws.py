"""Random draws, from NumPy's generator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, pgettext
from simeq_cli.script.library.families import check_parameter_count, family_named, wrong_parameters
from simeq_cli.script.library.table import function, wrong_argument
from simeq_cli.script.library.values import Matrix, Value, check_shape, from_sample, in_sample, whole

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


class _Sampler(NamedTuple):
    parameters: int
    draw: Callable[..., Any]  # of the generator, the parameters and the size


_SAMPLERS = {
    "uniform": _Sampler(2, lambda random, *given: random.uniform(*given)),
    "integer": _Sampler(2, lambda random, low, high, size: random.integers(low, high, size, endpoint=True)),
    "normal": _Sampler(2, lambda random, *given: random.normal(*given)),
    "t": _Sampler(1, lambda random, *given: random.standard_t(*given)),
    "chi-square": _Sampler(1, lambda random, *given: random.chisquare(*given)),
    "F": _Sampler(2, lambda random, *given: random.f(*given)),
    "gamma": _Sampler(2, lambda random, *given: random.gamma(*given)),
    "beta": _Sampler(2, lambda random, *given: random.beta(*given)),
    "binomial": _Sampler(2, lambda random, p, n, size: random.binomial(np.asarray(n, np.int64), p, size)),
    "Poisson": _Sampler(1, lambda random, *given: random.poisson(*given)),
    "exponential": _Sampler(1, lambda random, *given: random.exponential(*given)),
    "Weibull": _Sampler(2, lambda random, shape, scale, size: scale * random.weibull(shape, size)),
    "Laplace": _Sampler(2, lambda random, *given: random.laplace(*given)),
    "logistic": _Sampler(2, lambda random, *given: random.logistic(*given)),
}


def _draw(context: Context, name: str, code: str, parameters: Sequence[Value], size: int) -> Floats:
    """`size` draws. A parameter is one number, or has a value for each draw."""
    family = family_named(code, _SAMPLERS)
    sampler = _SAMPLERS[family]
    check_parameter_count(name, code, sampler.parameters, len(parameters))
    given: list[Floats | float] = []
    for position, parameter in enumerate(parameters, 2):
        if isinstance(parameter, Series):
            given.append(in_sample(context, parameter))
        elif isinstance(parameter, Matrix):
            given.append(parameter.values.ravel(order="F"))
        elif isinstance(parameter, float):
            given.append(parameter)
        else:
            raise wrong_argument(
                name, position, pgettext("kind of value", "scalar, series or matrix"), parameter
            )
    try:
        missing = np.isnan(sum(given))
        if not missing.any():
            return np.asarray(sampler.draw(context.random, *given, size), dtype=float)
        draws, known = np.full(size, np.nan), ~np.broadcast_to(missing, size)
        given = [np.broadcast_to(parameter, size)[known] for parameter in given]
        draws[known] = sampler.draw(context.random, *given, int(known.sum()))
        return draws
    except (ValueError, OverflowError):
        raise wrong_parameters(name, code) from None


@function("randgen", takes_word=True)
def random_series(context: Context, code: str, *parameters: Value) -> Series:
    draws = _draw(context, "randgen", code, parameters, len(context.rows))
    return from_sample(context, draws, tuple(each for each in parameters if isinstance(each, Series)))


@function("randgen1", takes_word=True)
def random_number(context: Context, code: str, *parameters: float) -> float:
    return float(_draw(context, "randgen1", code, parameters, 1)[0])


@function("mrandgen", takes_word=True)
def random_matrix(
    context: Context, code: str, first: Value, second: Value, third: Value, *rest: Value
) -> Floats:
    """The parameters of the distribution come first, then the numbers of rows and of columns."""
    *parameters, height, width = first, second, third, *rest
    if not isinstance(height, float) or not isinstance(width, float):
        raise SimeqError(Message("random-size", "mrandgen ends with the numbers of rows and of columns"))
    rows, columns = whole(height), whole(width)
    check_shape(rows, columns)
    return _draw(context, "mrandgen", code, parameters, rows * columns).reshape((rows, columns), order="F")


@function("normal")
def normal_series(context: Context, mean: float = 0.0, deviation: float = 1.0) -> Series:
    if deviation < 0:
        raise wrong_parameters("normal", "N")
    size = len(context.rows)
    draws = context.random.normal(mean, deviation, size)
    return context.series(draws) if size == context.timeline.size else from_sample(context, draws)


@function("uniform")
def uniform_series(context: Context, low: float = 0.0, high: float = 1.0) -> Series:
    return from_sample(context, _draw(context, "uniform", "u", (low, high), len(context.rows)))


@function("mnormal")
def normal_matrix(context: Context, rows: int, columns: int = 1) -> Floats:
    check_shape(rows, columns)
    return context.random.standard_normal((rows, columns))


@function("muniform")
def uniform_matrix(context: Context, rows: int, columns: int = 1) -> Floats:
    check_shape(rows, columns)
    return context.random.random((rows, columns))


@function("randint")
def random_integer(context: Context, low: int, high: int) -> float:
    if high < low:
        raise wrong_parameters("randint", "i")
    return float(context.random.integers(low, high, endpoint=True))


@function("randperm")
def random_permutation(context: Context, count: int, chosen: int | None = None) -> Floats:
    check_shape(1, count)
    if chosen is not None and not 0 <= chosen <= count:
        raise SimeqError(Message("too-many-chosen", "randperm cannot choose more numbers than there are"))
    return context.random.permutation(count)[None, :chosen] + 1.0


@function("resample")
def resampled(context: Context, x: Value, block: int = 1, count: int | None = None) -> Value:
    """Rows drawn with replacement, in moving blocks of `block` rows. A panel is drawn by whole units."""
    if isinstance(x, Matrix):
        rows = len(x.values) if count is None else count
        check_shape(rows, x.values.shape[1])
        return Matrix(x.values[_drawn_rows(context, len(x.values), block, rows)], x.column_names)
    if not isinstance(x, Series):
        raise wrong_argument("resample", 1, pgettext("kind of value", "series or matrix"), x)
    if count is not None:
        raise wrong_argument("resample", 1, pgettext("kind of value", "matrix"), x)
    values, units = in_sample(context, x), context.timeline.units
    if units is not None:
        sizes = np.unique(units[context.rows], return_counts=True)[1]
        if block > 1 or np.ptp(sizes):
            message = Message(
                "panel-resample", "resample draws the units of a balanced panel, without blocks"
            )
            raise SimeqError(message)
        by_unit = values.reshape(len(sizes), -1)
        return from_sample(context, by_unit[_drawn_rows(context, len(sizes), 1, len(sizes))].ravel())
    known = ~np.isnan(values)
    inside = (np.cumsum(known) > 0) & (np.cumsum(known[::-1])[::-1] > 0)  # without the missing ends
    size = int(inside.sum())
    values[inside] = values[inside][_drawn_rows(context, size, block, size)]
    return from_sample(context, values)


def _drawn_rows(context: Context, available: int, block: int, count: int) -> Ints:
    block = max(block, 1)
    if block > available:
        raise SimeqError(Message("block-length", "resample has fewer rows to draw from than a block holds"))
    starts = context.random.integers(available - block + 1, size=-(-count // block))
    return (starts[:, None] + np.arange(block)).ravel()[:count]
