"""The entry points that the script's analysis still uses."""

from __future__ import annotations

from collections.abc import Sequence

from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.inference.requests import Requests
from simeq_cli.inference.results import Estimate, sample_range
from simeq_cli.model.specification import Restriction

__all__ = ["sample_range", "summarise"]


def summarise(
    study: SampledModel, fitted: FittedSystem, every_test: bool, hypotheses: Sequence[Restriction] = ()
) -> Estimate:
    return Estimate(study, fitted, Requests(every_test, hypotheses))
