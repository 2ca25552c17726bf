"""Puts together a system's algebra, and the working of its estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from simeq_cli.errors import Diagnostic, OptionError
from simeq_cli.messages import Message, listing
from simeq_cli.model.selection import find_equation
from simeq_cli.options import Options

if TYPE_CHECKING:
    from simeq_cli.classroom.symbolic import SymbolicForm
    from simeq_cli.classroom.working import Working
    from simeq_cli.script.analysis.estimation import SystemAnalysis


def has_no_data(system: SystemAnalysis) -> bool:
    """Whether the script opens none. A file that cannot be read is another matter."""
    return any(fault.kind == "no-data" for fault in system.plan.data_faults)


def symbolic_reduced_form(system: SystemAnalysis, method: str | None = None, **options: Any) -> SymbolicForm:
    """The reduced form in the structural coefficients. Options of an estimate only get a warning."""
    from simeq_cli.classroom.symbolic import symbolic_form

    form = symbolic_form(system.identify())
    given = [name for name, value in {"method": method, **options}.items() if value not in (None, ())]
    if not given:
        return form
    flags = listing("--" + name.replace("_", "-") for name in given)
    message = Message(
        "unused-by-symbolic",
        "the reduced form in symbols estimates nothing, and ignores {flags}",
        flags=flags,
    )
    return form._replace(warnings=(*form.warnings, Diagnostic(message)))


def working(system: SystemAnalysis, options: Options) -> Working:
    """The working of the estimate that `options` ask for. It can be had even where ILS has no answer."""
    from simeq_cli.classroom.working import work_out

    if options.own_samples:
        raise OptionError(_conflict("--own-samples"))
    sampled = system.sampled(options)
    equations = sampled.model.equations
    chosen = sorted({find_equation(key, equations) for key in options.equations} or range(len(equations)))
    if any(equations[number].ar_order for number in chosen):
        raise OptionError(_conflict("--ar"))
    return work_out(sampled.model, sampled.sample, options.method or "", chosen)


def _conflict(other: str) -> Message:
    return Message("conflicting-options", "{first} cannot go with {second}", first="--steps", second=other)


def refused_working(system: SystemAnalysis, method: str | None = None, **given: Any) -> Working | None:
    """The working of ILS, if it shows an equation with no solution or with several."""
    options = system.options(method, {name: given[name] for name in given.keys() & Options._fields})
    if options.method != "ils":
        return None
    found = working(system, options)
    systems = [equation.indirect for equation in found.equations if equation.indirect]
    return found if any(len(indirect.solutions) != 1 for indirect in systems) else None
