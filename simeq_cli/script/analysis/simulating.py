"""Puts together a system's Monte Carlo experiments and its bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simeq_cli.classroom.bootstrap import bootstrap, choose_scheme
from simeq_cli.classroom.monte_carlo import MonteCarlo, monte_carlo
from simeq_cli.classroom.replications import DEFAULT_SEED
from simeq_cli.classroom.true_model import LinearModel, TrueModel
from simeq_cli.errors import OptionError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.expressions.series import Lag, sources
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import Message
from simeq_cli.model.resolver import Model

if TYPE_CHECKING:
    from simeq_cli.script.analysis.estimation import SystemAnalysis

_DEFAULT_METHODS = ("ols", "2sls")
_DEFAULT_DRAWS = 1000


def montecarlo(
    system: SystemAnalysis,
    methods: Sequence[str] | str = (),
    *,
    draws: int | None = None,
    seed: int | None = None,
    truth: str | None = None,
    **options: Any,
) -> MonteCarlo:
    """Try the `methods` on samples from the system as the method `truth` estimates it."""
    for name in ("own_samples", "bootstrap", "steps"):
        if options.get(name):
            flag = "--" + name.replace("_", "-")
            raise OptionError(
                Message(
                    "conflicting-options", "{first} cannot go with {second}", first="montecarlo", second=flag
                )
            )
    # The whole system makes the samples, whichever equations are then estimated.
    true_estimate = system.estimate(truth or "2sls", **(options | {"equations": ()}))
    sampled = system.sampled(true_estimate.options)
    comparison = system.compare(methods or _DEFAULT_METHODS, **options)
    worked = [method for method in comparison.methods if method not in comparison.failures]
    result = monte_carlo(
        sampled,
        true_estimate,
        _true_model(system, true_estimate.fitted),
        dict(zip(worked, comparison.results, strict=True)),
        _DEFAULT_DRAWS if draws is None else draws,
        DEFAULT_SEED if seed is None else seed,
    )
    warnings = [warning for warning in true_estimate.warnings if warning.kind != "unused-option"]
    said = {warning.kind for warning in warnings}
    warnings += [warning for warning in comparison.warnings if warning.kind not in said]
    return result._replace(warnings=(*warnings, *result.warnings))


def with_bootstrap(system: SystemAnalysis, estimate: Estimate) -> Estimate:
    """The same estimate, with the standard errors and intervals of the bootstrap that its options ask for."""
    options, fitted = estimate.options, estimate.fitted
    sampled = system.sampled(options)
    scheme = choose_scheme(sampled.sample, options, _has_lags(sampled.model))
    world = _true_model(system, fitted) if scheme in ("residuals", "wild residuals") else None
    seed = DEFAULT_SEED if options.seed is None else options.seed
    return estimate.with_resampling(*bootstrap(sampled, fitted, scheme, world, options.bootstrap or 0, seed))


def _has_lags(model: Model) -> bool:
    """Whether any variable is made from another period's value, so that the order of the rows matters."""
    series = model.specification.series
    return any(isinstance(node, Lag) for name in model.variables for node in sources(series[name]))


def _true_model(system: SystemAnalysis, fitted: FittedSystem) -> TrueModel:
    return LinearModel(fitted)
