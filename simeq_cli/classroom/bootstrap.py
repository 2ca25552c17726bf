"""The bootstrap: of rows, of clusters, wild for few clusters, or of residuals through the model."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.classroom.bootstrap_doubts import doubts
from simeq_cli.classroom.replications import Reestimator, RowBatch, check_draws, random_generator
from simeq_cli.classroom.true_model import LinearModel, TrueModel, estimated_part
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, OptionError
from simeq_cli.estimators.bootstrap_draws import BootstrapDraws, Scheme
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.expressions.series import Lag, sources
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.options import Options

FEW_CLUSTERS = 30  # with fewer, the bootstrap is wild
_MOST_EFFECTS = 0.05  # fixed effects for each row, past which drawing rows overstates the errors
# Webb (2023), Canadian Journal of Economics 56: six weights give far more samples than two signs would.
_WEBB_WEIGHTS = np.array([-np.sqrt(1.5), -1, -np.sqrt(0.5), np.sqrt(0.5), 1, np.sqrt(1.5)])

Sampler: TypeAlias = Callable[[np.random.Generator, int], RowBatch]


class Bootstrap(NamedTuple):
    draws: BootstrapDraws
    warnings: list[Diagnostic]


def choose_scheme(sampled: SampledModel, options: Options) -> Scheme:
    """The scheme that keeps what the options say of the errors. Where there is none, they are refused."""
    sample, has_lags = sampled.sample, _has_lags(sampled.model)
    sample.need_rows("--bootstrap")
    if options.cov == "hac":
        hint = _("it draws periods one by one, which hides autocorrelation; give the equations --ar instead")
        raise OptionError(_conflict("--cov hac"), hint=hint)
    if options.own_samples:
        raise OptionError(_conflict("--own-samples"))
    if len(sample.clusters) > 1:
        hint = _("it draws whole clusters, so choose one variable for --cluster")
        raise OptionError(_conflict(f"--cluster {options.cluster}"), hint=hint)
    if sample.clusters:
        if sample.clusters[0].levels >= FEW_CLUSTERS:
            return "clusters"
        if any(equation.ar_order for equation in sampled.model.equations):
            hint = _("with AR errors it needs at least {least} clusters, or none", least=FEW_CLUSTERS)
            raise OptionError(_conflict(f"--cluster {options.cluster}"), hint=hint)
        return "wild"
    if sample.effects and (has_lags or sample.absorbed > _MOST_EFFECTS * sample.nobs):
        message = Message(
            "bootstrap-absorb", "with --absorb on these data, --bootstrap must draw whole groups of rows"
        )
        raise OptionError(message, hint=_("add --cluster {name}", name=sample.effects[0].name))
    if has_lags:
        return "residuals" if options.cov == "classical" else "wild residuals"
    return "rows"


def bootstrap(
    sampled: SampledModel,
    fitted: FittedSystem,
    scheme: Scheme,
    true_model: TrueModel | None,
    draws: int,
    seed: int,
) -> Bootstrap:
    """Estimate again on `draws` samples. Only the schemes of residuals take a `true_model`."""
    check_draws("--bootstrap", draws, len(fitted.coefficients))
    generator, sample = random_generator(seed), sampled.sample
    reestimator = Reestimator(sampled, [fitted], std_errors=False)
    widening = 1.0
    if true_model is not None:
        sampler = _residual_sampler(true_model, is_wild=scheme == "wild residuals")
    elif scheme == "wild":
        sampler = _wild_sampler(sampled, fitted, reestimator)
        coverage, degrees = fitted.problem.options.coverage, sample.clusters[0].levels - 1
        widening = two_sided_critical(coverage, degrees) / two_sided_critical(coverage, None)
    else:
        groups = sample.clusters[0].codes if sample.clusters else np.arange(sample.nobs)
        sampler = _group_sampler(sample, groups)

    kept = []
    for size in reestimator.batch_sizes(draws, sample.nobs):
        coefficients = reestimator.estimate(sampler(generator, size))[0].coefficients
        kept.append(coefficients[~np.isnan(coefficients).any(axis=1)])
    coefficients = np.vstack(kept)
    is_fixed = ~fitted.root.any(axis=1)
    coefficients[:, is_fixed] = fitted.coefficients[is_fixed]
    found = BootstrapDraws(scheme, seed, coefficients, draws - len(coefficients), widening)
    return Bootstrap(found, doubts(found, fitted))


def _has_lags(model: Model) -> bool:
    """Whether any variable is made from another period's value, so that the order of the rows matters."""
    series = model.specification.series
    return any(isinstance(node, Lag) for name in model.variables for node in sources(series[name]))


def _conflict(other: str) -> Message:
    return Message(
        "conflicting-options", "{first} cannot go with {second}", first="--bootstrap", second=other
    )


def _group_sampler(sample: Sample, groups: Ints) -> Sampler:
    """Draws whole groups with replacement. `groups` has a code from 0 for each row."""
    values, count = sample.raw_values().T, int(groups.max()) + 1

    def draw(generator: np.random.Generator, size: int) -> RowBatch:
        picks = generator.integers(count, size=(size, count)) + count * np.arange(size)[:, None]
        counts = np.bincount(picks.ravel(), minlength=size * count).reshape(size, count)
        return RowBatch(np.broadcast_to(values, (size, *values.shape)), counts[:, groups])

    return draw


def _residual_sampler(true_model: TrueModel, is_wild: bool) -> Sampler:
    """Draws each period's residuals together, so that their correlation across equations is kept.

    A wild draw leaves each in its period and changes its sign, which keeps any heteroskedasticity
    (Gonçalves and Kilian, 2004, Journal of Econometrics 123).
    """
    residuals, rows = true_model.residuals, true_model.residuals.shape[1]
    if not is_wild:
        residuals = residuals - residuals.mean(axis=1, keepdims=True)
    # Residuals are smaller than the errors, by the degrees of freedom that the fit used.
    residuals = residuals * np.sqrt(rows / true_model.residual_df)[:, None]

    def draw(generator: np.random.Generator, size: int) -> RowBatch:
        if is_wild:
            errors = residuals * generator.choice([-1.0, 1.0], size=(size, 1, rows))
        else:
            errors = residuals[:, generator.integers(rows, size=(size, rows))].swapaxes(0, 1)
        return RowBatch(true_model.draw(errors))

    return draw


def _wild_sampler(sampled: SampledModel, fitted: FittedSystem, reestimator: Reestimator) -> Sampler:
    """Multiplies all the residuals of a cluster by one random weight. Lagged variables keep their data.

    With few clusters the residuals are much too small, so each cluster's are those of the fit without it:
    the WCU-S bootstrap of MacKinnon, Nielsen and Webb (2023), Journal of Applied Econometrics 38.
    """
    true_model = LinearModel(estimated_part(sampled.model, fitted), fitted)
    sample, (clusters,) = sampled.sample, sampled.sample.clusters
    values, count = sample.raw_values().T, clusters.levels
    residuals = true_model.residuals.copy()
    for cluster in range(count):
        is_own = clusters.codes == cluster
        other_clusters = RowBatch(values[None], counts=np.where(is_own, 0, 1)[None])
        without = reestimator.estimate(other_clusters)[0].coefficients[0]
        if np.isnan(without).any():  # the equation has a coefficient that rests on this cluster alone
            residuals[:, is_own] *= np.sqrt(count / (count - 1))
        else:
            jackknifed = true_model.residuals_at(without)[:, is_own] * np.sqrt((count - 1) / count)
            residuals[: len(jackknifed), is_own] = jackknifed

    def draw(generator: np.random.Generator, size: int) -> RowBatch:
        weights = generator.choice(_WEBB_WEIGHTS, size=(size, 1, count))
        return RowBatch(true_model.draw(residuals * weights[:, :, clusters.codes]))

    return draw
