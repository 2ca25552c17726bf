"""Every message has its Spanish. simeq_cli/locale/es/README.md says what to do when one of these fails."""

import pytest
from places import KLEIN
from translations import catalogues, extraction

from simeq_cli.commands import console


@pytest.mark.parametrize("name", catalogues.CATALOGUES)
def test_every_message_has_its_translation(name):
    assert catalogues.messages_of(name)
    assert catalogues.missing("es", name) == []


@pytest.mark.parametrize("name", catalogues.CATALOGUES)
def test_translations_keep_their_placeholders_and_are_compiled(name):
    assert list(catalogues.faults("es", name)) == []


def test_no_english_in_the_source_is_outside_a_template():
    assert [f"{place}: {text}" for text, place in extraction.untranslatable()] == []


@pytest.mark.parametrize("command", ["identify", "test", "compare", "multipliers", "forecast"])
def test_spanish_tables_fit_80_columns(simeq, monkeypatch, command):
    monkeypatch.setattr(console, "_terminal_width", lambda stream: 80)
    assert max(map(len, simeq(command, KLEIN, "--lang", "es").out.splitlines())) <= 80
