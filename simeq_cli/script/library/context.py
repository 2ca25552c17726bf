"""What the library needs to know of the script that is running."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import numpy as np

    from simeq_cli.arrays import Floats, Ints
    from simeq_cli.data.timeline import Timeline
    from simeq_cli.expressions.series import Dating, Series
    from simeq_cli.messages import Message
    from simeq_cli.script.library.values import Value


class Context(Protocol):
    """The data, the sample and the names in force. What needs data raises an error if none are open."""

    @property
    def rows(self) -> Ints:
        """The rows of the current sample, in time order."""

    @property
    def timeline(self) -> Timeline:
        """The dates of all the rows."""

    @property
    def dating(self) -> Dating:
        """The same dates, as the graph of series refers to them."""

    @property
    def random(self) -> np.random.Generator:
        """The generator that `set seed` starts."""

    def values(self, series: Series, /) -> Floats:
        """The values in all the rows, in the file's order. The caller must not change them."""

    def series(self, values: Floats, made_from: tuple[Series, ...] = (), /) -> Series:
        """A series with these values in all the rows, computed from the series `made_from`."""

    def lagged(self, series: Series, lag: int, /) -> Series:
        """The series `lag` periods earlier."""

    def name_of(self, series: Series, /) -> str:
        """The name that the script knows the series by, such as `x` or `x_1`."""

    def define(self, name: str, series: Series, /) -> Series:
        """Add the series to the data under a name, and return the named series."""

    def number_of(self, series: Series, /) -> int:
        """gretl's ID number of the series: 0 for the constant, then the order of the data."""

    def numbered(self, number: int, /) -> Series:
        """The series with this ID number."""

    def lookup(self, name: str, /) -> Value | None:
        """What a name stands for, or None if it stands for nothing."""

    def warn(self, message: Message, /) -> None:
        """Give a warning, once."""
