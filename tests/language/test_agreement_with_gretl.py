"""Scripts give the figures that gretl gives for them. record_gretl.py records those."""

import json

import pytest
from language.record_gretl import FIGURES, HERE, SCRIPTS
from places import EXAMPLES

GRETL = json.loads(FIGURES.read_text())


def figures(result):
    if "forecast" in result:
        return [point["value"] for path in result["forecast"].values() for point in path]
    rows = [row for equation in result["equations"] for row in equation["coefficients"]]
    return [result["nobs"], *(row["estimate"] for row in rows), *(row["std_error"] or 0 for row in rows)]


@pytest.mark.parametrize("name", SCRIPTS)
def test_script_gives_gretls_figures(name, simeq):
    folders = ["--data-dir", EXAMPLES, "--data-dir", HERE]
    results = simeq("run", "-", *folders, "--format", "json", stdin=SCRIPTS[name]).json["results"]
    for result, expected in zip(results, GRETL[name], strict=True):
        # gretl stops iterating sooner than simeq does.
        tolerance = 1e-4 if (result.get("iterations") or 0) > 1 else 1e-8
        assert figures(result) == pytest.approx(expected, rel=tolerance, abs=1e-7)
