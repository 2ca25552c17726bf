import datetime
import io
import zipfile

import pytest
from readers.reading import column, columns, read, workbook

from simeq_cli import limits
from simeq_cli.errors import SimeqError

ROWS = [["x", "y"], [1.234, 2], [0.1, -4e-7]]
VALUES = {"x": [1.234, 0.1], "y": [2, -4e-7]}
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(raw, old, new, member=SHEET):
    with zipfile.ZipFile(io.BytesIO(raw)) as before, zipfile.ZipFile(out := io.BytesIO(), "w") as after:
        assert old in before.read(member)
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new) if name == member else before.read(name))
    return out.getvalue()


def test_an_untidy_sheet():
    rows = [["Title"], [], [None, " x ", None, "y"], [None, 1.234, None, "2"], [], [None, 0.1, None, "−4e-7"]]
    table = read(workbook(data=[*rows, [], [None, "Source: INE", None, 2020]]))
    assert (columns(table), str(table.place(1)), table.warnings) == (VALUES, "row 6", [])


def test_dates_truth_values_and_missing_cells():
    rows = [[None, "d"], [datetime.date(1990, 1, 31), True], [datetime.datetime(1990, 2, 28), "#N/A"]]
    table = read(workbook(data=rows))
    assert (table.texts("obs"), column(table, "d")) == (["1990-01-31", "1990-02-28"], [1, None])


def test_the_decimal_mark_applies_only_to_numbers_stored_as_text():
    assert column(read(workbook(data=[["x"], [1.234], ["1.234"], ["2,5"]])), "x") == [1.234, 1234, 2.5]
    with pytest.raises(SimeqError, match=r"row 3.*--decimal"):
        read(workbook(data=[["x"], [1.5], ["1.234"]])).numbers("x")


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1", "abc", datetime.date(2000, 1, 1)])
def test_a_cell_that_is_no_number_is_never_missing(cell):
    table = read(workbook(data=[*ROWS, [3, cell]]), "d.xlsx")
    assert column(table, "x") == [1.234, 0.1, 3]
    with pytest.raises(SimeqError, match=r"d\.xlsx, row 4, column 'y'"):
        table.numbers("y")


def test_a_formula_gives_its_stored_result():
    assert columns(read(rewritten(workbook(data=ROWS), b"<v>2</v>", b"<f>1+1</f><v>2</v>"))) == VALUES


@pytest.mark.parametrize("sheet", ["Datos", "datos", "2"])
def test_a_sheet_by_name_or_number(sheet):
    table = read(workbook(First=[["x"], [9]], Datos=ROWS), sheet=sheet)
    assert (columns(table), table.warnings) == (VALUES, [])


def test_by_default_the_first_visible_sheet_with_numbers():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    table = read(workbook(hide, Cover=[["About"]], Old=[["x"], [9]], Data=ROWS, Notes=[["None"]]))
    assert (columns(table), table.warnings) == (VALUES, [])
    [warning] = read(workbook(Data=ROWS, More=ROWS)).warnings
    assert warning.hint == 'choose with --sheet="Data" or --sheet="More"'


@pytest.mark.parametrize(("sheet", "hint"), [("Dato", "did you mean 'Datos'"), ("0", "choose with --sheet")])
def test_an_unknown_sheet(sheet, hint):
    with pytest.raises(SimeqError, match=f"no sheet '{sheet}'.*{hint}"):
        read(workbook(Datos=ROWS), sheet=sheet)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'r="B3"', b'r="XFD1048576"', "more than the limit"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "XML entities"),
        (b"</sheetData>", b"", "damaged workbook"),
    ],
)
def test_refused_sheets(old, new, message):
    with pytest.raises(SimeqError, match=message):
        read(rewritten(workbook(data=ROWS), old, new))


def test_the_limit_on_expansion(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    with pytest.raises(SimeqError, match="unpacks to more than"):
        read(workbook(data=ROWS))


def test_text_shared_between_cells_counts_in_the_expansion(monkeypatch):
    cells = b'<row><c t="s"><v>0</v></c></row>' * 100
    raw = io.BytesIO(rewritten(workbook(data=ROWS), b"</sheetData>", cells + b"</sheetData>"))
    with zipfile.ZipFile(raw) as before, zipfile.ZipFile(out := io.BytesIO(), "w") as after:
        for name in set(before.namelist()) - {"xl/sharedStrings.xml"}:
            after.writestr(name, before.read(name))
        after.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'a' * 30_000}</t></si><si><t>y</t></si></sst>")
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1_000_000)
    with pytest.raises(SimeqError, match="unpacks to more than 1 MB"):
        read(out.getvalue())


def test_a_zip_that_is_no_workbook():
    with zipfile.ZipFile(raw := io.BytesIO(), "w") as archive:
        archive.writestr("data.csv", "x\n1\n")
    with pytest.raises(SimeqError, match="not a workbook"):
        read(raw.getvalue())
