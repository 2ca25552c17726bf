"""Puts together a system's algebra, and the working of its estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Message, listing
from simeq_cli.script.plan import NO_DATA

if TYPE_CHECKING:
    from simeq_cli.classroom.symbolic import SymbolicForm
    from simeq_cli.script.analysis.estimation import SystemAnalysis


def has_no_data(system: SystemAnalysis) -> bool:
    """Whether the script opens none. A file that cannot be read is another matter."""
    return any(fault.cause == NO_DATA for fault in system.plan.data_faults)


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
