"""Functions of the coefficients: derived quantities, and the non-linear hypotheses about them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import Applied, Coefficient, Constant, Series, walk
from simeq_cli.messages import Message, _


class Formula(NamedTuple):
    """A graph of operations on constants and coefficients, which are numbered as in `Estimate.vcov`."""

    name: str
    root: Series
    span: Span

    @property
    def text(self) -> str:
        return " ".join(self.span.text.split())

    def values(self, draws: Floats) -> Floats:
        """Its value at each row of `draws`, which is draws × coefficients; NaN where it has none."""
        return np.broadcast_to(self._every_value(draws.T)[self.root], len(draws))

    def linearised(self, coefficients: Floats) -> tuple[float, Floats]:
        """Its value and its exact gradient, which are all that the delta method needs."""
        values = self._every_value(coefficients)
        gradients: dict[Series, Floats] = {}  # of the nodes that depend on a coefficient
        for node in values:
            if isinstance(node, Coefficient):
                gradients[node] = np.eye(1, len(coefficients), node.number)[0]
            elif isinstance(node, Applied) and any(operand in gradients for operand in node.inputs):
                gradients[node] = _chain_rule(node, values, gradients)
        value, gradient = float(values[self.root]), gradients.get(self.root, np.zeros(len(coefficients)))
        if not np.isfinite([value, *gradient]).all():
            message = Message("undefined-formula", "this has no finite value or derivative at the estimates")
            hint = _("look for a division by zero, or for the log or root of a number that is not positive")
            raise SimeqError(message, self.span, hint)
        return value, gradient

    def _every_value(self, coefficients: Floats) -> dict[Series, Floats]:
        """The value of each node, operands first."""
        values: dict[Series, Floats] = {}
        for node in walk([self.root]):
            if isinstance(node, Coefficient):
                values[node] = np.asarray(coefficients[node.number])
            elif isinstance(node, Constant):
                values[node] = np.asarray(node.value)
            else:
                assert isinstance(node, Applied)
                values[node] = apply(node.operator, *(values[operand] for operand in node.inputs))
        return values


def _chain_rule(node: Applied, values: dict[Series, Floats], gradients: dict[Series, Floats]) -> Floats:
    from simeq_cli.expressions.derivatives import slopes

    with np.errstate(all="ignore"):
        if node.operator in ("+", "neg"):
            partials = [-1.0 if node.operator == "neg" else 1.0] * len(node.inputs)
        else:
            operands = [values[operand] for operand in node.inputs]
            partials = [float(slope) for slope in slopes(node.operator, values[node], operands)]
        pairs = zip(partials, node.inputs, strict=True)
        terms = [partial * gradients[operand] for partial, operand in pairs if operand in gradients]
    return np.asarray(np.sum(terms, axis=0))
