"""Hands a problem's arrays to the kernel of its method, with the checks that only that method needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from simeq_cli import linalg
from simeq_cli.errors import Diagnostic, Faults, SimeqError
from simeq_cli.estimators import gls, kclass
from simeq_cli.estimators.design import EquationDesign
from simeq_cli.estimators.failures import KernelFailure, NoMaximum
from simeq_cli.estimators.fit import RawEstimate
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.messages import Message, PluralMessage, _
from simeq_cli.model.structure import structural_matrix, term_matrix

if TYPE_CHECKING:
    from simeq_cli.estimators.likelihood import Structure

_MOST_MOMENTS = 6000  # their covariance matrix takes 300 MB


def estimate(problem: EstimationProblem) -> RawEstimate:
    method, iterate = problem.options.method or "", problem.options.iterate
    if method == "fiml":
        fit = _full_information(problem)
    elif method == "sur":
        fit = gls.fit_weighted(problem.arrays, False, iterate)
    elif method == "3sls" and problem.shares_instruments:
        fit = gls.fit_weighted(problem.instrumented_arrays(), True, iterate)
    elif method in ("3sls", "gmm"):
        fit = _moments(problem)
    elif problem.ties is None:
        fit = _each_equation(problem, method)
    elif method == "ols":
        fit = gls.fit_unweighted(problem.arrays, False)
    else:
        fit = gls.fit_unweighted(problem.instrumented_arrays(), True)
    if fit.log_likelihood is None:
        return fit
    return fit._replace(
        log_likelihood=fit.log_likelihood + len(problem.designs) * problem.sample.log_jacobian
    )


def _each_equation(problem: EstimationProblem, method: str) -> RawEstimate:
    fits, methods, faults = [], [], Faults()
    for design in problem.designs:
        try:
            with faults.gather():
                methods.append(_textbook_method(problem, design) if method == "auto" else method)
                fits.append(_one_equation(problem, design, methods[-1]))
        except KernelFailure as failure:
            from simeq_cli.estimators import explanations

            faults.found.append(explanations.of_equation(failure, design))
    faults.raise_any()
    return kclass.stacked(problem.arrays, fits)._replace(methods=methods)


def _textbook_method(problem: EstimationProblem, design: EquationDesign) -> str:
    if problem.eligibility.identification.equations[design.number].status == "under":
        return "ols"
    return "ils" if problem.instruments(design).rank == design.size else "2sls"


def _one_equation(problem: EstimationProblem, design: EquationDesign, method: str) -> kclass.EquationFit:
    options = problem.options
    if method == "ols" or options.k == 0:
        return kclass.fit_kclass(design.arrays(), 0.0)
    instruments = problem.instruments(design)
    if method == "ils":
        _check_exactly_identified(design, instruments.rank)
    problem.projected(design)
    equation = design.arrays(instruments)
    if method == "ils":
        return kclass.fit_indirect(equation)
    if method in ("liml", "fuller"):
        spare_rows = problem.residual_df(design) + design.size - instruments.rank
        return kclass.fit_kclass(equation, kclass.liml_root(equation) - (options.alpha or 0.0) / spare_rows)
    return kclass.fit_kclass(equation, 1.0 if options.k is None else options.k)


def _check_exactly_identified(design: EquationDesign, instruments: int) -> None:
    if instruments > design.size:
        message = PluralMessage(
            "ils-over-identified",
            "equation {equation} is over-identified, by {count} restriction, so ILS has no unique solution",
            "equation {equation} is over-identified, by {count} restrictions, so ILS has no unique solution",
            instruments - design.size,
            equation=design.equation.name,
        )
        hint = _("use --method 2sls, or --method auto to choose for each equation")
        raise SimeqError(message, design.equation.span, hint)


def _moments(problem: EstimationProblem) -> RawEstimate:
    """GMM, or 3SLS where the equations have their own instruments."""
    from simeq_cli.estimators import gmm

    options, system = problem.options, problem.instrumented_arrays()
    _check_moment_count(problem, sum(equation.projection.rank for equation in system.equations))
    robust_root = problem.robustness.root if problem.robustness and options.method == "gmm" else None
    if options.one_step and not options.iterate:
        return gmm.fit_one_step(system, robust_root)
    return gmm.fit_gmm(system, robust_root, options.iterate, options.gmm_start == "identity")


def _check_moment_count(problem: EstimationProblem, moments: int) -> None:
    robustness = problem.robustness if problem.options.method == "gmm" else None
    hint = _("use fewer instruments or equations, or 3sls with --cov robust")
    if robustness is not None and robustness.groups and moments >= robustness.groups:
        message = Message(
            "too-many-moments",
            "GMM cannot weight {moments} moment conditions (instruments × equations)"
            " with {clusters} clusters",
            moments=moments,
            clusters=robustness.groups,
        )
    elif robustness is not None and moments >= problem.sample.nobs:
        message = Message(
            "too-many-moments",
            "GMM cannot weight {moments} moment conditions (instruments × equations) with {rows} rows",
            moments=moments,
            rows=problem.sample.nobs,
        )
    elif moments > _MOST_MOMENTS:
        message = Message(
            "moment-limit",
            "{moments} moment conditions (instruments × equations) exceed the limit of {limit}",
            moments=moments,
            limit=_MOST_MOMENTS,
        )
        hint = hint if robustness else _("give all the equations the same instruments")
    else:
        return
    raise SimeqError(message, hint=hint)


def _full_information(problem: EstimationProblem) -> RawEstimate:
    from simeq_cli.estimators import fiml

    verdicts = problem.eligibility.identification.equations
    has_iv_start = problem.options.sigma == "full" or all(verdict.identified_alone for verdict in verdicts)
    system = problem.instrumented_arrays() if has_iv_start else problem.arrays
    needed = len(problem.model.predetermined) + len(problem.designs)
    is_short = problem.sample.nobs - problem.sample.absorbed < needed and problem.has_endogenous_regressors
    hint = _("the instruments may be too weak, or the model misspecified; try 3sls or liml")
    if is_short:
        hint = _(
            "with fewer than {rows} rows (predetermined variables plus equations) it may be unbounded",
            rows=needed,
        )
    try:
        fit, is_outclimbed = fiml.fit_fiml(system, _structure(problem))
    except NoMaximum:
        message = Message("no-convergence", "FIML did not converge: no maximum of the likelihood was found")
        raise SimeqError(message, hint=hint) from None
    if is_outclimbed or (is_short and problem.options.sigma == "full"):
        message = Message("local-maximum", "FIML's estimates may be only a local maximum of the likelihood")
        problem.warnings.append(Diagnostic(message, hint=hint))
    return fit


def _structure(problem: EstimationProblem) -> Structure:
    from simeq_cli.estimators.likelihood import Structure

    model, designs, constraints = problem.model, problem.designs, problem.model.constraints
    size = len(model.endogenous)
    matrix = structural_matrix(model, problem.coefficients(np.zeros(len(problem.owner))))
    bases = linalg.block_diagonal([design.coefficients.basis for design in designs])
    tied = {number for tie in constraints.ties for number in constraints.equations_in(tie)}
    return Structure(
        b=matrix[:, :size],
        loadings=bases.T @ term_matrix(model)[:, :size],
        identity_gaps=problem.sample.vectors(model.variables) @ matrix[len(designs) :].T,
        is_untied=np.array([design.number not in tied for design in designs]),
    )
