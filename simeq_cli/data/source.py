"""The data that a script works on, and the search for the file that `open` names."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from simeq_cli.arrays import Flags
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.dating import detect_timeline, timeline_of_rows
from simeq_cli.data.suspects import suspect_rows
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.phrases import did_you_mean
from simeq_cli.readers.shapes import has_dates_across
from simeq_cli.readers.table import Moments, ReadOptions, Table

_GRETL_HOMES = (
    "/usr/share/gretl",
    "/usr/local/share/gretl",
    "/Applications/Gretl.app/Contents/Resources/share/gretl",
    "C:/Program Files/gretl",
    "~/.gretl",
    "~/gretl",
)
_LABEL_COLUMNS = ("obs", "date", "year", "period", "observation_date")


class CrossProducts(NamedTuple):
    moments: Moments
    nobs: int
    centered: bool


class DataSource:
    """Rows, or a table of cross-products."""

    def __init__(self, content: Table | CrossProducts, options: ReadOptions) -> None:
        self.content = Dataset(content) if isinstance(content, Table) else content
        self.options = options
        described = content if isinstance(content, Table) else content.moments
        self.name = described.source
        self.names = described.names

    @property
    def numbered_names(self) -> tuple[str, ...]:
        """The variables as gretl numbers them from 1: it takes a first column of dates as labels."""
        labels = self.names[:1] and self.names[0].lower() in _LABEL_COLUMNS
        return self.names[1:] if labels and not self.name.lower().endswith((".gdt", ".dta")) else self.names

    def rows(self, needed_by: Message | str) -> Dataset:
        """The rows of data. `needed_by` is the name of a command or a flag, or else the whole refusal."""
        if not isinstance(self.content, CrossProducts):
            return self.content
        if isinstance(needed_by, Message):
            raise SimeqError(needed_by)
        raise SimeqError(
            Message(
                "needs-rows",
                "{command} needs rows of data, and {source} holds only cross-products",
                command=needed_by,
                source=self.name,
            )
        )

    @cached_property
    def timeline(self) -> Timeline:
        """The dates that the file has of itself."""
        refusal = Message(
            "needs-rows",
            "a lag or a date needs rows of data, and {source} holds only cross-products",
            source=self.name,
        )
        return detect_timeline(self.rows(refusal).table, self.options)

    def dated_on(self, timeline: Timeline, kept: Callable[[], Flags]) -> Timeline:
        """The dates after `smpl --restrict`: `timeline` itself, unless only the rows `kept` can be dated."""
        return timeline_of_rows(timeline, self.rows("smpl").table, self.options, kept)

    def warnings(self, columns: Iterable[str], chosen: Flags, timeline: Timeline) -> list[Diagnostic]:
        """What the user must know of the data, given the columns and the rows that a model uses."""
        if isinstance(self.content, CrossProducts):
            return list(self.content.moments.warnings)
        table = self.content.table
        values = {name: table.numbers(name) for name in columns if name in table.names}
        return [*table.warnings, *timeline.warnings, *suspect_rows(table, values, chosen, timeline)]

    def hint_for_unknown_name(self) -> Text | None:
        """How else the file might be read, if that may be why a name is not among its columns."""
        if not has_dates_across(self.names):
            return None
        return _("{source} has its dates across the columns: transpose the table", source=self.name)


def find_data_file(name: str, script_folder: Path, data_dirs: Sequence[Path]) -> Path:
    """Look beside the script, in the working folder, in --data-dir, then among gretl's data."""
    if "://" in name:
        raise SimeqError("a script cannot open an address on the network", hint="download the file first")
    if name.startswith(("\\\\", "//", "/\\", "\\/")):
        raise SimeqError("a script cannot open a network share", hint="give the file with --data")
    wanted = os.path.expanduser(name)
    for folder in _folders(script_folder, data_dirs):
        for candidate in (wanted, f"{wanted}.gdt", wanted.replace("\\", "/")):
            if os.path.exists(folder / candidate) and not os.path.isdir(folder / candidate):
                return folder / candidate
    beside = (script_folder / wanted).parent
    if os.path.isdir(script_folder / wanted):
        raise SimeqError(f"'{name}' is a folder, not a data file")
    hint = did_you_mean(Path(wanted).name, _file_names(beside))
    hint = hint or "put it beside the script, or give it with --data or its folder with --data-dir"
    raise SimeqError(f"cannot find the data file '{name}'", hint=hint)


def _folders(script_folder: Path, data_dirs: Sequence[Path]) -> Iterator[Path]:
    yield from (script_folder, Path(), *data_dirs)
    for home in filter(None, (os.environ.get("GRETL_HOME"), *_GRETL_HOMES)):
        data = Path(os.path.expanduser(home)) / "data"
        yield data
        yield from (data / name for name in _file_names(data) if os.path.isdir(data / name))


def _file_names(folder: Path) -> list[str]:
    try:
        return sorted(name for name in os.listdir(folder) if not name.endswith((".sys", ".inp", ".expected")))
    except (OSError, ValueError):
        return []
