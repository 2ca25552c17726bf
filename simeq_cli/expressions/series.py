"""Series as a graph of operations on a file's columns. Nothing is computed until it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING

from simeq_cli.errors import Span, located

if TYPE_CHECKING:
    from simeq_cli.data.timeline import Timeline


class Dating:
    """The dates in force at one point of a script. They are read when first needed."""

    def __init__(self, build: Callable[[], Timeline], span: Span | None = None) -> None:
        self._build = build
        self._span = span
        self._lags: dict[tuple[Series, int], Series] = {}

    @cached_property
    def timeline(self) -> Timeline:
        with located(self._span):
            return self._build()

    def lag(self, series: Series, lag: int, span: Span | None = None) -> Series:
        """The same object each time, so that `P(-1)` and `P_1` are one variable."""
        if isinstance(series, Lag) and series.dating is self:
            lag += series.lag
            series = series.inputs[0]
        return self._lags.setdefault((series, lag), Lag(series, lag, self, span)) if lag else series


class Series:
    """A node of the graph. Two nodes are the same variable only if they are the same object."""

    name: str | None = None
    inputs: tuple[Series, ...] = ()
    span: Span | None = None

    @property
    def made_from(self) -> tuple[Series, ...]:
        """The inputs whose value in a row goes into this one: not a sample, nor what a mean is taken of."""
        return self.inputs


class Column(Series):
    """A column of the file or, where a script has no data, just a name."""

    name: str

    def __init__(self, name: str) -> None:
        self.name = name


class Match(Series):
    """1 where a column of text holds `text`."""

    def __init__(self, column: str, text: str, span: Span) -> None:
        self.column, self.text, self.span = column, text, span


class Constant(Series):
    def __init__(self, value: float) -> None:
        self.value = value


class Coefficient(Series):
    """One of a system's coefficients, numbered from 0 through all its equations."""

    def __init__(self, number: int) -> None:
        self.number = number


class Lag(Series):
    def __init__(self, series: Series, lag: int, dating: Dating, span: Span | None) -> None:
        self.inputs, self.lag, self.dating, self.span = (series,), lag, dating, span


class Applied(Series):
    """An operator or a function, row by row."""

    def __init__(self, operator: str, *operands: Series) -> None:
        self.operator, self.inputs = operator, operands


class Summary(Series):
    """One number from the rows of a sample, such as a mean."""

    def __init__(self, function: str, series: Series, sample: Series) -> None:
        self.function, self.inputs = function, (series, sample)

    @property
    def made_from(self) -> tuple[Series, ...]:
        return ()


class Clock(Series):
    """What the dates give. `reading` is time, index, unit or period; or, of `date`, obsnum or date."""

    def __init__(self, reading: str, dating: Dating, date: str = "", span: Span | None = None) -> None:
        self.reading, self.dating, self.date, self.span = reading, dating, date, span


class Window(Series):
    """1 from `first` to `last` among the rows of `among`. An end is a date, `;`, or a move such as +1."""

    def __init__(
        self, among: Series, current: Series, first: str, last: str, dating: Dating, span: Span
    ) -> None:
        self.inputs, self.ends, self.dating, self.span = (among, current), (first, last), dating, span


class Named(Series):
    """A series that the script defines. As in gretl, it is set only in the sample then in force."""

    name: str

    def __init__(self, name: str, value: Series, sample: Series, outside: Series) -> None:
        self.name = name
        self.inputs = (value,) if sample is ONE else (value, sample, outside)

    @property
    def made_from(self) -> tuple[Series, ...]:
        return self.inputs[::2]

    @property
    def definition(self) -> Series | None:
        """Its formula, unless it has one inside the sample and another outside."""
        return self.inputs[0] if len(self.inputs) == 1 or self.inputs[2] is MISSING else None


ONE = Constant(1.0)
MISSING = Constant(float("nan"))


class Where:
    """The series that pass a test, as a container for `walk` and its like."""

    def __init__(self, test: Callable[[Series], bool]) -> None:
        self._test = test

    def __contains__(self, node: object) -> bool:
        return isinstance(node, Series) and self._test(node)


def walk(roots: Iterable[Series], known: Container[Series] = ()) -> Iterator[Series]:
    """Each node under `roots` once, inputs first, without entering the `known` ones."""
    return _depth_first(roots, known, attrgetter("inputs"))


def ingredients(roots: Iterable[Series], known: Container[Series] = ()) -> Iterator[Series]:
    """As `walk`, but only through what each node is `made_from`."""
    return _depth_first(roots, known, attrgetter("made_from"))


def _depth_first(
    roots: Iterable[Series], known: Container[Series], parts_of: Callable[[Series], Sequence[Series]]
) -> Iterator[Series]:
    seen: set[Series] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in known:
            seen.add(node)
            stack.append((node, True))
            for part in reversed(parts_of(node)):
                stack.append((part, False))


def current_sources(series: Series, stop: Container[Series] = ()) -> list[Series]:
    """The nodes whose value in the same row goes into `series`, in the order written, itself first.

    The search does not go beneath `stop`.
    """
    found: dict[Series, None] = {}
    stack = [series]
    while stack:
        node = stack.pop()
        if node not in found:
            found[node] = None
            if node not in stop and not isinstance(node, Lag):
                stack.extend(reversed(node.made_from))
    return list(found)


def weighted_sum(terms: Iterable[tuple[float, Series]]) -> Series:
    """Σ weight × series."""
    parts = [series if weight == 1 else Applied("*", Constant(weight), series) for weight, series in terms]
    if not parts:
        return Constant(0.0)
    return parts[0] if len(parts) == 1 else Applied("+", *parts)


def sources(series: Series, stop: Container[Series] = (), lags: bool = True) -> set[Series]:
    """The nodes whose values `series` is made from, itself included.

    The search does not go beneath `stop`, nor, without `lags`, beneath a lag.
    """
    found, stack = {series}, [series]
    while stack:
        node = stack.pop()
        if node in stop or (isinstance(node, Lag) and not lags):
            continue
        for part in node.made_from:
            if part not in found:
                found.add(part)
                stack.append(part)
    return found


def columns_behind(series: Series, stop: Container[Series] = (), lags: bool = True) -> set[Column]:
    return {node for node in sources(series, stop, lags) if isinstance(node, Column)}


def lacks_formula(series: Series) -> bool:
    """Whether it was computed from other series once and for all, as cum(I) is."""
    return bool(series.made_from) and not isinstance(series, Applied | Lag | Named)


def is_scalar(series: Series) -> bool:
    """Whether it is one number, the same in every row."""
    stack, seen = [series], {series}
    while stack:
        node = stack.pop()
        if not (
            isinstance(node, Constant | Coefficient | Summary | Applied)
            or (isinstance(node, Clock) and node.date)
        ):
            return False
        stack += [part for part in node.made_from if part not in seen]
        seen.update(node.made_from)
    return True
