"""Every command that docs/examples.md gives for an exercise runs on the bundled scripts."""

import re
import shlex

import pytest
from places import EXAMPLES, ROOT

PAGE = (ROOT / "docs" / "examples.md").read_text("utf-8")
EXERCISES = PAGE.partition("## The texts, exercise by exercise")[2].partition("\n## ")[0]


@pytest.mark.parametrize("command", sorted(set(re.findall(r"`simeq ([^`]+)`", EXERCISES))))
def test_the_command_of_an_exercise_runs(simeq, monkeypatch, command):
    monkeypatch.chdir(EXAMPLES)
    outcome = simeq(*shlex.split(command))
    assert outcome.status == 0 and outcome.out, outcome.err


def test_every_numbered_example_and_exercise_has_a_command():
    notes = EXERCISES.partition("### *Regresores")[2].partition("###")[0]
    places = " ".join(line.split("|")[1] for line in notes.splitlines() if "`simeq" in line)
    examples = re.findall(r"5\.(\d+)", " ".join(re.findall(r"examples? ([\d., ]+)", places)))
    assert set(map(int, examples)) == set(range(1, 17))
    assert set(re.findall(r"exercise 5\.(\d)", places)) == {"1", "2", "3"}
    assert all(f"| example {number} |" in EXERCISES for number in range(24, 28))
