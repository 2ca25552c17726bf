"""A linear model with its lags written out: y(t) = Σ Aₗ y(t − l) + C x(t) + B⁻¹u(t)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.relations import Relations
from simeq_cli.dynamics.solution import checked_inverse
from simeq_cli.expressions.series import Series, is_scalar

_UNIT_ROOT = 1e-8  # a root this near the unit circle is on it, and one this near zero is zero


class LinearDynamics:
    """The relations must be linear. `value_of` gives the scalars that come from the data, such as a mean.

    `inverse` is B⁻¹, unknowns × relations. `carried` is unknowns × lagged arguments, and `pushed` is
    unknowns × exogenous inputs: the effects of each on the current solution.
    """

    def __init__(self, system: Relations, coefficients: Floats, value_of: Callable[[Series], float]) -> None:
        self.system, arguments = system, system.arguments
        self.origin = np.zeros(arguments.size)  # the arguments when every variable is zero
        self.origin[0] = 1
        self.origin[list(arguments.coefficients)] = coefficients[list(arguments.coefficients.values())]
        for number, (series, _) in arguments.inputs.items():
            if is_scalar(series):
                self.origin[number] = value_of(series)
        tape = system.tape
        jacobian = np.zeros((len(system.relations), arguments.size))
        jacobian[tape.entry_programs, tape.entry_arguments] = tape.differentiate(self.origin[:, None])[1][
            :, 0
        ]
        places = [(relation.label, relation.span) for relation in system.relations]
        self.inverse = checked_inverse(jacobian[:, 1 : system.unknown_count + 1], places)
        self.carried = -self.inverse @ jacobian[:, list(arguments.lagged)]
        self.pushed = -self.inverse @ jacobian[:, list(arguments.inputs)]

    @cached_property
    def coefficient_entries(self) -> tuple[Ints, Ints]:
        """The entries of the tape that are coefficients, and the number of each coefficient."""
        arguments, numbers = self.system.tape.entry_arguments, self.system.arguments.coefficients
        entries = np.flatnonzero(np.isin(arguments, list(numbers)))
        return entries, np.array(
            [numbers[argument] for argument in arguments[entries].tolist()], dtype=np.int64
        )

    def roots(self) -> list[complex]:
        """The non-zero eigenvalues of the companion matrix, largest first.

        The state holds each variable only as far back as the model looks.
        """
        lagged = [key for key in self.system.arguments.lagged.values() if key[1] > 0]
        depth = dict(sorted(lagged))
        remembered = [(variable, lag) for variable in depth for lag in range(1, depth[variable] + 1)]
        state = {key: number for number, key in enumerate(remembered)}
        companion = np.zeros((len(state), len(state)))
        newest = [state[variable, 1] for variable in depth]
        for column, key in enumerate(self.system.arguments.lagged.values()):
            if key in state:
                companion[newest, state[key]] = self.carried[list(depth), column]
        for (variable, lag), column in state.items():
            if lag < depth[variable]:
                companion[state[variable, lag + 1], column] = 1
        roots = [complex(root) for root in np.linalg.eigvals(companion) if abs(root) > _UNIT_ROOT]
        return sorted(roots, key=lambda root: (-abs(root), -root.imag))


def is_stable(roots: Sequence[complex]) -> bool:
    return all(abs(root) < 1 - _UNIT_ROOT for root in roots)


def is_explosive(roots: Sequence[complex]) -> bool:
    return any(abs(root) > 1 + math.sqrt(_UNIT_ROOT) for root in roots)


def period(root: complex) -> float | None:
    """Of the cycle that a root gives."""
    angle = abs(math.atan2(root.imag, root.real))
    return 2 * math.pi / angle if angle > _UNIT_ROOT else None
