"""Scripts as textbook users write them, and every function, give the figures recorded from gretl."""

import json

import pytest
from scripting.gretl_probes import RECORDED, SCRIPTS, probed, with_probes

FROM_GRETL = json.loads(RECORDED.read_text())


def figures(text):
    def figure(word):
        try:
            return pytest.approx(float(word.replace("NA", "nan")), rel=1e-7, abs=1e-30, nan_ok=True)
        except ValueError:
            return word

    return [figure(word) for word in text.split()]


def plain(text):
    return [getattr(figure, "expected", figure) for figure in figures(text)]


@pytest.mark.parametrize("title", SCRIPTS)
def test_a_script_gives_gretls_figures(run, title):
    ours, theirs = (
        probed(run(with_probes(SCRIPTS[title]), "--format", "json").json["printed"]),
        FROM_GRETL[title],
    )
    assert theirs and [label for label, _ in ours] == [label for label, _ in theirs]
    differences = [
        (label, text, expected)
        for (label, text), (_, expected) in zip(ours, theirs, strict=True)
        if plain(text) != figures(expected)
    ]
    assert not differences
