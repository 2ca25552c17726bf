"""A fitted model to its estimate: coefficient tables, fit, tests and warnings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic
from simeq_cli.estimators.fit import for_every_coefficient
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference.battery import EquationBattery, SystemBattery, likelihood_ratio
from simeq_cli.inference.distributions import two_sided_critical, two_sided_p
from simeq_cli.inference.results import Coefficient, EquationEstimate, Estimate, SampleRange
from simeq_cli.inference.weak_instruments import RULE_OF_THUMB
from simeq_cli.model.specification import CONST, Restriction
from simeq_cli.phrases import listing

_FEW_CLUSTERS = 20


def summarise(
    study: SampledModel, fitted: FittedSystem, every_test: bool, hypotheses: Sequence[Restriction] = ()
) -> Estimate:
    problem, fit = fitted.problem, fitted.fit
    model, sample, options = problem.model, problem.sample, problem.options
    method = options.method or ""
    residuals = problem.residuals(fit.free)
    system = SystemBattery(study, fitted)
    system.run_every() if every_test else system.run_main()
    estimated = set(problem.eligibility.estimated)
    imposed = [r for r in model.constraints.kept_in_order if model.constraints.equations_in(r) <= estimated]
    unrestricted = system.run_restrictions(imposed) if imposed else None
    if hypotheses:
        system.run_hypotheses(hypotheses)

    equations = {number: _heading(problem, number, method) for number in problem.eligibility.chosen}
    ends = np.cumsum([0, *(len(design.equation.terms) for design in problem.designs)])
    errors, durbin_watson = np.linalg.norm(fitted.root, axis=1), _durbin_watson(sample, residuals)
    vanishing, weak = _vanishing(fitted, errors), {}
    for position, design in enumerate(problem.designs):
        own = fit.methods[position] if fit.methods else method
        battery = EquationBattery(problem, design)
        battery.run_every() if every_test else battery.run_main(own)
        if own == "liml" and unrestricted and (count := len(design.equation.terms) - design.size):
            value = sample.nobs * math.log(fit.kappas[position] / unrestricted.fit.kappas[position])
            battery.run("restrictions_lr", partial(likelihood_ratio, value, count))
        if own not in ("ols", "sur") and (weakness := battery.weakness()):
            weak[design.equation.name] = weakness
        part = slice(ends[position], ends[position + 1])
        is_exact = problem.fits_exactly(design, residuals[:, position])  # ratios would be of rounding errors
        heading = _heading(problem, design.number, own)
        equations[design.number] = _with_fit(heading, problem, design, residuals[:, position])._replace(
            coefficients=_coefficients(
                problem, design, fitted.coefficients[part], errors[part], vanishing[part] | is_exact
            ),
            durbin_watson=None if is_exact else durbin_watson[position],
            kappa=fit.kappas[position] if own in ("liml", "fuller", "kclass") else None,
            tests=battery.found,
            not_applicable=battery.skipped,
            confidence_sets=battery.sets,
        )

    singular = problem.singular_residuals(residuals)
    doubts = _doubts(problem, weak, vanishing, every_test)
    return Estimate(
        name=model.specification.name,
        method=method,
        nobs=sample.nobs,
        sample=sample_range(sample),
        endogenous=model.endogenous,
        instruments=model.instruments,
        equations=tuple(equations.values()),
        residual_covariance=residuals.T @ residuals / sample.nobs,
        log_determinant=None if singular else linalg.log_determinant(residuals / math.sqrt(sample.nobs)),
        log_likelihood=fit.log_likelihood,
        iterations=fit.iterations,
        restrictions=tuple(restriction.text for restriction in imposed),
        tests=system.found,
        not_applicable=system.skipped,
        options=options,
        warnings=(*problem.warnings, *([singular] if singular else []), *doubts),
        every_test=every_test,
        fitted=fitted,
    )


def sample_range(sample: Sample) -> SampleRange:
    if sample.rows is None:
        return SampleRange("1", str(sample.nobs), 0)
    _, index, timeline, dropped = sample.rows
    return SampleRange(timeline.label(int(index[0])), timeline.label(int(index[-1])), dropped)


def _heading(problem: EstimationProblem, number: int, method: str) -> EquationEstimate:
    model, identification = problem.model, problem.eligibility.identification
    equation, instrumented = model.equations[number], tuple(model.instrumented(number))
    recursive = identification.diagonal and identification.triangular
    is_biased = not recursive and (
        method in ("ols", "sur") or (method == "kclass" and problem.options.k != 1)
    )
    return EquationEstimate(
        number + 1,
        equation.name,
        equation.dependent,
        method,
        "estimated" if number in problem.eligibility.estimated else "not identified",
        identification.equations[number].status,
        instrumented,
        model.instruments_of[number],
        consistent=not (instrumented and is_biased),
    )


def _coefficients(
    problem: EstimationProblem, design: EquationDesign, estimates: Floats, errors: Floats, are_noise: Flags
) -> tuple[Coefficient, ...]:
    groups = problem.robustness and problem.robustness.groups
    df = groups - 1 if groups else problem.residual_df(design)
    ratios = np.divide(estimates, errors, out=np.full(len(errors), np.nan), where=errors > 0)
    t_df = df if problem.options.dist == "t" else None
    p_values = [two_sided_p(ratio, t_df) for ratio in ratios.tolist()]
    critical = two_sided_critical(problem.options.coverage, t_df)
    figures = np.column_stack([estimates, errors, ratios, p_values]).tolist()
    found = []
    for term, (b, se, ratio, p), is_noise in zip(design.equation.terms, figures, are_noise, strict=True):
        ratio, p = (ratio, p) if se and not is_noise else (None, None)
        found.append(Coefficient(term.name, b, se, ratio, p, b - critical * se, b + critical * se))
    return tuple(found)


def _with_fit(
    heading: EquationEstimate, problem: EstimationProblem, design: EquationDesign, residual: Floats
) -> EquationEstimate:
    sample, y = problem.sample, design.dependent
    nobs, ssr, spare = sample.nobs, float(residual @ residual), problem.residual_df(design)
    has_means = sample.names[0] == CONST
    centred, explained = (vector[int(has_means) :] for vector in (y, y - residual))
    variation, explained_variation = float(centred @ centred), float(explained @ explained)
    has_constant = bool(sample.absorbed) or CONST in design.equation.regressors
    r_squared = None
    if heading.method == "ols" and not has_constant:
        r_squared = 1 - ssr / float(y @ y) if y.any() else None
    elif (has_means or sample.absorbed) and variation > linalg.RANK**2 * (y @ y):
        varies = explained_variation > linalg.RANK**2 * (y @ y)
        r_squared = (
            min(float(centred @ explained) ** 2 / variation / explained_variation, 1.0) if varies else 0.0
        )
    return heading._replace(
        ssr=ssr,
        std_error=math.sqrt(ssr / (spare if problem.options.df_corr else nobs)),
        r_squared=r_squared,
        adjusted_r_squared=None if r_squared is None else 1 - (1 - r_squared) * (nobs - has_constant) / spare,
        dependent_mean=float(y[0] / sample.factor[0, 0]) if has_means else None,
        dependent_sd=math.sqrt(variation / (nobs - 1))
        if (has_means or sample.absorbed) and nobs > 1
        else None,
    )


def _durbin_watson(sample: Sample, residuals: Floats) -> list[float | None]:
    if sample.rows is None or sample.rows.timeline.kind != "time series" or sample.rows.timeline.fault:
        return [None] * residuals.shape[1]
    changes = np.zeros(residuals.shape[1])
    for part, block in sample.row_blocks(residuals, overlap=1):
        adjacent = np.diff(sample.clock[part.stop - len(block) : part.stop]) == 1
        changes += (np.diff(block, axis=0)[adjacent] ** 2).sum(axis=0)
    squares = linalg.norms(residuals) ** 2
    return [
        float(change / square) if change and square else None
        for change, square in zip(changes, squares, strict=True)
    ]


def _vanishing(fitted: FittedSystem, errors: Floats) -> Flags:
    """The robust errors that are zero but for rounding, as where a dummy picks out one row or cluster."""
    if fitted.problem.robustness is None:
        return np.zeros(len(errors), dtype=bool)
    classical = np.linalg.norm(for_every_coefficient(fitted.problem, fitted.fit.classical), axis=1)
    found: Flags = errors < linalg.COVARIANCE_RANK * classical
    return found


def _doubts(
    problem: EstimationProblem, weak: dict[str, tuple[str, float]], vanishing: Flags, every_test: bool
) -> list[Diagnostic]:
    found = []
    if weak:
        measures = listing(
            (f"{name} ({measure} {value:.3g})" for name, (measure, value) in weak.items()), most=6
        )
        where = f"equation{'s' * (len(weak) > 1)} {measures}"
        message = f"weak instruments, with an F under {RULE_OF_THUMB}, in {where}"
        hint = "estimates may be biased and intervals too narrow" + "; see `simeq test`" * (not every_test)
        found.append(Diagnostic(message, hint=hint))
    groups = problem.robustness and problem.robustness.groups
    if groups and groups < _FEW_CLUSTERS:
        found.append(Diagnostic(f"there are only {groups} clusters, so the standard errors may be too small"))
    if vanishing.any():
        names = [f"{t.name} in {d.equation.name}" for d in problem.designs for t in d.equation.terms]
        listed = listing(compress(names, vanishing), most=6)
        message = f"the robust standard error is zero, and means nothing, for {listed}"
        found.append(Diagnostic(message, hint="such a coefficient rests on a single row or cluster"))
    return found
