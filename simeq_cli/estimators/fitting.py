"""A model with its sample, which any method can then be fitted to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Sample
from simeq_cli.errors import SimeqError
from simeq_cli.estimators import fiml, gls, gmm, kclass
from simeq_cli.estimators.eligibility import Identify, eligible_equations
from simeq_cli.estimators.fit import RawEstimate, coefficients, covariance_root
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.model.resolver import Model
from simeq_cli.options import Options, short_name


class FittedSystem(NamedTuple):
    problem: EstimationProblem
    fit: RawEstimate
    coefficients: Floats
    root: Floats  # of their covariance


class SampledModel(NamedTuple):
    model: Model
    sample: Sample
    clusters: Ints | None
    identify: Identify

    def fit(self, options: Options) -> FittedSystem:
        """`options` must have their conventions filled in, by `Options.for_method`."""
        problem = EstimationProblem(
            eligible_equations(self.model, options, self.identify), self.sample, options, self.clusters
        )
        try:
            fit = _estimator(problem)
        except np.linalg.LinAlgError:
            message = f"{short_name(options.method or '')} met a matrix too near singular to invert"
            raise SimeqError(
                message, hint="look for regressors or residuals that are nearly collinear"
            ) from None
        return FittedSystem(problem, fit, coefficients(problem, fit), covariance_root(problem, fit))


def _estimator(problem: EstimationProblem) -> RawEstimate:
    method = problem.options.method or ""
    if method in ("ols", "2sls"):
        return gls.fit_unweighted(problem, instrumented=method == "2sls")
    if method == "sur" or (method == "3sls" and problem.shares_instruments):
        return gls.fit_weighted(problem, instrumented=method == "3sls")
    if method in ("3sls", "gmm"):
        return gmm.fit_gmm(problem, problem.robustness if method == "gmm" else None)
    return fiml.fit_fiml(problem) if method == "fiml" else kclass.fit_each(problem, method)
