"""The lists in docs/language.md agree with the tables that the language is made of."""

import re

import pytest
from places import EXAMPLES

from simeq_cli import limits
from simeq_cli.script import gretl
from simeq_cli.script.accessors.table import accessor_names
from simeq_cli.script.commands.setting import SETTINGS
from simeq_cli.script.commands.table import command_names

MANUAL = (EXAMPLES.parent / "docs" / "language.md").read_text(encoding="utf-8")


def section(title):
    return MANUAL.split(f"\n## {title}\n")[1].split("\n## ")[0]


def test_the_manual_lists_exactly_the_accessors():
    assert sorted(set(re.findall(r"\$(\w+)", section("Accessors")))) == accessor_names()


def test_the_manual_shows_every_command():
    shown = set(re.findall(r"`(?:\[Name <-\] )?(\w+)", MANUAL.split("\n## Against gretl")[0]))
    assert set(command_names()) <= shown


def test_the_manual_lists_exactly_the_settings():
    rows = MANUAL.split("| `set` | effect |")[1].split("\n\n")[0].splitlines()[2:]
    assert {name for row in rows for name in re.findall(r"`(\w+)`", row.split("|")[1])} == set(SETTINGS)


def test_no_command_is_both_carried_out_and_left_out():
    assert not set(command_names()) & {*gretl.SKIPPED, *gretl.REFUSED}


@pytest.mark.parametrize(
    "name",
    ["STATEMENTS", "LOOP_PASSES", "CONDITIONAL_PASSES", "PRINTED_CHARACTERS", "MADE_ROWS", "CALL_DEPTH"],
)
def test_the_manual_states_the_limits(name):
    assert re.search(rf"(?<![\d,]){getattr(limits, name):,}(?!,?\d)", section("Limits"))
