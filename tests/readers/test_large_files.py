"""What keeps a large file quick: one pass, and the splitter left out of it."""

import subprocess
import sys

import pytest
from readers.reading import BULK_PARSERS, column, read, use_parser

from simeq_cli.errors import SimeqError
from simeq_cli.readers import delimited

ROWS = range(400)


@pytest.fixture(params=BULK_PARSERS)
def parser(request):
    return request.param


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


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("TRUE", 1),
        ("2,5%", 2.5),
        ("n.d.", None),
        ("?", "error"),
        ("1_0", "error"),
        ("١٢", "error"),
        ("inf", "error"),
    ],
)
def test_a_column_may_turn_untidy_far_down(monkeypatch, parser, cell, value):
    use_parser(monkeypatch, parser, 1000)
    table = read("x;y\n" + "".join(f"{n},5;{cell if n > 350 else 7}\n" for n in ROWS))
    table.load(["x", "y"])
    assert column(table, "x") == [n + 0.5 for n in ROWS]
    if value == "error":
        with pytest.raises(SimeqError, match="line 353, column 'y'"):
            table.numbers("y")
    else:
        assert column(table, "y") == [value if n > 350 else 7 for n in ROWS]


@pytest.mark.parametrize(("odd", "most_split"), [("\n", 0), ("# revised; see note 2.1\n", 0), (";\n", 9)])
def test_an_odd_line_sends_at_most_its_neighbours_to_the_splitter(monkeypatch, parser, odd, most_split):
    use_parser(monkeypatch, parser, 1 << 20)
    table = read("x;y\n" + "".join(f"{n},5;1,5\n" + odd * (n == 200) for n in ROWS))
    split, batch_of = [], delimited.Batch.of
    monkeypatch.setattr(
        delimited.Batch, "of", lambda rows, wanted: split.extend(rows) or batch_of(rows, wanted)
    )
    assert column(table, "x") == [n + 0.5 for n in ROWS]
    assert str(table.place(201)) == "line 204"
    assert len(split) <= most_split


def test_a_column_read_ahead_warns_only_once_it_is_used():
    table = read("id,x\n" + "".join(f"{n},1.5\n" for n in ROWS) + "5%,1.5\n")
    table.numbers("x")
    assert not table.warnings
    table.numbers("id")
    assert len(table.warnings) == 1


def test_a_file_of_a_few_megabytes_is_read_without_polars(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    table = read("firm,x\n" + "".join(f'"Firm {n % 7}, Inc.",{n}.5\n' for n in range(150_000)))
    assert table.numbers("x").sum() == 150_000**2 / 2
    assert table.labels("firm").levels == [f"Firm {n}, Inc." for n in range(7)]


@pytest.mark.parametrize("piece_bytes", [20, 70, 1 << 20])
@pytest.mark.parametrize("between", ["\n", "# next\n", "\nTable 2,,\n", "Table 2,,\n"])
def test_a_second_table_under_a_header_of_years_is_set_aside(monkeypatch, parser, piece_bytes, between):
    use_parser(monkeypatch, parser, piece_bytes)
    rows = "".join(f"{n},{n}.5,7\n" for n in ROWS)
    table = read(f"id,y,x\n{rows}{between},2001,2002\n{rows}")
    assert column(table, "y") == [n + 0.5 for n in ROWS]
    assert "table" in [each.reason for each in table.reading.set_aside]


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_very_long_cell_is_read(monkeypatch, parser, quote):
    use_parser(monkeypatch, parser, 1 << 20)
    table = read("x,note\n" + "".join(f"{n},a\n" for n in ROWS) + f"400,{quote}{'b' * 140_000}{quote}\n")
    assert column(table, "x") == list(range(401))


def test_the_first_large_file_is_read_right_while_polars_is_being_imported(tmp_path):
    (path := tmp_path / "d.csv").write_text("x,y\n" + "".join(f"{n},{n % 7}.5\n" for n in range(20_000)))
    code = (
        "import simeq_cli, sys; from simeq_cli.readers import delimited; delimited.POLARS_BYTES = 0;"
        "print(*(column.mean for column in simeq_cli.describe_data(sys.argv[1]).columns))"
    )
    run = subprocess.run([sys.executable, "-c", code, path], check=True, capture_output=True, text=True)
    expected = [9999.5, sum(n % 7 + 0.5 for n in range(20_000)) / 20_000]
    assert list(map(float, run.stdout.split())) == pytest.approx(expected, rel=1e-12)


def test_a_label_far_down_keeps_its_spelling(monkeypatch, parser):
    use_parser(monkeypatch, parser, 1000)
    table = read("year,x\n" + "".join(f"{1500 + n},1.5\n" for n in ROWS) + "1 234,2.5\n")
    assert table.texts("year")[-2:] == ["1899", "1 234"]
