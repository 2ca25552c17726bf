"""Which equations a method may estimate, judged from the model alone, before any data are read."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.identification import Identification
from simeq_cli.model.resolver import Model
from simeq_cli.model.selection import find_equation
from simeq_cli.model.specification import Restriction
from simeq_cli.options import Options, short_name
from simeq_cli.phrases import listing

Identify = Callable[[Model, bool], Identification]

_ONE_EQUATION_AT_A_TIME = ("ils", "liml", "fuller", "kclass", "auto")


class Eligibility(NamedTuple):
    model: Model
    identification: Identification
    chosen: list[int]  # the equations asked for
    estimated: list[int]  # those of them that the method takes
    warnings: list[Diagnostic]


def default_method(model: Model) -> str:
    return "2sls" if any(map(model.instrumented, range(len(model.equations)))) else "ols"


def eligible_equations(model: Model, options: Options, identify: Identify) -> Eligibility:
    method = options.method or ""
    every = range(len(model.equations))
    chosen = sorted({find_equation(key, model.equations) for key in options.equations} or every)
    _check_ties(model, method, chosen)
    warnings = []
    if method == "fiml":
        if len(chosen) < len(every):
            raise SimeqError("FIML estimates the whole system", hint="drop --equation, or use liml or 3sls")
        warnings += model.assumed_exogenous("FIML")
        model = model.with_all_instruments()
    diagonal = options.sigma == "diagonal"
    identification = identify(model, diagonal and method != "3sls")
    if method == "fiml" and (flaw := identification.flaw):
        hint = f"FIML needs a complete system: {flaw.hint}, or use 3sls"
        raise SimeqError(flaw.message, flaw.span, hint)
    warnings += identification.warnings
    failures = _failures(identification, chosen)

    if method in ("ols", "sur", "auto"):
        estimator = "SUR" if method == "sur" else "OLS"
        for failure in failures.values():
            warnings.append(
                failure._replace(message=f"{failure.message}; its {estimator} estimates are inconsistent")
            )
        biased = [model.equations[number].name for number in chosen if model.instrumented(number)]
        if method == "sur" and biased and not (diagonal and identification.triangular):
            message = f"SUR is inconsistent here: there are endogenous regressors in {listing(biased)}"
            warnings.append(Diagnostic(message, hint="3sls is the system method for such equations"))
        return Eligibility(model, identification, chosen, chosen, warnings)

    while (
        failures
        and method == "2sls"
        and (loose := [t for t in model.constraints.ties if _binds(model, t, failures)])
    ):
        for tie in loose:
            warnings.append(
                Diagnostic(f"'{tie.text}' is not imposed: it involves an unidentified equation", tie.span)
            )
        kept = [restriction for restriction in model.constraints.kept if restriction not in loose]
        model = model._replace(constraints=Constraints(model.equations, kept))
        identification = identify(model, False)
        failures = _failures(identification, chosen)
    if failures and (method in ("3sls", "fiml", "gmm") or len(failures) == len(chosen)):
        if diagonal and method == "3sls" and not _failures(identify(model, True), chosen):
            hint = "uncorrelated errors identify it, and --method fiml makes use of them; 3SLS cannot"
            raise SimeqError.of(failure._replace(hint=hint) for failure in failures.values())
        raise SimeqError.of(failures.values())
    warnings += [
        failure._replace(message=f"{failure.message}; it is not estimated") for failure in failures.values()
    ]
    return Eligibility(model, identification, chosen, [n for n in chosen if n not in failures], warnings)


def _binds(model: Model, tie: Restriction, equations: Collection[int]) -> bool:
    return not model.constraints.equations_in(tie).isdisjoint(equations)


def _failures(identification: Identification, chosen: list[int]) -> dict[int, Diagnostic]:
    return {
        number: Diagnostic(
            f"equation {verdict.name} is not identified: {verdict.reason}",
            identification.model.equations[number].span,
            verdict.cure,
        )
        for number in chosen
        if (verdict := identification.equations[number]).status == "under"
    }


def _check_ties(model: Model, method: str, chosen: list[int]) -> None:
    for tie in model.constraints.ties:
        if not _binds(model, tie, chosen):
            continue
        if method in _ONE_EQUATION_AT_A_TIME:
            message = f"{short_name(method)} takes one equation at a time, so it cannot impose '{tie.text}'"
            raise SimeqError(message, tie.span, "use 2sls, 3sls, gmm or fiml")
        if left_out := sorted(model.constraints.equations_in(tie) - set(chosen)):
            hint = f"add {' '.join(f'--equation {number + 1}' for number in left_out)}"
            raise SimeqError(f"'{tie.text}' ties a chosen equation to one that is left out", tie.span, hint)
