"""What a bootstrap's draws say against trusting its errors and intervals."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.bootstrap_draws import BootstrapDraws
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.messages import Message, PluralMessage, Text, _, listing

_OFF_CENTRE = 0.75  # standard errors between an estimate and the median of its draws
_HEAVY_TAILS = 2.0  # the draws' standard deviation, over what their quartiles would give a normal variable
_NORMAL_QUARTILES = 1.349  # the distance between them, in standard deviations
_DRAWS_IN_A_TAIL = 2.5  # at least, beyond each end of an interval


def doubts(found: BootstrapDraws, fitted: FittedSystem) -> list[Diagnostic]:
    """The warnings that the draws call for. If most of them failed, that is an error."""
    failures = _failures(found)
    # The shape of a handful of draws says nothing.
    shape = _too_few(found, fitted.problem.options.coverage) or _odd_shapes(found, fitted)
    return failures + shape


def _failures(found: BootstrapDraws) -> list[Diagnostic]:
    kept, draws = len(found.coefficients), len(found.coefficients) + found.failed
    hint = _(
        "a sample fails if it has no solution, or if a rare dummy is never drawn; for fixed effects, use"
        " --absorb in place of dummies"
    )
    if kept < max(2, found.failed):
        message = Message(
            "bootstrap-failed",
            "the bootstrap has no estimate in {failed} of its {draws} samples",
            failed=found.failed,
            draws=draws,
        )
        raise SimeqError(message, hint=hint)
    if not found.failed:
        return []
    warning = PluralMessage(
        "failed-draws",
        "the bootstrap has no estimate in {count} of its {draws} samples, which is left out",
        "the bootstrap has no estimate in {count} of its {draws} samples, which are left out",
        found.failed,
        draws=draws,
    )
    return [Diagnostic(warning, hint=hint)]


def _too_few(found: BootstrapDraws, coverage: float) -> list[Diagnostic]:
    least = round(2 * _DRAWS_IN_A_TAIL / (1 - coverage)) - 1
    draws = len(found.coefficients) + found.failed
    if draws >= least:
        return []
    message = Message("few-draws", "{draws} draws are too few for the bootstrap's intervals", draws=draws)
    return [Diagnostic(message, hint=_("ask for at least {least}, and better ten times that", least=least))]


def _odd_shapes(found: BootstrapDraws, fitted: FittedSystem) -> list[Diagnostic]:
    lower, median, upper = np.quantile(found.coefficients, [0.25, 0.5, 0.75], axis=0)
    varies, errors = upper > lower, found.coefficients.std(axis=0)
    warnings = []
    is_off_centre = varies & (np.abs(median - fitted.coefficients) > _OFF_CENTRE * errors)
    if is_off_centre.any():
        message = Message(
            "off-centre-draws",
            "the bootstrap's draws lie well to one side of the estimate, for {names}",
            names=_names(fitted, is_off_centre),
        )
        hint = _("the method is biased here, and so are its percentile intervals")
        warnings.append(Diagnostic(message, hint=hint))
    is_heavy = varies & (errors > _HEAVY_TAILS * (upper - lower) / _NORMAL_QUARTILES)
    if is_heavy.any():
        message = Message(
            "heavy-tailed-draws",
            "a few extreme draws swell the bootstrap's standard errors, for {names}",
            names=_names(fitted, is_heavy),
        )
        hint = _("go by the percentile intervals; weak instruments are the usual cause")
        warnings.append(Diagnostic(message, hint=hint))
    return warnings


def _names(fitted: FittedSystem, chosen: Flags) -> Text:
    equations = [design.equation for design in fitted.problem.designs]
    names = [f"b[{equation.name},{term.name}]" for equation in equations for term in equation.terms]
    return listing((names[place] for place in np.flatnonzero(chosen)), most=6)
