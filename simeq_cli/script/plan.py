"""What a script asks for."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from simeq_cli.errors import Diagnostic, Span
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.tree import ScenarioLine

NO_DATA_FAULT = Message("no-data", "the script opens no data")
PANEL_UNIT = "$unit"  # as a cluster variable


class ScriptedSystem(NamedTuple):
    """A system, the data and sample in force for it, and the options that the script gives it."""

    model: Model
    scope: Scope
    options: Mapping[str, Any]
    gretl_robust: bool  # --robust, whose meaning depends on the data
    span: Span


class ForecastStep(NamedTuple):
    """An `fcast` command: the system as estimated, and the data as they now are."""

    case: ScriptedSystem
    scope: Scope
    first: str | None
    last: str | None
    dynamic: bool | None  # None is gretl's way: static in the sample, dynamic after it
    out_of_sample: bool
    variables: tuple[str, ...]
    span: Span


class ScenarioBlock(NamedTuple):
    """The lines of a `scenario` block, and the names in force where it stands."""

    lines: Sequence[ScenarioLine]
    scope: Scope


class Plan(NamedTuple):
    """The systems that a script leaves, and what is to be said of it."""

    systems: tuple[ScriptedSystem, ...]  # for the commands that take one system
    warnings: tuple[Diagnostic, ...]
    data_faults: tuple[Diagnostic, ...]
    scenarios: Mapping[str, ScenarioBlock]


def no_data() -> Diagnostic:
    """The fault of a script that needs data and opens none."""
    hint = _("add a line such as `open data.csv` before it, or give the file with --data")
    return Diagnostic(NO_DATA_FAULT, None, hint)
