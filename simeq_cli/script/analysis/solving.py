"""Puts together a system's reduced forms."""

from __future__ import annotations

from typing import Any

from simeq_cli.dynamics import reduced_form as forms
from simeq_cli.dynamics.solution import Solution, check_solvable
from simeq_cli.errors import Diagnostic, Faults, SimeqError
from simeq_cli.inference.results import sample_range
from simeq_cli.messages import Message, _
from simeq_cli.model.structure import structural_matrix
from simeq_cli.script.analysis.estimation import SystemAnalysis, distinct


def reduced_form(analysis: SystemAnalysis, method: str | None, **given: Any) -> forms.ReducedForm:
    """The parts that the model allows. For each of the others, a warning says why it is absent."""
    analysis = analysis.without_bootstrap()
    options = analysis.options(method, given)
    options = options.for_method(options.method or "")
    options.refuse_for_solving()
    analysis.model.check_linear(_("the reduced form"))
    sampled = analysis.sampled(options)
    model, sample = sampled.model, sampled.sample
    warnings = [*analysis.plan.warnings, *sampled.warnings, *model.warnings]
    warnings += model.assumed_exogenous(_("the reduced form"))
    identification = analysis.identification(model, options.sigma == "diagonal")
    if identification.singular:
        check_solvable(identification)
    estimate = structural = substituted = derived = unrestricted = None
    lacking = Faults()
    with lacking.gather():
        estimate = analysis.estimate(method, **given)
        warnings += estimate.warnings
        if all(equation.status == "estimated" for equation in estimate.equations):
            matrix = structural_matrix(model, estimate.fitted.coefficients)
            structural = forms.structural_form(model, matrix)
            substituted = forms.substituted_form(model, matrix) if model.identities else None
        check_solvable(identification)
        derived = forms.derived_form(Solution(model, estimate.fitted))
    if identification.complete and identification.status != "under":
        lacking.raise_any()  # the model allows a derived form, so its absence is a failure
    for fault in lacking.found:
        message = Message("no-derived-form", "there is no derived reduced form: {cause}", cause=fault.cause)
        warnings.append(Diagnostic(message, fault.span, fault.advice))
    try:
        unrestricted = forms.unrestricted_form(model, sample, options, warnings)
    except SimeqError as error:
        if structural is None:
            raise SimeqError.of([*lacking.found, *error.diagnostics]) from None
        warnings += error.diagnostics
    parts = structural, substituted, derived, unrestricted
    return forms.ReducedForm(estimate, sample.nobs, sample_range(sample), *parts, distinct(warnings))
