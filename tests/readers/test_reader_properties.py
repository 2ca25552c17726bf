"""Seeded properties: every parser gives the same answer, and no bytes give a traceback."""

import gzip
import random
from contextlib import suppress

import pytest
from readers.reading import BULK_PARSERS, column, opened, read, use_parser, workbook

from simeq_cli.data.description import describe
from simeq_cli.data.source import DataSource
from simeq_cli.errors import SimeqError
from simeq_cli.readers import delimited, read_moments
from simeq_cli.readers.table import ReadOptions

ODD_CELLS = [
    *(
        "",
        " ",
        "NA",
        "nan",
        "-NaN",
        "#N/A",
        ".",
        "..",
        "TRUE",
        "abc",
        "inf",
        "1e999",
        "1_0",
        "-",
        "+3",
        "1e-3",
    ),
    *(" 7", "7 ", "−2", "5%", "1.234", "1,234", "1.5", "1,5", "1.2.3", ".-5", "5.", ".5", "1 000", "#x", "é"),
    *(
        '"4"',
        '""',
        '"a,b;c d"',
        '"two\nlines"',
        '5"',
        '"1"2',
        '"a""b"',
        "12345678901234567890",
        "\xa0",
        "1\x0c",
    ),
]
ODD_LINES = [
    "",
    " ",
    "{0}{0}",
    '""{0}""{0}""',
    "# note",
    " #1{0}2{0}3",
    "Source: me",
    "Total{0}1{0}2",
    "1{0}2",
]


def untidy_file(rng):
    delimiter, mark = rng.choice([",.", ",.", ";,", ";.", "\t.", "\t,", " .", " ,"])
    oddness = rng.choice([0, 0.02, 0.1])

    def cell():
        number = f"{rng.uniform(-99, 99):.{rng.choice([0, 2, 3, 6])}f}".replace(".", mark)
        return rng.choice(ODD_CELLS) if rng.random() < oddness else number

    label = rng.choice([lambda row: cell(), "r{}".format, '"r {}"'.format])
    lines = ["A title"] * rng.randrange(2) + [delimiter.join("abc")]
    for row in range(rng.randrange(1, 16)):
        lines.append(delimiter.join([label(row), cell(), cell()] + [cell()] * (rng.random() < oddness / 4)))
        if rng.random() < oddness:
            lines.append(rng.choice(ODD_LINES).format(delimiter))
    lines += [rng.choice(ODD_LINES).format(delimiter)] * rng.randrange(2)
    return rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(rng.choice(["utf-8", "utf-8", "utf-16"]))


def outcome(raw, wanted):
    """Everything that a caller can learn of a file, errors included."""
    found = []
    try:
        table = read(raw)
        names = [name for name in table.names if name in wanted]
        table.load(names)
        found += [
            [table.place(row) for row in range(table.size)],
            table.texts(table.names[0]),
            table.warnings,
        ]
    except SimeqError as error:
        return str(error)
    for name in names:
        try:
            found.append(column(table, name))
        except SimeqError as error:
            found.append(str(error))
    return found


@pytest.mark.parametrize("parser", ["splitter", *BULK_PARSERS])
def test_parsers_and_piece_sizes_agree(monkeypatch, parser):
    rng = random.Random(parser)
    for _ in range(150):
        raw, wanted = untidy_file(rng), rng.choice(["abc", "bc", "b", ""])
        use_parser(monkeypatch, "splitter", 1 << 20)
        expected = outcome(raw, wanted)
        use_parser(monkeypatch, parser, rng.choice([16, 70, 1 << 20]))
        assert outcome(raw, wanted) == expected, raw


@pytest.mark.parametrize("parser", BULK_PARSERS)
@pytest.mark.parametrize("row", ["1.5,2,3", '"a,b",2.5,3', "x;2,5;3", "  1.5   2  3", "x\t2.5e3\t3\r"])
def test_ordinary_files_never_reach_the_splitter(monkeypatch, parser, row):
    use_parser(monkeypatch, parser, 100)
    delimiter = next(mark for mark in ";\t, " if mark in row)
    table = read(delimiter.join("abc") + f"\n{row}" * 50 + "\n")
    monkeypatch.delattr(delimited.Batch, "of")
    assert len(table.numbers("b")) == 50


@pytest.mark.parametrize("parser", ["splitter", *BULK_PARSERS])
@pytest.mark.parametrize("form", [".6f", ".11f", ".17g", ".25e"])
def test_numbers_are_correctly_rounded(monkeypatch, parser, form):
    rng = random.Random(form)
    cells = [format(rng.uniform(-99, 99), form) for _ in range(2000)]
    use_parser(monkeypatch, parser, 1 << 20)
    assert column(read("x,y\n" + "".join(f"{cell},1\n" for cell in cells)), "x") == list(map(float, cells))


def damaged(rng, raw):
    raw = bytearray(raw)
    for _ in range(rng.randrange(1, 5)):
        at = rng.randrange(len(raw) + 1)
        inserted = rng.choice([rng.randbytes(2), rng.choice(ODD_CELLS).encode(), b"\n", b",", b'"', b"e300"])
        raw[at : at + rng.choice([0, 1, len(inserted), 20])] = inserted
    return bytes(raw)


def test_any_bytes_end_in_a_result_or_a_simeq_error(monkeypatch):
    rng = random.Random(1)
    products = b",x,y\nx,4.5,1\ny,1,3\n"
    samples = [products, products, gzip.compress(products), workbook(data=[["x", "y"], [1, 2]]), b""]
    for _ in range(500):
        raw = damaged(rng, rng.choice([*samples, untidy_file(rng), untidy_file(rng), rng.randbytes(40)]))
        use_parser(monkeypatch, rng.choice(["splitter", *BULK_PARSERS]), 64)
        outcome(raw, "abcxy")
        with suppress(SimeqError):
            describe(DataSource(opened(raw), ReadOptions()))
        with suppress(SimeqError):
            read_moments(raw, "m", ReadOptions())
