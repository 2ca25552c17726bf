"""Scripts to systems, and the running of a script's own commands."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from simeq_cli.api.system import System
from simeq_cli.decoding import composed, read_source, unix_lines
from simeq_cli.errors import SimeqError, Source, located
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.readers.table import ReadOptions
from simeq_cli.script.analysis.estimation import SystemAnalysis
from simeq_cli.script.interpreter import plan_script
from simeq_cli.script.opening import Guard, Opener
from simeq_cli.script.plan import Plan, ScriptedSystem

if TYPE_CHECKING:
    from simeq_cli.dynamics.forecast import Forecast
    from simeq_cli.inference.results import Estimate

Location: TypeAlias = "str | os.PathLike[str]"

_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".gdt", ".dta", ".parquet", ".gz")


def load(
    script: Location | BinaryIO, data: Any = None, *, system: int | str | None = None, **reading: Any
) -> System:
    """The system in a script file. `data` (a path, a DataFrame or a mapping of columns) overrides `open`."""
    return _choose(plan_of(script, data, **reading), system)


def loads(text: str, data: Any = None, *, system: int | str | None = None, **reading: Any) -> System:
    """As `load`, from the script's text. Its files are sought from the working folder."""
    source = Source("<script>", composed(unix_lines(text)))
    return _choose(plan_script(source, _opener(Path(), data, **reading)), system)


def run(script: Location | BinaryIO, data: Any = None, **reading: Any) -> Iterator[Estimate | Forecast]:
    """The results of the script's own estimate, ols, tsls and fcast commands, in order."""
    return carry_out(plan_of(script, data, **reading))


def plan_of(script: Location | BinaryIO, data: Any = None, **reading: Any) -> Plan:
    if not isinstance(script, str | os.PathLike):
        return plan_script(read_source(script, "<stdin>"), _opener(Path(), data, **reading))
    path = Path(script)
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise SimeqError(
            f"{path} is a data file, not a script", hint="name the script, and give the data with --data"
        )
    try:
        with path.open("rb") as file:
            source = read_source(file, str(path))
    except FileNotFoundError:
        near = did_you_mean(path.name, (other.name for other in path.parent.glob("*.[si][yn][sp]")))
        raise SimeqError(f"cannot find the script '{path}'", hint=near) from None
    except OSError as error:
        raise SimeqError(f"cannot read the script '{path}': {error.strerror}") from None
    return plan_script(source, _opener(path.parent, data, **reading))


def carry_out(plan: Plan) -> Iterator[Estimate | Forecast]:
    for step in plan.steps:
        with located(step.span):
            if isinstance(step, ScriptedSystem):
                yield SystemAnalysis(step, plan).estimate()
            else:
                from simeq_cli.script.analysis.forecasting import scripted_forecast

                yield scripted_forecast(SystemAnalysis(step.case, plan), step)


def _opener(
    folder: Path, data: Any, data_dirs: Sequence[Location] = (), guard: Guard | None = None, **options: Any
) -> Opener:
    data = Path(data) if isinstance(data, str | os.PathLike) else data
    stated = {name: str(value) for name, value in options.items() if value is not None}
    return Opener(folder, data, [Path(directory) for directory in data_dirs], ReadOptions(**stated), guard)


def _choose(plan: Plan, wanted: int | str | None) -> System:
    names = [case.model.specification.name for case in plan.systems]
    known = [name or str(number) for number, name in enumerate(names, 1)]
    if wanted is None and len(names) > 1:
        hint = "choose one with --system, or carry out the whole script with `simeq run`"
        raise SimeqError(f"the script has {len(names)} models: {listing(known)}", hint=hint)
    by_key = {str(number): case for number, case in enumerate(plan.systems, 1)}
    by_key.update(zip(known, plan.systems, strict=True))
    if (case := by_key.get("1" if wanted is None else str(wanted))) is None:
        raise SimeqError(f"there is no system '{wanted}'", hint=f"the script has {listing(known)}")
    return System(case, plan)
