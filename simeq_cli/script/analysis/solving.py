"""Puts together a system's reduced forms and multipliers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from simeq_cli import limits
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics import multipliers as responses
from simeq_cli.dynamics import reduced_form as forms
from simeq_cli.dynamics.feedback import constants_of, find_feedback
from simeq_cli.dynamics.impulses import exogenous_lags
from simeq_cli.dynamics.solution import Solution, check_solvable
from simeq_cli.errors import Faults, OptionError, SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.inference.results import Estimate
from simeq_cli.inference.summary import sample_range
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import structural_matrix
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.script.analysis.estimation import SystemAnalysis, as_list, distinct


def reduced_form(system: SystemAnalysis, method: str | None, **given: Any) -> forms.ReducedForm:
    options = system.options(method, given)
    options = options.for_method(options.method or "")
    study, data_warnings = system.study(options.cluster)
    model, warnings = system.model, [*system.plan.warnings, *data_warnings, *system.model.warnings]
    warnings += model.assumed_exogenous("the reduced form")
    identification = system.identification(model, options.sigma == "diagonal")
    if identification.singular:
        check_solvable(identification)
    estimate = structural = substituted = derived = unrestricted = None
    lacking = Faults()
    with lacking.gather():
        estimate = system.estimate(method, **given)
        warnings += estimate.warnings
        if all(equation.status == "estimated" for equation in estimate.equations):
            matrix = structural_matrix(model, estimate.fitted.coefficients)
            structural = forms.structural_form(model, matrix)
            substituted = forms.substituted_form(model, matrix) if model.identities else None
        check_solvable(identification)
        derived = forms.derived_form(Solution(model, estimate.fitted))
    if identification.complete and identification.status != "under":
        lacking.raise_any()  # the model allows a derived form, so its absence is a failure
    warnings += [f._replace(message=f"there is no derived reduced form: {f.message}") for f in lacking.found]
    try:
        unrestricted = forms.unrestricted_form(model, study.sample, options, study.clusters, warnings)
    except SimeqError as error:
        if structural is None:
            raise SimeqError.of([*lacking.found, *error.diagnostics]) from None
        warnings += error.diagnostics
    sample = study.sample
    return forms.ReducedForm(
        estimate,
        sample.nobs,
        sample_range(sample),
        structural,
        substituted,
        derived,
        unrestricted,
        distinct(warnings),
    )


def multipliers(
    system: SystemAnalysis,
    method: str | None,
    *,
    horizon: int = 10,
    exogenous: Sequence[str] | str = (),
    endogenous: Sequence[str] | str = (),
    **given: Any,
) -> responses.Multipliers:
    if not 0 <= horizon <= limits.HORIZON:
        raise OptionError(f"--horizon must lie between 0 and {limits.HORIZON}")
    model, scope, content = system.model, system.case.scope, system.source().content
    data = content if isinstance(content, Dataset) else None
    estimate, solution = solved(system, model, method, given)
    feedback = find_feedback(model, data, scope.dating)
    warnings = [*estimate.warnings, *feedback.warnings]
    known = {series: name for name, series in model.specification.series.items()}

    def name_of(series: Series) -> str | None:
        name = known.get(series) or scope.name_of(series)
        is_superseded = series not in known and scope.series.get(name or "", series) is not series
        return f"original {name}" if is_superseded else name

    impulses = exogenous_lags(feedback, name_of, constants_of(data), warnings)
    shown = chosen(as_list(endogenous), model.endogenous, "endogenous")
    columns = [model.endogenous.index(name) for name in shown]
    roots = responses.companion_roots(solution, feedback)
    stable = responses.is_stable(roots)
    interim, cumulative, long_run = {}, {}, {}
    for name in chosen(as_list(exogenous), list(impulses), "exogenous"):
        each, summed = responses.paths(solution, feedback, impulses[name], horizon, name)
        interim[name], cumulative[name] = each.of(columns), summed.of(columns)
        if stable:
            long_run[name] = responses.long_run(solution, feedback, impulses[name]).of(columns)
    is_static = not feedback.lags and all(lags.keys() == {0} for lags in impulses.values())
    return responses.Multipliers(
        estimate,
        shown,
        roots,
        stable,
        interim,
        cumulative,
        long_run if stable else None,
        is_static,
        distinct(warnings),
    )


def solved(
    system: SystemAnalysis, model: Model, method: str | None, given: dict[str, Any]
) -> tuple[Estimate, Solution]:
    check_solvable(system.identification(model, False))
    estimate = system.estimate(method, **given)
    return estimate, Solution(model, estimate.fitted)


def chosen(wanted: Sequence[str], known: Sequence[str], role: str) -> list[str]:
    names = [name.strip() for given in wanted for name in ([given] if given in known else given.split(","))]
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f"they are {listing(known, most=30) or 'none'}"
            raise SimeqError(f"'{name}' is not among the model's {role} variables", hint=hint)
    return list(dict.fromkeys(names or known))
