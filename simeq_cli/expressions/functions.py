"""The operators and functions of the language, with gretl's treatment of missing values."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats

Function = Callable[..., Any]


def _unless_missing(function: Function) -> Function:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, function(a, b))


def product(a: Floats, b: Floats) -> Floats:
    """a × b, where zero times a missing value is zero."""
    plain = np.multiply(a, b)
    return np.where((a == 0) | (b == 0), 0.0, plain) if np.count_nonzero(np.isnan(plain)) else plain


def _both(a: Floats, b: Floats) -> Floats:
    return np.where((a == 0) | (b == 0), 0.0, np.where(np.isnan(a) | np.isnan(b), np.nan, 1.0))


def _not(a: Floats) -> Floats:
    return np.where(np.isnan(a), np.nan, a == 0)


_OPERATORS: dict[str, Function] = {
    "+": lambda *terms: reduce(np.add, terms),
    "neg": np.negative,
    "*": product,
    "/": np.divide,
    "%": np.fmod,
    "^": _unless_missing(np.power),
    "==": _unless_missing(np.equal),
    "!=": _unless_missing(np.not_equal),
    "<": _unless_missing(np.less),
    "<=": _unless_missing(np.less_equal),
    ">": _unless_missing(np.greater),
    ">=": _unless_missing(np.greater_equal),
    "!": _not,
    "&&": _both,
    "||": lambda a, b: _not(_both(_not(a), _not(b))),
    "?": lambda test, yes, no: np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no)),
}

FUNCTIONS: dict[str, Function] = {
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "logistic": lambda a: 1 / (1 + np.exp(-a)),
    "cnorm": np.vectorize(lambda a: math.erfc(-a / math.sqrt(2)) / 2, otypes=[float]),
    "dnorm": lambda a: np.exp(-a * a / 2) / math.sqrt(math.tau),
    "sgn": np.sign,
    "int": np.trunc,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": lambda a: np.trunc(a + np.copysign(0.5, a)),
    "ok": np.isfinite,
    "missing": np.isnan,
    "misszero": np.nan_to_num,
    "zeromiss": lambda a: np.where(a == 0, np.nan, a),
}

FUNCTIONS_OF_TWO: dict[str, Function] = {"xmax": np.maximum, "xmin": np.minimum}

SUMMARIES: dict[str, Function] = {
    "mean": np.mean,
    "median": np.median,
    "sum": np.sum,
    "min": np.min,
    "max": np.max,
    "sd": lambda a: np.std(a, ddof=1) if len(a) > 1 else np.nan,
    "var": lambda a: np.var(a, ddof=1) if len(a) > 1 else np.nan,
    "nobs": len,
}


def function_of(operator: str) -> Function:
    """What computes an operator or a function. Unlike `apply`, it leaves infinite results as they are."""
    return _OPERATORS.get(operator) or FUNCTIONS_OF_TWO.get(operator) or FUNCTIONS[operator]


def apply(operator: str, *operands: Floats | float) -> Floats:
    """The result row by row. What is not finite, such as log(0), is missing."""
    with np.errstate(all="ignore"):
        result = np.asarray(function_of(operator)(*operands), dtype=float)
    infinite = np.isinf(result)
    return np.where(infinite, np.nan, result) if np.count_nonzero(infinite) else result
