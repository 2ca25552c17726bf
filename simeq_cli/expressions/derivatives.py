"""The derivatives of the language's operators and functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.expressions.functions import function_of, product

Slopes = Sequence["Floats | float"]

# Each rule takes the result and then the operands, and gives the derivative in each operand.
_RULES: dict[str, Callable[..., Slopes]] = {
    "*": lambda result, a, b: (b, a),
    "/": lambda result, a, b: (1 / b, -result / b),
    "%": lambda result, a, b: (1.0, -np.trunc(a / b)),
    "^": lambda result, a, b: (product(b, a ** (b - 1)), product(result, np.log(np.abs(a)))),
    "?": lambda result, test, yes, no: (0.0, test != 0, test == 0),
    "log": lambda result, a: (1 / a,),
    "ln": lambda result, a: (1 / a,),
    "log10": lambda result, a: (1 / (a * np.log(10)),),
    "log2": lambda result, a: (1 / (a * np.log(2)),),
    "exp": lambda result, a: (result,),
    "sqrt": lambda result, a: (0.5 / result,),
    "abs": lambda result, a: (np.where(a < 0, -1.0, 1.0),),
    "sin": lambda result, a: (np.cos(a),),
    "cos": lambda result, a: (-np.sin(a),),
    "tan": lambda result, a: (1 + result**2,),
    "atan": lambda result, a: (1 / (1 + a**2),),
    "tanh": lambda result, a: (1 - result**2,),
    "asinh": lambda result, a: (1 / np.hypot(1, a),),
    "logistic": lambda result, a: (result * (1 - result),),
    "cnorm": lambda result, a: (function_of("dnorm")(a),),
    "dnorm": lambda result, a: (-a * result,),
    "xmax": lambda result, a, b: (a >= b, a < b),
    "xmin": lambda result, a, b: (a <= b, a > b),
    "misszero": lambda result, a: (np.isfinite(a),),
    "zeromiss": lambda result, a: (1.0,),
}
# These move in steps, so their derivative is zero wherever there is one.
STEPWISE = frozenset(
    [
        "==",
        "!=",
        "<",
        "<=",
        ">",
        ">=",
        "!",
        "&&",
        "||",
        "int",
        "floor",
        "ceil",
        "round",
        "sgn",
        "ok",
        "missing",
    ]
)


def slopes(operator: str, result: Floats, operands: Sequence[Floats]) -> Slopes:
    """The derivative of `result` in each operand, for any operator but a sum or a stepwise one."""
    return _RULES[operator](result, *operands)
