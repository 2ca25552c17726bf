"""The results of a set of tests. One that does not apply leaves its reason."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.statistic import Outcome, Statistic
from simeq_cli.messages import Words, _

Value = TypeVar("Value")

# The tests that take their robust form under a robust covariance. The rest are then marked as not robust.
_ROBUST = frozenset(
    {
        "hansen_j",
        "wu_hausman",
        "first_stage_f",
        "sanderson_windmeijer",
        "kleibergen_paap",
        "effective_f",
        "wald",
        "wald_f",
        "restrictions",
        "restrictions_f",
    }
)


class Battery:
    """`found` has the result of each test that was run, and `reasons` says why each other one was not."""

    def __init__(self, problem: EstimationProblem) -> None:
        self._robustness = problem.robustness
        self.found: dict[str, Outcome] = {}
        self.reasons: dict[str, Words] = {}

    def run(self, key: str, test: Callable[[], Outcome]) -> None:
        """Keep the result of a test under its key, or else the reason why there is none."""
        outcome = self.attempt(key, test)
        if outcome is None:
            return
        if self._allows_for_the_covariance(key):
            self.found[key] = outcome
        elif isinstance(outcome, Statistic):
            self.found[key] = outcome._replace(not_robust=True)
        else:
            self.found[key] = {name: each._replace(not_robust=True) for name, each in outcome.items()}

    def attempt(self, key: str, work: Callable[[], Value]) -> Value | None:
        """What `work` returns; or None, with the reason kept under `key`."""
        try:
            with np.errstate(divide="raise", invalid="raise"):
                return work()
        except SimeqError as error:
            self.reasons[key] = error.diagnostics[0].cause
        except (np.linalg.LinAlgError, FloatingPointError):
            self.reasons[key] = _("a matrix that it needs is singular")
        return None

    def _allows_for_the_covariance(self, key: str) -> bool:
        if self._robustness is None or key in _ROBUST:
            return True
        has_independent_rows = not (self._robustness.lags or self._robustness.groups)
        return key == "heteroskedasticity" and has_independent_rows
