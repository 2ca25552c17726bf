from pathlib import Path

import numpy as np
import pytest
from readers.reading import workbook

from simeq_cli.errors import SimeqError
from simeq_cli.readers import read_moments
from simeq_cli.readers.table import ReadOptions

WHOLE = ",Q,P,S\nQ,8.5,1.75,-2\nP,1.75,4,0.5\nS,-2,0.5,3\n"
PRODUCTS = [[8.5, 1.75, -2], [1.75, 4, 0.5], [-2, 0.5, 3]]
SAME = {
    "whole": WHOLE,
    "word in the corner": "name" + WHOLE,
    "no corner": WHOLE[1:],
    "no labels": "Q,P,S\n8.5,1.75,-2\n1.75,4,0.5\n-2,0.5,3\n",
    "lower": ",Q,P,S\nQ,8.5,,\nP,1.75,4,\nS,-2,0.5,3\n",
    "lower, short rows": ",Q,P,S\nQ,8.5\nP,1.75,4\nS,-2,0.5,3\n",
    "upper": ",Q,P,S\nQ,8.5,1.75,-2\nP,,4,0.5\nS,,,3\n",
    "upper, no labels": "Q,P,S\n8.5,1.75,-2\n,4,0.5\n,,3\n",
    "lower, spaces": "   Q  P  S\nQ  8.5\nP  1.75  4\nS  -2  0.5  3\n",
    "upper, spaces": "   Q    P     S\nQ  8.5  1.75  -2\nP       4     0.5\nS             3\n",
    "spanish": "Tabla 5\n\n" + WHOLE.replace(",", ";").replace(".", ",") + "\nFuente: INE;2020\n",
    "workbook": workbook(data=[[None, *"QPS"], ["Q", 8.5], ["P", 1.75, 4], ["S", -2, 0.5, 3]]),
}


def read(data):
    return read_moments(data.encode() if isinstance(data, str) else data, "m.csv", ReadOptions())


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_shapes(data):
    moments = read(data)
    assert (moments.names, moments.products.tolist(), moments.warnings) == (tuple("QPS"), PRODUCTS, ())


@pytest.mark.parametrize("name", ["wine", "computers"])
def test_the_examples_are_read_exactly(name):
    path = Path(__file__).parents[2] / f"examples/{name}_moments.csv"
    assert (
        read_moments(path, "m", ReadOptions()).products == np.genfromtxt(path, delimiter=",")[1:, 1:]
    ).all()


def test_of_two_roundings_the_finer_is_kept():
    assert read(",x,y\nx,9,1.2346\ny,1.23456,9\n").products.tolist() == [[9, 1.23456], [1.23456, 9]]


def test_an_identity_may_be_rounded_just_past_singular():
    moments = read(",x,y,sum\nx,1.000\ny,0.333,1.000\nsum,1.333,1.333,2.665\n")
    assert np.linalg.eigvalsh(moments.products)[0] > -1e-14
    assert moments.products[2] == pytest.approx([1.333, 1.333, 2.665], abs=1e-3)
    assert "singular to within its rounding" in moments.warnings[0].message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (WHOLE.replace("P,1.75", "P,1.57"), "not symmetric: row 'Q', column 'P' has 1.75"),
        (",x,y\nx,9,1\ny,2,9\n", "not symmetric"),
        (",x,y\nx,1,2\ny,2,1\n", "not positive semi-definite.*'x' and 'y'"),
        (",x,y\nx,0,2\ny,2,1\n", "not positive semi-definite"),
        (",x,y\nx,1e308,1\ny,1,-1\n", "sum of squares of 'y' is negative"),
        (",x,y,z\nx,1.00\ny,0.90,1.00\nz,-0.90,0.90,1.00\n", "not positive semi-definite"),
        (WHOLE.replace("\nP", "\nR"), "line 3 is labelled 'R', where the header has 'P'"),
        (WHOLE.replace("0.5", ""), "does not give the product of 'P' and 'S'"),
        (WHOLE.replace(",4,", ",four,"), "line 3, column 'P': 'four' is not a number"),
        (WHOLE.replace("S", "P"), "more than one column named 'P'"),
        (WHOLE.replace(",3\n", ",3,1\n"), "line 4 has more cells"),
        (WHOLE.rpartition("S,")[0], "not a square table"),
        ("x,y\n" + "1,2\n" * 9, "not a square table"),
        ("x,y\n", "no row of names with numbers"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(SimeqError, match=message):
        read(data)
