"""Tables whose rows are not observations are named for what they are."""

import pytest
from readers.reading import read

import simeq_cli
from simeq_cli.errors import SimeqError

RAW = ",y,x,const\ny,30,28,10\nx,28,30,10\nconst,10,10,4\n"


@pytest.mark.parametrize(
    "data",
    [
        RAW,
        "Sums of products\nname" + RAW,
        ",y,x,z\ny,30\nx,28,30\nz,10,10,4\n",
        "y,x,z\n30,28,10\n28,30,10\n10,10,4\n",
    ],
)
def test_cross_products_opened_as_rows(data):
    with pytest.raises(SimeqError, match=r"table of cross-products.*--moments --nobs"):
        read(data)


@pytest.mark.parametrize("name", ["const", "Intercept"])
def test_raw_products_opened_as_centered(tmp_path, name):
    (tmp_path / "raw.csv").write_text(RAW.replace("const", name))
    (tmp_path / "m.sys").write_text("open raw.csv --moments --nobs=4 --centered\nequation y x\n")
    with pytest.raises(SimeqError, match=r"(?s)not centered.*leave out --centered"):
        simeq_cli.load(tmp_path / "m.sys").estimate()


@pytest.mark.parametrize("form", ["{}", "{0} [YR{0}]", "{}-12-31"])
@pytest.mark.parametrize("corner", ["", "Series"])
def test_dates_across_the_columns(tmp_path, form, corner):
    header = ",".join([corner, *map(form.format, range(1990, 1995))])
    (tmp_path / "wide.csv").write_text(f"{header}\ny,1,2,3,5,4\nx,2,7,1,8,2\n")
    result = simeq_cli.loads("equation y const", tmp_path / "wide.csv").estimate()
    assert result.equations[0].coefficients[0].estimate == pytest.approx(3)
    with pytest.raises(SimeqError, match=r"(?s)dates across the columns.*--transpose"):
        simeq_cli.loads("equation gdp const", tmp_path / "wide.csv").estimate()
