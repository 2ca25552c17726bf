"""A model with its sample, and the choice of the kernel that fits a method to it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.incomplete_sample import IncompleteSample
from simeq_cli.data.sample import Rows, Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators import doubts, methods
from simeq_cli.estimators.eligibility import Identify, eligible_equations
from simeq_cli.estimators.failures import KernelFailure
from simeq_cli.estimators.fit import RawEstimate
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.options import SYSTEM_METHODS, Options, method_label


class FittedSystem(NamedTuple):
    problem: EstimationProblem
    fit: RawEstimate
    coefficients: Floats  # of the estimated equations, in order
    root: Floats  # F, with a row for each coefficient, where F F' is their covariance


class SampledModel(NamedTuple):
    """Under fixed effects, `model` is without the constant and whatever else they swallow."""

    model: Model
    sample: Sample
    identify: Identify
    warnings: tuple[Diagnostic, ...] = ()  # about the data

    def fit(self, options: Options) -> FittedSystem:
        """`options` must have their conventions filled in, by `Options.for_method`."""
        if any(equation.ar_order for equation in self.model.equations):
            from simeq_cli.estimators.autoregression import fit_autoregressive

            return fit_autoregressive(self, options)
        problem = self._problem(options)
        fit = _estimate(problem)
        problem.warnings += _doubts(problem, fit)
        return FittedSystem(problem, fit, problem.coefficients(fit.free), _covariance_root(problem, fit))

    def resampled(self, values: Floats, picks: Ints | None = None) -> SampledModel:
        """The model on other raw `values`, rows × `sample.names`.

        Each row has the date, the weight and the groups of the sample's row that `picks` gives for it.
        By default that is the row in the same place.
        """
        sample, rows = self.sample, self.sample.need_rows()
        picks = np.arange(sample.nobs) if picks is None else picks
        if np.array_equal(picks, np.arange(sample.nobs)):
            columns = np.full((len(sample.names), rows.timeline.size), np.nan)
            columns[:, rows.positions] = values.T
            drawn = rows._replace(columns=list(columns))
        else:
            drawn = Rows(list(values.T), np.arange(len(values)), rows.timeline.undated(len(values)), 0)
        build = IncompleteSample if isinstance(sample, IncompleteSample) else Sample.of_rows
        return self._replace(sample=build(sample.names, drawn, sample.attributes.of_rows(picks)))

    def _problem(self, options: Options) -> EstimationProblem:
        eligibility = eligible_equations(self.model, options, self.identify)
        if isinstance(self.sample, IncompleteSample):
            from simeq_cli.estimators.own_samples import own_samples_problem

            return own_samples_problem(eligibility, self.sample, options)
        return EstimationProblem(eligibility, self.sample, options)


def _estimate(problem: EstimationProblem) -> RawEstimate:
    name = method_label(problem.options.method or "")
    try:
        return methods.estimate(problem)
    except KernelFailure as failure:
        from simeq_cli.estimators import explanations

        listed = (problem.model.instruments_of[design.number] for design in problem.designs)
        instruments = list(dict.fromkeys(each for names in listed for each in names))
        fault = explanations.of_system(failure, name, problem.designs, instruments, problem.sample)
        raise SimeqError.of([fault]) from None
    except np.linalg.LinAlgError:
        message = Message("near-singular", "{method} met a matrix too near singular to invert", method=name)
        hint = _("look for regressors or residuals that are nearly collinear")
        raise SimeqError(message, hint=hint) from None


def _doubts(problem: EstimationProblem, fit: RawEstimate) -> list[Diagnostic]:
    found, method = [], problem.options.method
    for position, design in enumerate(problem.designs):
        own = fit.methods[position] if fit.methods else method
        is_identified = problem.eligibility.identification.equations[design.number].identified_alone
        if own not in ("ols", "sur") and is_identified and problem.options.k != 0:
            found += doubts.spanned_regressors(problem, design)
    if method in SYSTEM_METHODS:
        found += doubts.rounded_shares(problem, problem.residuals(fit.free))
    return found


def _covariance_root(problem: EstimationProblem, fit: RawEstimate) -> Floats:
    """F, where F F' is the covariance of all the coefficients that the options ask for."""
    if problem.robustness is None:
        return problem.for_every_coefficient(fit.classical)
    influence, corrected = fit.influence, bool(problem.options.robust_correction)
    if corrected:
        own = [problem.alone(design)[0].robustness or problem.robustness for design in problem.designs]
        factors = [each.correction(design.size) for each, design in zip(own, problem.designs, strict=True)]
        influence = influence * np.sqrt(factors)[fit.scores.owner % len(factors)]
    root, was_mended = problem.robustness.sandwich(influence, fit.scores, corrected)
    if was_mended:
        message = Message(
            "indefinite-covariance",
            "the multi-way clustered covariance was not positive semi-definite, and has been adjusted",
        )
        hint = _("its standard errors and tests are doubtful; it needs many clusters in every dimension")
        problem.warnings.append(Diagnostic(message, hint=hint))
    return problem.for_every_coefficient(root)
