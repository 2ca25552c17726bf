"""The search for the file that `open` names, and the reading of it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from simeq_cli import readers
from simeq_cli.data.totals import WithoutTotals
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.readers.table import Moments, ReadOptions, Table
from simeq_cli.readers.wide import oriented
from simeq_cli.readers.year_rows import with_years_carried

_GRETL_HOMES = (
    "/usr/share/gretl",
    "/usr/local/share/gretl",
    "/Applications/Gretl.app/Contents/Resources/share/gretl",
    "C:/Program Files/gretl",
    "~/.gretl",
    "~/gretl",
    "~/Library/Application Support/gretl",
)
# What each option's value must match, and examples.
_VALUES = {
    "decimal": ("point|comma", "point, comma"),
    "date_order": ("dmy|mdy", "dmy, mdy"),
    "totals": ("keep|drop", "keep, drop"),
    "header_row": ("[1-9][0-9]{0,8}", "1, 2, 3…"),
    "data_rows": ("[1-9][0-9]{0,8}-([1-9][0-9]{0,8})?", "5-120, 5-"),
}


class Piped(NamedTuple):
    """Data that came on standard input."""

    raw: bytes


def check_options(options: ReadOptions) -> None:
    for name, (pattern, examples) in _VALUES.items():
        if (value := getattr(options, name)) is not None and not re.fullmatch(pattern, value):
            option = "--" + name.replace("_", "-")
            message = Message("bad-option", "{option} cannot be '{text}'", option=option, text=value)
            raise OptionError(message, hint=_("it takes values such as: {values}", values=examples))


def open_table(data: Any, options: ReadOptions, names: Iterable[str] = ()) -> Table:
    """The observations in a path, piped bytes, a DataFrame or a mapping. A script uses the `names`."""
    check_options(options)
    if isinstance(data, Piped | Path):
        table = readers.read_table(*_origin(data), options, names)
    else:
        from simeq_cli.readers.frame import table_from_frame

        table = oriented(table_from_frame(data, str(_("the data frame")), options), options, frozenset(names))
    # A file that declares the date of every row has said that each is an observation.
    if table.reading.structure or table.reading.keys:
        return table
    if options.date_column != "none":
        table = with_years_carried(table)
    return table if options.totals == "keep" else WithoutTotals(table, is_confirmed=options.totals == "drop")


def open_moments(data: Any, options: ReadOptions) -> Moments:
    check_options(options)
    if not isinstance(data, Piped | Path):
        raise SimeqError(Message("wrong-format", "a table of cross-products must come from a file"))
    return readers.read_moments(*_origin(data), options)


def _origin(data: Piped | Path) -> tuple[Path | bytes, str]:
    return (data, str(data)) if isinstance(data, Path) else (data.raw, str(_("standard input")))


def find_data_file(name: str, script_folder: Path, data_dirs: Sequence[Path]) -> Path:
    """Look beside the script, in the working folder, in --data-dir, then among gretl's data."""
    if "://" in name:
        message = Message("network-file", "a script cannot open an address on the network")
        raise SimeqError(message, hint=_("download the file first"))
    if name.startswith(("\\\\", "//", "/\\", "\\/")):
        message = Message("network-file", "a script cannot open a network share")
        raise SimeqError(message, hint=_("give the file with --data"))
    wanted = os.path.expanduser(name)
    for folder in _folders(script_folder, data_dirs):
        for candidate in (wanted, f"{wanted}.gdt", f"{wanted}.gdtb", wanted.replace("\\", "/")):
            if os.path.exists(folder / candidate) and not os.path.isdir(folder / candidate):
                return folder / candidate
    if os.path.isdir(script_folder / wanted):
        raise SimeqError(Message("unreadable-file", "'{file}' is a folder, not a data file", file=name))
    hint = did_you_mean(Path(wanted).name, _file_names((script_folder / wanted).parent))
    hint = hint or _("put it beside the script, or give it with --data or its folder with --data-dir")
    raise SimeqError(Message("missing-file", "cannot find the data file '{file}'", file=name), hint=hint)


def gretl_homes() -> list[str]:
    """Where gretl may be installed, and where it puts the data that it downloads."""
    homes = [os.environ.get("GRETL_HOME", ""), *_GRETL_HOMES]
    if "APPDATA" in os.environ:
        homes.append(os.path.join(os.environ["APPDATA"], "gretl"))
    return [os.path.expanduser(home) for home in homes if home]


def _folders(script_folder: Path, data_dirs: Sequence[Path]) -> Iterator[Path]:
    yield from (script_folder, Path(), *data_dirs)
    for home in gretl_homes():
        data = Path(home, "data")
        yield data
        yield from (data / name for name in _file_names(data) if os.path.isdir(data / name))


def _file_names(folder: Path) -> list[str]:
    try:
        return sorted(name for name in os.listdir(folder) if not name.endswith((".sys", ".inp", ".expected")))
    except (OSError, ValueError):
        return []
