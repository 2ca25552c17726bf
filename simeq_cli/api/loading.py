"""Scripts to systems, and the running of a script's own commands."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from simeq_cli.api.keywords import takes_reading
from simeq_cli.api.system import System
from simeq_cli.decoding import composed, read_source, unix_lines
from simeq_cli.errors import Diagnostic, SimeqError, Source
from simeq_cli.messages import Message, _, did_you_mean, listing
from simeq_cli.readers.table import ReadOptions
from simeq_cli.script.opening import Guard, Opener
from simeq_cli.script.output import Item
from simeq_cli.script.plan import Plan
from simeq_cli.script.running import CheckedScript

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from simeq_cli.api.keywords import ReadingKeywords

Location: TypeAlias = "str | os.PathLike[str]"

_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".gdt", ".dta", ".parquet", ".gz")
_SCRIPT_SUFFIXES = (".sys", ".inp")


class Run(Iterator[Any]):
    """A script's results, such as estimates and forecasts. It runs as they are asked for."""

    def __init__(self, script: CheckedScript) -> None:
        self._script, self._items = script, script.run()
        self._printed: list[Item] = []

    def __next__(self) -> Any:
        while (item := next(self._items)).result is None:
            self._printed.append(item)
        return item.result

    @property
    def printed(self) -> str:
        """What the script itself has printed so far."""
        from simeq_cli.report.views.batch import as_text

        return as_text(self._printed)

    @property
    def warnings(self) -> list[Diagnostic]:
        """Those of the script and of its results, so far."""
        return self._script.warnings


@takes_reading
def load(
    script: Location | BinaryIO,
    data: Any = None,
    *,
    system: int | str | None = None,
    **reading: Unpack[ReadingKeywords],
) -> System:
    """The system in a script file.

    Args:
        script: A path, or a file that is open for reading bytes.
        data: A path, a DataFrame or a mapping of columns, which overrides the script's `open`.
        system: The name or number of the model to take, if the script has several.
    """
    return _choose(checked(script, data, **reading).plan(), system)


@takes_reading
def loads(
    text: str, data: Any = None, *, system: int | str | None = None, **reading: Unpack[ReadingKeywords]
) -> System:
    """As `load`, from the script's text. Its files are sought from the working folder."""
    source = Source("<script>", composed(unix_lines(text)))
    return _choose(CheckedScript(source, _opener(Path(), data, **reading)).plan(), system)


@takes_reading
def load_all(
    script: Location | BinaryIO, data: Any = None, **reading: Unpack[ReadingKeywords]
) -> dict[str, System]:
    """As `load`, but every model of the script, in order, under its name or else its number."""
    plan = checked(script, data, **reading).plan()
    return {key: System(case, plan) for key, case in zip(_keys(plan), plan.systems, strict=True)}


@takes_reading
def run(script: Location | BinaryIO, data: Any = None, **reading: Unpack[ReadingKeywords]) -> Run:
    """Run a script. Its faults are raised at once; its statements run as the results are asked for.

    Args:
        script: A path, or a file that is open for reading bytes.
        data: A path, a DataFrame or a mapping of columns, which overrides the script's `open`.

    Returns:
        An iterator of its estimates and forecasts, whose `printed` holds the script's own text.
    """
    return Run(checked(script, data, **reading))


def checked(script: Location | BinaryIO, data: Any = None, **reading: Any) -> CheckedScript:
    """Read a script, and report the faults that can be known before it runs."""
    if not isinstance(script, str | os.PathLike):
        return CheckedScript(read_source(script, "<stdin>"), _opener(Path(), data, **reading))
    path = Path(script)
    if path.suffix.lower() in _DATA_SUFFIXES:
        message = Message("data-as-script", "{path} is a data file, not a script", path=path)
        raise SimeqError(message, hint=_("name the script, and give the data with --data"))
    try:
        with path.open("rb") as file:
            source = read_source(file, str(path))
    except FileNotFoundError:
        others = (other.name for suffix in _SCRIPT_SUFFIXES for other in path.parent.glob(f"*{suffix}"))
        message = Message("no-script", "cannot find the script '{path}'", path=path)
        raise SimeqError(message, hint=did_you_mean(path.name, others)) from None
    except OSError as error:
        message = Message(
            "unreadable-script", "cannot read the script '{path}': {cause}", path=path, cause=error.strerror
        )
        raise SimeqError(message) from None
    return CheckedScript(source, _opener(path.parent, data, **reading))


def _opener(
    folder: Path, data: Any, data_dirs: Sequence[Location] = (), guard: Guard | None = None, **options: Any
) -> Opener:
    data = Path(data) if isinstance(data, str | os.PathLike) else data
    stated = {name: str(value) for name, value in options.items() if value is not None}
    return Opener(folder, data, [Path(directory) for directory in data_dirs], ReadOptions(**stated), guard)


def _keys(plan: Plan) -> list[str]:
    """A name that several models have belongs to the last."""
    names = [case.model.specification.name for case in plan.systems]
    return [
        name if name and name not in names[number:] else str(number) for number, name in enumerate(names, 1)
    ]


def _choose(plan: Plan, wanted: int | str | None) -> System:
    keys = _keys(plan)
    if wanted is None and len(keys) > 1:
        message = Message(
            "several-models", "the script has {count} models: {names}", count=len(keys), names=listing(keys)
        )
        raise SimeqError(
            message, hint=_("choose one with --system, or carry out the whole script with `simeq run`")
        )
    by_key = {str(number): case for number, case in enumerate(plan.systems, 1)}
    by_key.update(zip(keys, plan.systems, strict=True))
    if (case := by_key.get("1" if wanted is None else str(wanted))) is None:
        message = Message("unknown-system", "there is no system '{name}'", name=wanted)
        raise SimeqError(message, hint=_("the script has {names}", names=listing(keys)))
    return System(case, plan)
