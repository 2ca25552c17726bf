"""Which equations a method may estimate, judged from the model alone, before any data are read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _, joined, listing
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.identification import Identification
from simeq_cli.model.resolver import Model
from simeq_cli.model.selection import find_blocks, find_equation
from simeq_cli.model.specification import Restriction
from simeq_cli.options import Options, method_label

Identify = Callable[[Model, bool], Identification]  # the flag says that Σ is diagonal

_ONE_EQUATION_AT_A_TIME = ("ils", "liml", "fuller", "kclass", "auto")


class Eligibility(NamedTuple):
    model: Model  # as the method takes it
    identification: Identification
    chosen: list[int]  # the equations asked for
    estimated: list[int]  # those of them that the method takes
    warnings: list[Diagnostic]
    block_of: list[int]  # for each of the model's equations, a number that those in its block of Σ share


def default_method(model: Model) -> str:
    return "2sls" if any(map(model.instrumented, range(len(model.equations)))) else "ols"


def eligible_equations(model: Model, options: Options, identify: Identify) -> Eligibility:
    """Refuses what the method cannot estimate. `options` must have their conventions filled in."""
    method, every = options.method or "", range(len(model.equations))
    if not every:
        message = Message("no-equation", "this system has only identities, so there is nothing to estimate")
        raise SimeqError(message, hint=_("`simeq forecast` solves it"))
    chosen = sorted({find_equation(key, model.equations) for key in options.equations} or every)
    block_of = find_blocks(options.blocks, model.equations)
    _check_options(model, options, chosen)
    warnings = _left_out_equations(model, method, chosen)
    if method == "fiml":
        model.check_linear(method_label("fiml"))
        _check_relations_are_written(model)
        warnings += model.assumed_exogenous(method_label("fiml"))
        model = model.with_all_instruments()
    identification = identify(model, options.sigma == "diagonal" and method != "3sls")
    if method == "fiml" and (flaw := identification.flaw):
        hint = _("FIML needs a complete system: {advice}, or use 3sls", advice=flaw.advice)
        raise SimeqError(flaw.cause, flaw.span, hint)
    found = Eligibility(
        model, identification, chosen, chosen, [*warnings, *identification.warnings], block_of
    )
    if method in ("ols", "sur", "auto"):
        return found._replace(warnings=found.warnings + _inconsistencies(found, options))
    if method == "2sls":
        found = _without_unidentified_ties(found, identify)
    return _only_identified(found, options, identify)


def _check_relations_are_written(model: Model) -> None:
    """As in gretl, FIML needs an equation or an identity for each variable that `endog` lists."""
    listed = model.specification.endog or {}
    written = {equation.dependent for equation in model.equations}
    written.update(one.variable for one in model.identities if not one.is_definition)
    defined = [one.variable for one in model.identities if one.is_definition]
    lacking = [name for name in defined if name in listed and name not in written]
    if lacking:
        message = Message(
            "incomplete-system",
            "the system is incomplete for FIML: no equation or identity determines {names}",
            names=listing(lacking),
        )
        hint = _("repeat each one's definition as an `identity` line, or use 3sls")
        raise SimeqError(message, listed[lacking[0]], hint)


def _check_options(model: Model, options: Options, chosen: list[int]) -> None:
    method = options.method or ""
    _check_ties(model, method, chosen)
    if method == "fiml" and len(chosen) < len(model.equations):
        message = Message("fiml-needs-all", "FIML estimates the whole system")
        raise SimeqError(message, hint=_("drop --equation, or use liml or 3sls"))
    if options.own_samples and method in ("fiml", "gmm"):
        message = Message(
            "own-samples-method",
            "{method} needs one sample, so it cannot take --own-samples",
            method=method_label(method),
        )
        raise SimeqError(message, hint=_("use 3sls or a limited-information method"))


def _left_out_equations(model: Model, method: str, chosen: list[int]) -> list[Diagnostic]:
    """A system method on part of a system gains nothing from the rest."""
    others = [equation.name for number, equation in enumerate(model.equations) if number not in chosen]
    if not others or method not in ("sur", "3sls", "gmm"):
        return []
    if len(chosen) == 1 and method != "gmm":
        message = Message(
            "partial-system",
            "with --equation, {others} took no part, and {method} of one equation is {alone}",
            others=listing(others),
            method=method_label(method),
            alone=method_label("ols" if method == "sur" else "2sls"),
        )
    else:
        message = Message(
            "partial-system",
            "with --equation, {others} took no part, so this is not {method} of the whole system",
            others=listing(others),
            method=method_label(method),
        )
    return [Diagnostic(message, hint=_("drop --equation to estimate the equations together"))]


def _inconsistencies(found: Eligibility, options: Options) -> list[Diagnostic]:
    """For the methods that estimate an equation whether or not it is identified."""
    model, is_sur = found.model, options.method == "sur"
    warnings = [
        failure._replace(
            message=Message(
                "inconsistent",
                "{failure}; its {method} estimates are inconsistent",
                failure=failure.cause,
                method=method_label("sur" if is_sur else "ols"),
            )
        )
        for failure in _unidentified(found.identification, found.chosen).values()
    ]
    biased = [model.equations[number].name for number in found.chosen if model.instrumented(number)]
    is_recursive = options.sigma == "diagonal" and found.identification.triangular
    if is_sur and biased and not is_recursive:
        message = Message(
            "inconsistent-sur",
            "SUR is inconsistent here: there are endogenous regressors in {names}",
            names=listing(biased),
        )
        warnings.append(Diagnostic(message, hint=_("3sls is the system method for such equations")))
    return warnings


def _without_unidentified_ties(found: Eligibility, identify: Identify) -> Eligibility:
    """2SLS can still estimate the other equations, once it drops their ties to an unidentified one."""
    model, failures = found.model, _unidentified(found.identification, found.chosen)
    dropped = [tie for tie in model.constraints.ties if _binds(model, tie, failures)]
    if not dropped:
        return found
    warnings = [
        Diagnostic(
            Message(
                "tie-not-imposed",
                "'{restriction}' is not imposed: it involves an unidentified equation",
                restriction=tie.text,
            ),
            tie.span,
        )
        for tie in dropped
    ]
    kept = [restriction for restriction in model.constraints.kept if restriction not in dropped]
    model = model._replace(constraints=Constraints(model.equations, kept))
    found = found._replace(
        model=model, identification=identify(model, False), warnings=found.warnings + warnings
    )
    return _without_unidentified_ties(found, identify)


def _only_identified(found: Eligibility, options: Options, identify: Identify) -> Eligibility:
    """A system method needs every equation; the others go on with those that are identified."""
    method, failures = options.method, _unidentified(found.identification, found.chosen)
    if failures and (method in ("3sls", "fiml", "gmm") or len(failures) == len(found.chosen)):
        is_diagonal_3sls = method == "3sls" and options.sigma == "diagonal"
        if is_diagonal_3sls and not _unidentified(identify(found.model, True), found.chosen):
            hint = _("uncorrelated errors identify it, and --method fiml makes use of them; 3SLS cannot")
            raise SimeqError.of(failure._replace(hint=hint) for failure in failures.values())
        raise SimeqError.of(failures.values())
    warnings = [
        failure._replace(
            message=Message("not-estimated", "{failure}; it is not estimated", failure=failure.cause)
        )
        for failure in failures.values()
    ]
    estimated = [number for number in found.chosen if number not in failures]
    return found._replace(estimated=estimated, warnings=found.warnings + warnings)


def _binds(model: Model, tie: Restriction, equations: Collection[int]) -> bool:
    return not model.constraints.equations_in(tie).isdisjoint(equations)


def _unidentified(identification: Identification, chosen: list[int]) -> Mapping[int, Diagnostic]:
    found = {}
    for number in chosen:
        verdict = identification.equations[number]
        if verdict.status == "under":
            message = Message(
                "not-identified",
                "equation {equation} is not identified: {reason}",
                equation=verdict.name,
                reason=verdict.cause,
            )
            found[number] = Diagnostic(message, identification.model.equations[number].span, verdict.advice)
    return found


def _check_ties(model: Model, method: str, chosen: list[int]) -> None:
    for tie in model.constraints.ties:
        if not _binds(model, tie, chosen):
            continue
        if method in _ONE_EQUATION_AT_A_TIME:
            message = Message(
                "tie-needs-system",
                "{method} takes one equation at a time, so it cannot impose '{restriction}'",
                method=method_label(method),
                restriction=tie.text,
            )
            raise SimeqError(message, tie.span, _("use 2sls, 3sls, gmm or fiml"))
        if left_out := sorted(model.constraints.equations_in(tie) - set(chosen)):
            message = Message(
                "tie-to-left-out",
                "'{restriction}' ties a chosen equation to one that is left out",
                restriction=tie.text,
            )
            flags = joined((f"--equation {number + 1}" for number in left_out), " ")
            raise SimeqError(message, tie.span, _("add {flags}", flags=flags))
