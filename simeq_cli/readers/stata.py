"""Read Stata's .dta files. pandas gives the values; the rest is taken from the file's own header.

The header is as `help dta` describes it for each release of the format.
"""

from __future__ import annotations

import io
import re
import warnings
from datetime import date
from functools import partial

from simeq_cli.readers.content import Content, damaged
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.memory import value_labels
from simeq_cli.readers.table import ReadOptions, Table

# Stata counts periods from the start of 1960, and the letter after %t says which.
_PARTS_OF_YEAR = {"h": 2, "q": 4, "m": 12, "w": 52}
_FIRST_DAY = date(1960, 1, 1).toordinal()
_MILLISECONDS_IN_DAY = 86_400_000


def read(content: Content, options: ReadOptions) -> Table:
    """A date or a labelled value is Stata's own number when used as one, and otherwise what it stands for."""
    from pandas.io.stata import StataReader

    raw = content.whole()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the encoding of text, which changes no number
            with StataReader(io.BytesIO(raw), convert_dates=False, convert_categoricals=False) as reader:
                frame, label_sets = reader.read(), reader.value_labels()
        formats, set_names = _formats_and_label_sets(raw, len(frame.columns))
    except Exception:  # pandas lets errors of every kind out of a damaged file
        raise damaged(content.source, "Stata") from None
    table = table_from_frame(frame, content.source, options)
    table.reading.facts["format"] = "Stata"
    unit, time = (_setting(raw, name) for name in (b"iis", b"tis"))
    if time in table.names:
        table.reading.keys = [unit, time] if unit in table.names else [time]
    dates = []
    for name, form, set_name in zip(table.names, formats, set_names, strict=False):
        if match := re.match(r"%-?(?:t([yhqmwdcC])|d)", form):
            table.meanings[name] = partial(_date, (match[1] or "d").lower())
            dates.append(name)
        elif set_name in label_sets and name != time:
            table.meanings[name] = value_labels(label_sets[set_name])
    table.reading.possible_dates = dates
    return table


def _formats_and_label_sets(raw: bytes, variables: int) -> tuple[list[str], list[str]]:
    """For each variable its display format, and the name of its set of value labels."""
    if raw.startswith(b"<stata_dta>"):
        tags = (b"formats", b"value_label_names")
        blocks = [raw[raw.index(b"<%s>" % tag) + len(tag) + 2 : raw.index(b"</%s>" % tag)] for tag in tags]
    else:
        name_size, format_size = 33 if raw[0] >= 110 else 9, 49 if raw[0] >= 114 else 12
        # After the header come a type and a name for each variable, and the order of sorting.
        start = (109 if raw[0] >= 108 else 60) + variables * (1 + name_size) + 2 * (variables + 1)
        middle = start + variables * format_size
        blocks = [raw[start:middle], raw[middle : middle + variables * name_size]]
    formats, set_names = (
        [_text(block[at:]) for at in range(0, len(block), len(block) // variables)] for block in blocks
    )
    return formats, set_names


def _setting(raw: bytes, name: bytes) -> str:
    """A characteristic of the data set, where `tsset` and `xtset` leave their variables' names."""
    width = 129 if re.match(rb"<stata_dta><header><release>(11[89]|12)", raw) else 33
    match = re.search(rb"(?s)_dta\0.{%d}%s\0.{%d}([^\0]*)" % (width - 5, name, width - 4), raw)
    return _text(match[1]) if match else ""


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode(errors="replace")


def _date(unit: str, cell: str) -> str:
    if unit == "y" or not re.fullmatch(r"-?[0-9]{1,15}", cell):
        return cell
    if unit in _PARTS_OF_YEAR:
        years, part = divmod(int(cell), _PARTS_OF_YEAR[unit])
        return f"{1960 + years}{unit.upper()}{part + 1}"
    day = _FIRST_DAY + (int(cell) // _MILLISECONDS_IN_DAY if unit == "c" else int(cell))
    return date.fromordinal(day).isoformat() if 0 < day <= date.max.toordinal() else cell
