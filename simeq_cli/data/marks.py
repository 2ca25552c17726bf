"""Numbers such as -999, which many files write for a missing value."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import Diagnostic
from simeq_cli.expressions.series import Column, Constant, Lag, Series, walk
from simeq_cli.messages import Message, _


def mark_warnings(data: Dataset, variables: Iterable[Series], rows: Ints) -> Iterator[Diagnostic]:
    """One for each column that brings such a number into these `rows` of the `variables`, lagged or not."""
    nodes = list(walk(variables))
    # A formula that has the number, as `y == -999 ? 0 : y` does, deals with it. Its sign may be an operator.
    mentioned = {abs(node.value) for node in nodes if isinstance(node, Constant)}
    for column in (node for node in nodes if isinstance(node, Column)):
        mark = _possible_mark(data.values(column))
        if mark is None or abs(mark) in mentioned:
            continue
        lags = [node for node in nodes if isinstance(node, Lag) and column in node.inputs]
        if any((data.values(node)[rows] == mark).any() for node in (column, *lags)):
            written = repr(mark).removesuffix(".0")
            message = Message(
                "possible-missing",
                "{place}: {mark} is read as a number, but looks like a mark for a missing value",
                place=data.table.column_place(column.name),
                mark=written,
            )
            hint = _("--missing={mark} reads it as missing, and --missing=none confirms it", mark=written)
            yield Diagnostic(message, hint=hint)


def _possible_mark(values: Floats) -> float | None:
    """The lowest value, if it is all nines and twice as low as any other. -99 must be the only negative."""
    lowest = float(np.fmin.reduce(values, initial=0))
    if lowest > -99 or not re.fullmatch(r"-9+\.(0|9+)", repr(lowest)):
        return None
    bound = 0 if lowest == -99 else lowest / 2
    return None if ((values > lowest) & (values < bound)).any() else lowest
