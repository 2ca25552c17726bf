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
    "misszero": lambda result, a: (np.isfinite(a),),
    "zeromiss": lambda result, a: (1.0,),
}
# These move in steps, so their derivative is zero wherever there is one.
STEPWISE = frozenset(
    ["==", "!=", "<", "<=", ">", ">=", "!", "&&", "||", "int", "floor", "ceil", "round", "ok", "missing"]
)
_RELATIVE_STEP = 6e-6  # near the cube root of the rounding error, which is best for a central difference


def slopes(operator: str, result: Floats, operands: Sequence[Floats]) -> Slopes:
    """The derivative of `result` in each operand. A function with no rule gets central differences."""
    if operator in _RULES:
        return _RULES[operator](result, *operands)
    function, found = function_of(operator), []
    for position, operand in enumerate(operands):
        step = _RELATIVE_STEP * np.where(operand == 0, 1.0, np.abs(operand))
        before, after = operands[:position], operands[position + 1 :]
        rise = function(*before, operand + step, *after) - function(*before, operand - step, *after)
        found.append(rise / (2 * step))
    return found
