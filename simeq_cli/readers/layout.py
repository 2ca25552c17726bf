"""Where the tables lie among the first rows of a text file or a sheet: title, header, metadata, data."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse, pairwise, takewhile, zip_longest
from typing import NamedTuple, TypeAlias

from simeq_cli.readers.cells import is_number, is_word
from simeq_cli.readers.spellings import dates_across, is_year, may_be_date, unadorned
from simeq_cli.readers.table import PREVIEW_ROWS, ReadOptions, as_name, count_named

# The number of a line in the file, and its trimmed cells.
Record: TypeAlias = tuple[int, list[str]]

_JUDGED_CELLS = 3000
_FEWEST_ROWS = 12
_HEADER_ROWS = 30
_UNIT_WORDS = ("unit", "units", "unidad", "unidades")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?")


class Layout(NamedTuple):
    """One table. Columns are positions from 0, and rows are lines of the file."""

    names: list[str]  # "" for a column without one
    numeric: frozenset[int]  # the columns that hold mostly numbers
    plain: frozenset[int]  # those of them whose first numbers have no % or the like, nor thousands
    key: int  # the first column that is not empty
    is_dated: bool  # whether that column holds dates
    header: int
    above: list[Record]  # the title, and whatever else comes before the header
    metadata: list[Record]  # between the header and the data
    start: int
    end: int | None  # stated by the user: every row from the start to here is data
    lacks_name: bool  # whether the header leaves out a first column of row names
    hash_labels: bool  # whether rows of data start with #, which elsewhere starts a comment
    # How well it has the script's names; whether it has more than dates; and more than one row.
    fit: tuple[int, bool, bool]


class _Candidate(NamedTuple):
    """A row that may be the header. The best is the greatest, so the fields are in order of weight."""

    script_names: int  # how well it has the names that the script uses
    fit: float  # the columns of numbers that it names, less what counts against it
    is_plain: bool  # whether it is neither a remark nor a row of units
    identifiers: int  # its distinct cells that look like the names of variables
    is_above_codes: bool  # whether no row such as `transform,5,5` comes before it
    position: int


def first_records(records: Iterable[Record], cells: int = _JUDGED_CELLS) -> Iterator[Record]:
    """The rows that are not empty, until those with numbers have about that many cells."""
    rows = size = 0
    for count, record in enumerate(records):
        if any(record[1]):
            yield record
        if any(map(is_number, record[1])):
            rows, size = rows + 1, size + len(record[1])
        if (rows >= _FEWEST_ROWS and size >= cells) or count > cells:
            return


def find_layouts(rows: list[Record], wanted: frozenset[str], options: ReadOptions) -> list[Layout]:
    """The tables among some rows, none of them empty. `wanted` are the names that the script uses."""
    sections = list(_sections(rows))
    if options.header_row:
        found = [_layout(rows[: max(len(sections[0]), 2)], wanted, options)]
    else:
        found = [_layout(section, wanted, options) for section in sections]
    layouts = [layout for layout in found if layout]
    if not options.data_rows:
        return layouts
    first, last = options.data_rows.split("-")
    above = [layout for layout in layouts if layout.header < int(first)]
    return [above[-1]._replace(start=int(first), end=int(last or sys.maxsize), metadata=[])] if above else []


def next_header(between: Sequence[Record], last_line: int, below: list[str]) -> Record | None:
    """The header of a new table, if there is one `between` the data that end at `last_line` and `below`.

    It follows an empty row or a title, and has names or dates over nearly all of the cells below.
    """
    fewest = max(2, sum(map(bool, below)) - 1)
    full = [
        (line, cells)
        for line, cells in between
        if dates_across(cells) or (sum(map(bool, cells)) >= fewest and all(map(is_word, filter(None, cells))))
    ]
    return full[-1] if full and full[-1][0] > last_line + len(full) else None


def _is_metadata(cells: list[str], key: int) -> bool:
    """Whether a row of a dated table has words for a date and only codes beside them, as `Transform:,5,5`."""
    label = cells[key] if key < len(cells) else ""
    if may_be_date(label):
        return False
    numbers = [cell for cell in cells if is_number(cell)]
    if not numbers:
        return any(map(is_word, cells))
    return is_word(label) and not any(map(str.isdigit, label)) and all(map(str.isdigit, numbers))


def _has_values(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and not dates_across(cells)


def _heading_size(rows: list[Record]) -> int:
    """The rows above the first date, if any numbers in them are codes, as in `Multiplier:,1,1`; else 0."""
    first = next((at for at, (_line, cells) in enumerate(rows) if _has_values(cells)), None)
    if first is None:
        return 0
    key = next(position for position, cell in enumerate(rows[first][1]) if cell)
    for at, (line, cells) in enumerate(rows[first:_HEADER_ROWS], first):
        if line - rows[first][0] > at - first:  # an empty row parts two tables
            break
        if not _is_metadata(cells, key):
            return at if key < len(cells) and may_be_date(cells[key]) else 0
    return 0


def _sections(rows: list[Record]) -> Iterator[list[Record]]:
    """The rows of each table, with the title above it."""
    start, last, heading = 0, None, _heading_size(rows)
    for at, (_line, cells) in enumerate(rows):
        if at >= heading and _has_values(cells):
            if last is not None and next_header(rows[last + 1 : at], rows[last][0], cells):
                yield rows[start : last + 1]
                start = last + 1
            last = at
    yield rows[start:]


def _layout(rows: list[Record], wanted: frozenset[str], options: ReadOptions) -> Layout | None:
    rows = _with_joined_dates(rows)
    sample = [cells for _line, cells in first_records(rows) if _has_values(cells)][:PREVIEW_ROWS]
    width = max(Counter(map(len, sample)).most_common(), key=lambda item: item[::-1], default=(0,))[0]
    columns = list(zip(*(cells for cells in sample if len(cells) == width), strict=True))
    simple = {position for position, cells in enumerate(columns) if _are_decimals(cells)}
    numeric = frozenset(at for at, cells in enumerate(columns) if at in simple or _are_numbers(cells))
    at = 0 if options.header_row else _header_position(rows, numeric, width, wanted)
    if at is None or not rows:
        return None
    key = next((position for position, cells in enumerate(columns) if any(cells)), 0)
    is_dated = bool(columns) and _are_dates(columns[key])
    (header, titles), below = rows[at], rows[at + 1 :]
    metadata = list(takewhile(lambda row: _is_metadata(row[1], key), below)) if is_dated else []
    if below and not metadata and _are_units([cells for _line, cells in below[:4]], numeric, is_dated):
        metadata = below[:1]
    below = below[len(metadata) :]
    names = list(map(as_name, _uncommented(titles, width)))
    lacks_name = len(names) == width - 1 and options.delimiter != "," and _have_row_names(columns)
    names = _with_unnamed(["", *names] if lacks_name else names, columns)
    named_numeric = [position for position in numeric if position < len(names)]
    matches = count_named((names[position] for position in named_numeric), wanted)
    if dates := dates_across(names):
        matches += count_named((cell for _line, cells in below for cell in cells[: dates[0]]), wanted)
    has_values = not all(_are_dates(columns[position]) for position in numeric)
    hashes = sum(cells[0][:1] == "#" and len(cells) == len(names) for _line, cells in below)
    return Layout(
        names=names,
        numeric=numeric,
        plain=frozenset(at for at in named_numeric if at in simple or all(map(_is_plain, columns[at]))),
        key=key,
        is_dated=is_dated,
        header=header,
        above=rows[:at],
        metadata=metadata,
        start=below[0][0] if below else rows[-1][0] + 1 + "".join(rows[-1][1]).count("\n"),
        end=None,
        lacks_name=lacks_name,
        hash_labels=2 * hashes > len(below),
        fit=(matches, has_values, len(below) > 1),
    )


def _are_decimals(cells: Sequence[str]) -> bool:
    """Whether all are like -1.5, which settles a column without a look at each cell."""
    # One match goes through them all. No cell holds the zero byte that ends each.
    return re.fullmatch(r"(?:-?[0-9]+(?:\.[0-9]+)?\0)+", "\0".join(cells) + "\0") is not None


def _is_plain(cell: str) -> bool:
    return bool(_PLAIN_NUMBER.fullmatch(cell)) or not is_number(cell)


def _are_numbers(cells: Sequence[str]) -> bool:
    others = list(filterfalse(is_number, cells))
    return len(cells) - len(others) >= max(1, sum(map(is_word, others)))


def _are_dates(cells: Sequence[str]) -> bool:
    sample = cells[:: len(cells) // _FEWEST_ROWS + 1]
    return 2 * sum(map(may_be_date, sample)) > len(sample)


def _with_joined_dates(rows: list[Record]) -> list[Record]:
    """A row of years above a row of their quarters or months becomes one row of dates."""
    for at, ((line, above), (_line, parts)) in enumerate(pairwise(rows[:_HEADER_ROWS])):
        if not all(map(is_year, filter(is_number, above))):
            continue
        first = next((position for position, cell in enumerate(above) if is_year(cell)), 0)
        if not first:  # a column of labels must come before the years
            continue
        joined, year = above[:first], ""
        for cell, part in zip_longest(above[first:], parts[first:], fillvalue=""):
            year = unadorned(cell) or year
            joined.append(part and f"{year} {part}")
        dates, years = dates_across(joined), list(filter(None, above[first:]))
        # Small numbers are quarters or months only if a year spans several of them.
        spans_parts = all(map(is_year, years)) and len(set(years)) < len(dates)
        if dates and (spans_parts or not any(map(is_number, parts))):
            return [*rows[:at], (line, joined), *rows[at + 2 :]]
    return rows


def _header_position(
    rows: list[Record], numeric: frozenset[int], width: int, wanted: frozenset[str]
) -> int | None:
    """Of the rows above the data that name most columns of numbers, the one with the script's names."""
    if not numeric:
        return max(range(len(rows)), key=lambda at: sum(map(bool, rows[at][1])), default=None)
    candidates: list[_Candidate] = []
    heading, is_above_codes = _heading_size(rows), True
    for at, (_line, written) in enumerate(rows):
        cells = _uncommented(written, width)
        is_remark = written[0].startswith("#") or written[0].endswith(":")
        if len(cells) == width - 1 and 0 not in numeric:  # R leaves the row names out of the header
            cells = ["", *cells]
        judged = [cell for position, cell in enumerate(cells) if position in numeric and cell]
        is_wide = bool(dates_across(cells))
        names = sum(is_wide or is_word(cell) or cell in wanted for cell in judged)
        numbers = 0 if is_wide else sum(is_number(cell) and cell not in wanted for cell in judged)
        if names:
            fit = names - numbers - sum(map(bool, cells[width:])) / 2
            gives_units = at < heading and cells[0].casefold().partition(" ")[0] in _UNIT_WORDS
            is_plain = not is_remark and not gives_units
            identifiers = len({cell for cell in cells if cell.replace(".", "_").isidentifier()})
            script_names = count_named(judged, wanted)
            candidates.append(_Candidate(script_names, fit, is_plain, identifiers, is_above_codes, at))
        elif 2 * numbers > len(numeric) and not is_remark and candidates:
            if at >= heading:
                break
            is_above_codes = False
    best_fit = max((candidate.fit for candidate in candidates), default=0)
    plausible = [candidate for candidate in candidates if candidate.fit >= min(best_fit, 0.75 * best_fit)]
    return max(plausible).position if plausible else None


def _uncommented(cells: list[str], width: int) -> list[str]:
    """A header without the # that NumPy puts before it."""
    if cells[0] == "#" and len(cells) > width:
        return cells[1:]
    return [cells[0].removeprefix("# "), *cells[1:]]


def _are_units(rows: list[list[str]], numeric: frozenset[int], is_dated: bool) -> bool:
    """Whether the first row under the header gives the columns' units, or numbers them 1, 2, 3."""
    cells, keys = rows[0], [cells[0] for cells in rows[1:]]
    if len(cells) > 2 and cells == [str(number + 1) for number in range(len(cells))]:
        return is_dated or 0 not in numeric or keys == ["1", "2", "3"]
    only_words = all(is_word(cell) for cell in cells if cell) and not cells[0].startswith("#")
    units = sum(bool(cell) for position, cell in enumerate(cells) if position in numeric)
    # One word may be an observation's bad cell, unless it is the whole of a row in a table of one series.
    return only_words and (units > 1 or (units == len(numeric) == 1 and not cells[0]))


def _with_unnamed(names: list[str], columns: list[tuple[str, ...]]) -> list[str]:
    """The names, with `obs` for a first column that lacks one, and `label2` for the like in a wide table."""
    filled = [position for position, cells in enumerate(columns[: len(names)]) if any(cells)]
    if filled and not any(names[: filled[0] + 1]) and "obs" not in names:
        names[filled[0]] = "obs"
    first_date = min(dates_across(names), default=0)
    for position in filled:
        if position < first_date and names[position] in ("", *names[:position]):
            names[position] = f"label{position + 1}"
    return names


def _have_row_names(columns: list[tuple[str, ...]]) -> bool:
    """Whether rows that are one cell longer than the header start with a label, as R writes them."""
    labels = columns[0]
    is_key = len(set(labels)) == len(labels) and (all(map(is_word, labels)) or all(map(str.isdigit, labels)))
    return is_key and any(columns[-1])
