"""Turns the lines of `--scenario`, and the blocks that it names, into changes to a baseline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from simeq_cli.errors import Faults, SimeqError, Source, Span
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.script.analysis.estimation import SystemAnalysis
from simeq_cli.script.analysis.experiments import names_hint
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.plan import ScenarioBlock
from simeq_cli.script.scope import Scope
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_scenario_line

if TYPE_CHECKING:
    from simeq_cli.dynamics.scenarios import Change


def read_scenarios(texts: Sequence[str], analysis: SystemAnalysis) -> list[Change]:
    """Each text is a line, or the name of a `scenario` block."""
    faults, changes, blocks = Faults(), [], analysis.plan.scenarios
    for text in texts:
        source, block = Source("--scenario", text), blocks.get(text.strip())
        scope = _scenario_scope(analysis.case.scope, block)
        with faults.gather():
            if text.strip().isidentifier() and block is None:
                message = Message(
                    "unknown-scenario", "the script has no scenario named '{name}'", name=text.strip()
                )
                hint = names_hint(text.strip(), list(blocks)) or _(
                    'write a line such as "G = G + 1", or a scenario block'
                )
                raise SimeqError(message, Span(source, 0, len(text)), hint)
            lines = block.lines if block else [parse_scenario_line(source)]
            changes += [_change(line, scope, analysis.model) for line in lines]
        faults.found += scope.notes.data_faults
    faults.raise_any()
    return changes


def _scenario_scope(of_system: Scope, block: ScenarioBlock | None) -> Scope:
    """The system's names. A block has the scalars in force at it, and the series made since the system."""
    scope = of_system.copy(apart=True)
    if block is not None:
        scope.scalars |= block.scope.scalars
        if block.scope.source is scope.source:
            scope.series = block.scope.series | scope.series
    scope.notes = scope.notes._replace(compute=_refuse_computing)
    return scope


def _refuse_computing(expression: tree.Expression) -> NoReturn:
    """What has no formula could not follow the scenario's other lines, nor go past the data."""
    message = Message("scenario-formula", "a scenario cannot compute {text}", text=expression.span.text)
    hint = _("define it in the script, before the system, as a series or a scalar, and use that name")
    raise SimeqError(message, expression.span, hint)


def _change(line: tree.ScenarioLine, scope: Scope, model: Model) -> Change:
    from simeq_cli.dynamics.scenarios import Change

    names_relation = line.kind in ("adjust", "hold")
    series = scope.find(line.target, True) if names_relation else scope.get(line.target, True)
    value = None if line.value is None else compile_series(line.value, scope)
    instrument = None
    if line.instrument is not None and series is not None:
        instrument = line.instrument.text, scope.get(line.instrument, True)
        if not scope.notes.data_faults and not model.roles.is_endogenous(series):
            message = Message(
                "exogenous-target", "{name} is not endogenous, so it needs no target", name=line.target.text
            )
            raise SimeqError(message, line.target.span, _("set it, as in {name} = 1", name=line.target.text))
        if not model.roles.is_exogenous(instrument[1]):
            message = Message(
                "endogenous-instrument",
                "{name} is determined by the model, so it cannot meet a target",
                name=instrument[0],
            )
            raise SimeqError(message, line.instrument.span, _("name an exogenous variable after `by`"))
    first, last = (None if date is None else date.text for date in (line.first, line.last))
    return Change(line.kind, line.target.text, series, value, instrument, first, last, line.span)
