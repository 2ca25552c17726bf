"""Read a data frame from R's .RData and .rds files, through rdata, which runs no R code."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.content import Content, damaged, optional_library
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.table import ReadOptions, Table, chosen_sheet, count_named, other_sheets

_SECONDS_IN_DAY = 86_400


def read(content: Content, options: ReadOptions, wanted: frozenset[str]) -> Table:
    """The data frames of a workspace are chosen among as the sheets of a workbook are."""
    frames = {name: value for name, value in _objects(content).items() if hasattr(value, "columns")}
    if not frames:
        message = Message("no-rows", "{source} holds no data frame", source=content.source)
        raise SimeqError(message, hint=_("in R, convert the data with as.data.frame() and save them again"))
    if options.sheet is not None:
        best = [chosen_sheet(options.sheet, list(frames), content.source)]
    else:
        fits = {name: count_named(map(str, frame.columns), wanted) for name, frame in frames.items()}
        best = [name for name, fit in fits.items() if fit == max(fits.values())]
    frame = frames[best[0]]
    if list(map(str, frame.index)) == [str(row + 1) for row in range(len(frame))]:  # R's own row names
        frame = frame.reset_index(drop=True)
    table = table_from_frame(frame, content.source, options)
    table.reading.facts |= {"format": "R", "sheet": best[0]} if best[0] else {"format": "R"}
    if len(best) > 1:
        table.warnings.append(
            other_sheets(_("{source}, sheet '{name}'", source=content.source, name=best[0]), best)
        )
    return table


def _objects(content: Content) -> dict[str, Any]:
    rdata = optional_library("rdata", content.source)
    is_workspace = content.head.startswith(b"RD")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times, "ts": _series}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about classes that it leaves as plain vectors
            parsed = rdata.parser.parse_data(content.whole(), extension=".rda" if is_workspace else ".rds")
            found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except Exception:  # the library lets errors of every kind out of a damaged file
        raise damaged(content.source, "R") from None
    return {str(name): value for name, value in found.items()} if is_workspace else {"": found}


def _dates(days: Any, attributes: Any) -> Any:
    """R counts days from the start of 1970."""
    counts: Any = np.ma.filled(np.ma.asarray(days, float), np.nan)
    return np.floor(counts).astype("datetime64[D]").astype("datetime64[s]")


def _times(seconds: Any, attributes: Any) -> Any:
    """The nearest midnight, since the time zone of the machine that wrote them is not known."""
    return _dates(np.round(seconds / _SECONDS_IN_DAY), attributes)


def _series(values: Any, attributes: Any) -> Any:
    """A time series, or a matrix of them, as a data frame whose dates are years with fractions."""
    import pandas as pd

    start, _end, frequency = attributes["tsp"]
    names = attributes["dimnames"][1] if "dimnames" in attributes else ["value"]
    columns: Any = np.ma.filled(np.ma.asarray(getattr(values, "values", values), float), np.nan)
    frame = pd.DataFrame(columns, columns=list(map(str, names)))
    frame.insert(0, "date", np.round(start + np.arange(len(frame)) / frequency, 6), allow_duplicates=True)
    return frame
