"""Puts together a system's Monte Carlo experiments and its bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simeq_cli.classroom.bootstrap import bootstrap, choose_scheme
from simeq_cli.classroom.monte_carlo import MonteCarlo, monte_carlo
from simeq_cli.classroom.replications import DEFAULT_SEED
from simeq_cli.classroom.solved_model import SolvedModel, has_feedback
from simeq_cli.classroom.true_model import LinearModel, TrueModel, estimated_part
from simeq_cli.dynamics.blocks import block_order
from simeq_cli.errors import OptionError
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import Message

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
    system = system.without_bootstrap()  # coverage is that of each method's own intervals
    if system.options(truth, options).own_samples:
        message = Message(
            "conflicting-options",
            "{first} cannot go with {second}",
            first="montecarlo",
            second="--own-samples",
        )
        raise OptionError(message)
    # The whole system makes the samples, whichever equations are then estimated.
    true_estimate = system.estimate(truth or "2sls", **(options | {"equations": ()}))
    sampled = system.sampled(true_estimate.options)
    comparison = system.compare(methods or _DEFAULT_METHODS, **options)
    worked = [method for method in comparison.methods if method not in comparison.failures]
    result = monte_carlo(
        sampled,
        true_estimate,
        _true_model(system, sampled, true_estimate.fitted),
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
    scheme = choose_scheme(sampled, options)
    true_model = _true_model(system, sampled, fitted) if scheme in ("residuals", "wild residuals") else None
    seed = DEFAULT_SEED if options.seed is None else options.seed
    draws, warnings = bootstrap(sampled, fitted, scheme, true_model, options.bootstrap or 0, seed)
    return estimate.with_resampling(draws, warnings)


def _true_model(system: SystemAnalysis, sampled: SampledModel, fitted: FittedSystem) -> TrueModel:
    """The linear view if that tells the whole story, and otherwise the model's own solution."""
    model = estimated_part(sampled.model, fitted)
    is_solvable = bool(model.nonlinear) and block_order(model) is not None
    if not has_feedback(model) and not is_solvable:
        return LinearModel(model, fitted)
    data = system.source().rows("montecarlo")
    return SolvedModel(model, fitted, data, system.case.scope.dating)
