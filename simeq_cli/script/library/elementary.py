"""Functions of one number, which apply also to each row of a series and each cell of a matrix."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.expressions.functions import FUNCTIONS, FUNCTIONS_OF_TWO
from simeq_cli.expressions.series import ONE, Applied, Constant, Series
from simeq_cli.messages import pgettext
from simeq_cli.script.library.matrix_operators import not_conformable
from simeq_cli.script.library.table import as_value, function, wrong_argument
from simeq_cli.script.library.values import Matrix, SeriesList, Value

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


def each_number(context: Context, name: str, kernel: Callable[..., Any], *operands: Value) -> Value:
    """`kernel` on arrays, as the function `name` of scalars, of series or of matrices of one shape."""
    has_series = any(isinstance(operand, Series) for operand in operands)
    if has_series and (name in FUNCTIONS or name in FUNCTIONS_OF_TWO):
        nodes = [Constant(one) if isinstance(one, float) else one for one in operands]
        series = [node for node in nodes if isinstance(node, Series)]
        if len(series) == len(operands):
            return Applied(name, *series)  # it keeps its formula, so a model that holds it can be solved
    arrays: list[Floats | float] = []
    for position, operand in enumerate(operands, 1):
        if isinstance(operand, Series):
            arrays.append(context.values(operand))
        elif isinstance(operand, float):
            arrays.append(np.float64(operand))
        elif isinstance(operand, Matrix) and not has_series:
            arrays.append(operand.values)
        else:
            raise wrong_argument(
                name, position, pgettext("kind of value", "scalar, series or matrix"), operand
            )
    matrices = [array for array in arrays if isinstance(array, np.ndarray) and array.size != 1]
    if len({matrix.shape for matrix in matrices}) > 1:
        raise not_conformable(name, matrices[0], matrices[-1])
    result = np.asarray(kernel(*arrays), dtype=float)
    if not has_series:
        return as_value(result)
    made_from = tuple(operand for operand in operands if isinstance(operand, Series))
    return context.series(np.where(np.isinf(result), np.nan, result), made_from)


def on_arrays(scalar_function: Callable[..., float]) -> Callable[..., Floats]:
    """A function of numbers, for arrays. It is missing where it is not defined."""

    def guarded(*numbers: float) -> float:
        try:
            return math.nan if any(map(math.isnan, numbers)) else scalar_function(*numbers)
        except (ArithmeticError, ValueError):
            return math.nan

    return np.vectorize(guarded, otypes=[float])


def _special(name: str, *first: float) -> Callable[[Floats], Any]:
    def kernel(x: Floats) -> Any:
        from scipy import special

        return getattr(special, name)(*first, x)

    return kernel


def _inverse_mills(x: Floats) -> Any:
    return math.sqrt(2 / math.pi) / _special("erfcx")(x / math.sqrt(2))


_KERNELS: dict[str, Callable[[Floats], Any]] = {
    "asin": np.arcsin,
    "acos": np.arccos,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "isnan": np.isnan,
    "gammafun": on_arrays(math.gamma),
    "lngamma": on_arrays(math.lgamma),
    "digamma": _special("digamma"),
    "trigamma": _special("polygamma", 1),
    "qnorm": _special("ndtri"),
    "invmills": _inverse_mills,
    **FUNCTIONS,
}


def _of_list(context: Context, name: str, series: SeriesList) -> Value:
    """`log` of a list is the list of the logs. `ok` and `missing` tell whether a row is complete."""
    if name in ("ok", "missing"):
        complete = Applied("ok", Applied("+", ONE, *series.members))
        return complete if name == "ok" else Applied("!", complete)
    members = [member for member in series.members if member is not ONE]
    return SeriesList(
        [context.define(f"l_{context.name_of(each)}", Applied("log", each)) for each in members]
    )


def _declare(name: str, kernel: Callable[[Floats], Any]) -> None:
    @function(name)
    def of_one_number(context: Context, x: Value) -> Value:
        if isinstance(x, SeriesList) and name in ("log", "ln", "ok", "missing"):
            return _of_list(context, name, x)
        return each_number(context, name, kernel, x)


for _name, _kernel in _KERNELS.items():
    _declare(_name, _kernel)


@function("xmax")
def larger(context: Context, x: Value, y: Value) -> Value:
    return each_number(context, "xmax", np.maximum, x, y)


@function("xmin")
def smaller(context: Context, x: Value, y: Value) -> Value:
    return each_number(context, "xmin", np.minimum, x, y)


@function("atan2")
def angle(context: Context, y: Value, x: Value) -> Value:
    return each_number(context, "atan2", np.arctan2, y, x)


@function("bincoeff")
def binomial_coefficient(context: Context, n: Value, k: Value) -> Value:
    from scipy.special import binom

    return each_number(context, "bincoeff", binom, n, k)
