"""The data that a script works on, and the search for the file that `open` names."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import SimeqError
from simeq_cli.phrases import did_you_mean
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

    def rows(self, purpose: str) -> Dataset:
        if isinstance(self.content, CrossProducts):
            message = f"{purpose} needs rows of data, and {self.name} holds only cross-products"
            raise SimeqError(message)
        return self.content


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
