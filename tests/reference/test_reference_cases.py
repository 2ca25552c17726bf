"""Figures that simeq did not compute. Each case names its source: a peer, NIST, a textbook or a formula."""

import json
from decimal import Decimal
from functools import reduce

import pytest
from places import EXAMPLES, REFERENCE

CASES = {
    f"{path.stem}/{name}": case
    for path in sorted((REFERENCE / "cases").glob("*.json"))
    for name, case in json.loads(path.read_text(encoding="utf-8")).items()
}


def enter(node, step):
    if isinstance(node, dict):
        return node[step]
    return node[int(step)] if step.isdigit() else next(item for item in node if item["name"] == step)


def tolerant(expected, got, rtol):
    """A figure in quotes is a printed one, right to one unit in its last digit."""
    if isinstance(got, bool | str):
        return expected
    if isinstance(expected, str):
        return pytest.approx(float(expected), rel=0, abs=10.0 ** Decimal(expected).as_tuple().exponent)
    return pytest.approx(expected, rel=rtol, abs=0 if expected else 1e-12)


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name, simeq, monkeypatch):
    case = CASES[name]
    monkeypatch.chdir(REFERENCE)
    outcome = simeq(*case["args"], "--format", "json", "--data-dir", EXAMPLES, "--data-dir", "data")
    assert outcome.status == case.get("exit", 0), outcome.err
    for words in case.get("stderr", []):
        assert words in outcome.err
    result = outcome.json if "expect" in case else None
    for key, expected in case.get("expect", {}).items():
        got = reduce(enter, key.split("/"), result)
        assert got == tolerant(expected, got, case["rtol"]), key
