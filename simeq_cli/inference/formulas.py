"""Functions of the coefficients: derived quantities, and the non-linear hypotheses about them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, _


class Formula(NamedTuple):
    """A function of an estimate's coefficients, which are in the order of `Estimate.vcov`.

    `values` takes draws × coefficients, and gives a value for each draw. `gradient` takes one vector of
    coefficients, and gives the derivative with respect to each.
    """

    name: str
    values: Callable[[Floats], Floats]
    gradient: Callable[[Floats], Floats]
    span: Span

    @property
    def text(self) -> str:
        return " ".join(self.span.text.split())

    def linearised(self, coefficients: Floats) -> tuple[float, Floats]:
        """Its value and its gradient, which are all that the delta method needs."""
        with np.errstate(all="ignore"):
            value, gradient = float(self.values(coefficients[None, :])[0]), self.gradient(coefficients)
        if not np.isfinite([value, *gradient]).all():
            message = Message("undefined-formula", "this has no finite value or derivative at the estimates")
            hint = _(
                "look for a division by zero, or for the log or the root of a number that is not positive"
            )
            raise SimeqError(message, self.span, hint)
        return value, gradient
