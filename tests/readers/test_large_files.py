"""What keeps a large file quick: one pass, and the splitter left out of it."""

import random

import numpy as np
import pytest
from readers.reading import column, read, use_parser

from simeq_cli.errors import SimeqError
from simeq_cli.readers import decimals, delimited

ROWS = range(400)


@pytest.mark.parametrize("parser", ["splitter", "numpy", "polars"])
@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,"])
def test_dates_and_clusters_come_with_the_numbers(monkeypatch, parser, delimiter, mark):
    use_parser(monkeypatch, parser, 1000)
    rows = [(f"{1900 + n // 4}Q{n % 4 + 1}", f"{n}", f"{n}{mark}5", f"Co. {n % 7}") for n in ROWS]
    table = read("\n".join(map(delimiter.join, [("date", "unit", "x", "firm"), *rows])))
    table.load(["x", "firm"])
    monkeypatch.delattr(delimited.DelimitedText, "_pieces")
    assert table.texts("date") == [row[0] for row in rows]
    assert table.texts("firm") == [row[3] for row in rows]
    assert column(table, "unit") == list(ROWS)
    assert column(table, "x") == [n + 0.5 for n in ROWS]
    with pytest.raises(SimeqError, match=r"line 2, column 'firm': 'Co\. 0' is not a number"):
        table.numbers("firm")


@pytest.mark.parametrize(("cell", "value"), [("TRUE", 1), ("2,5%", 2.5), ("n.d.", None), ("?", "error")])
def test_one_untidy_column_keeps_the_rest_from_the_splitter(monkeypatch, cell, value):
    use_parser(monkeypatch, "polars", 1000)
    table = read("x;y\n" + "".join(f"{n},5;{cell if n > 350 else 7}\n" for n in ROWS))
    monkeypatch.delattr(delimited.Batch, "of")
    table.load(["x", "y"])
    assert column(table, "x") == [n + 0.5 for n in ROWS]
    if value == "error":
        with pytest.raises(SimeqError, match="line 353, column 'y'"):
            table.numbers("y")
    else:
        assert column(table, "y") == [value if n > 350 else 7 for n in ROWS]


@pytest.mark.parametrize("parser", ["numpy", "polars"])
def test_a_blank_line_sends_only_its_neighbours_to_the_splitter(monkeypatch, parser):
    use_parser(monkeypatch, parser, 1 << 20)
    table = read("x,y\n" + "".join(f"{n}.5,1.5\n" + "\n" * (n == 200) for n in ROWS))
    split, batch_of = [], delimited.Batch.of
    monkeypatch.setattr(
        delimited.Batch, "of", lambda rows, wanted: split.extend(rows) or batch_of(rows, wanted)
    )
    assert column(table, "x") == [n + 0.5 for n in ROWS]
    assert 0 < len(split) < 10


def test_a_column_read_ahead_warns_only_once_it_is_used():
    table = read("id,x\n" + "".join(f"{n},1.5\n" for n in ROWS) + "5%,1.5\n")
    table.numbers("x")
    assert not table.warnings
    table.numbers("id")
    assert len(table.warnings) == 1


def short_decimal(rng):
    digits = "".join(rng.choices("0123456789", k=rng.randint(1, 15)))
    point = rng.randint(0, len(digits))
    return rng.choice(["", "-"]) + digits[:point] + rng.choice(["", ".", "."]) + digits[point:]


def test_arithmetic_on_bytes_gives_the_nearest_double(monkeypatch):
    monkeypatch.setattr(decimals, "_STRETCH_BYTES", 50)
    rng = random.Random(1)
    rows = [[short_decimal(rng) if rng.random() < 0.95 else "" for _ in range(3)] for _ in range(3000)]
    piece = "".join(",".join(row) + "\n" for row in rows).encode()
    expected = np.array([[float(cell or "nan") for cell in row] for row in rows])
    assert decimals.short_decimals(piece, b",", len(rows), 3).tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    "line",
    [
        "1,-",
        "1,-.",
        "1,--2",
        "1,2-",
        "1,.-2",
        "1,2.3.4",
        "1.2.3,4",
        "1,2e3",
        "1, 2",
        "1,2,3\n4",
        "1," + "9" * 16,
    ],
)
def test_arithmetic_on_bytes_declines_all_else(line):
    piece = f"{line}\n".encode()
    assert decimals.short_decimals(piece, b",", piece.count(b"\n"), 2) is None
