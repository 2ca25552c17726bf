"""The maintainer's tool, from a small package's source to the words that simeq prints."""

import pytest
from click.testing import CliRunner
from translations import catalogues, extraction
from translations.__main__ import main
from translations.extraction import Template

from simeq_cli import languages
from simeq_cli.messages import _, ngettext, pgettext

SOURCE = """
a = Message("kind", "unknown variable '{name}'", name=name)
b = ngettext("{count} lag", "{count} lags", lags)
c = pgettext("column", "to")
"""
SPANISH = {
    Template("unknown variable '{name}'"): "variable desconocida '{name}'",
    Template("{count} lag"): "un retardo || {count} retardos",
    Template("to", context="column"): "hasta",
}


@pytest.fixture
def tool(tmp_path, monkeypatch):
    """Run the tool on a package whose one file holds `source`."""
    monkeypatch.setattr(extraction, "PACKAGE", tmp_path)
    monkeypatch.setattr(catalogues, "PACKAGE", tmp_path)
    monkeypatch.setattr(languages, "LOCALE_FOLDER", tmp_path / "locale")

    def forget():
        for function in (
            extraction._sources,
            catalogues._all_messages,
            catalogues.messages_of,
            languages._load,
        ):
            function.cache_clear()

    def run(*arguments, source=SOURCE, lines=None):
        (tmp_path / "errors.py").write_text(source, "utf-8")
        forget()
        return CliRunner().invoke(main, arguments, lines, catch_exceptions=False)

    yield run
    forget()


def fill(tool):
    tool("update")
    return tool("fill", "commands", lines="\n".join(f"{key.code} {text}" for key, text in SPANISH.items()))


def test_what_is_filled_in_is_what_simeq_says(tool):
    assert "# 3 missing" in tool("missing", "commands").output
    assert tool("check").exit_code == 1
    assert (fill(tool).exit_code, tool("check").exit_code) == (0, 0)
    texts = [_("unknown variable '{name}'", name="x"), pgettext("column", "to"), _("to")]
    texts += [ngettext("{count} lag", "{count} lags", count) for count in (1, 2)]
    with languages.using_language("es"):
        assert list(map(str, texts)) == [
            "variable desconocida 'x'",
            "hasta",
            "to",
            "un retardo",
            "2 retardos",
        ]
    assert str(texts[0]) == "unknown variable 'x'"


def test_a_reworded_message_must_be_translated_again(tool):
    fill(tool)
    reworded = SOURCE.replace("unknown variable", "an unknown variable")
    tool("update", source=reworded)
    assert tool("check", source=reworded).exit_code == 1
    assert "reworded: variable desconocida" in tool("missing", "commands", source=reworded).output


def test_a_catalogue_edited_by_hand_must_be_compiled(tool):
    fill(tool)
    path = catalogues.path_of("es", "commands")
    path.write_text(path.read_text("utf-8").replace("hasta", "a"), "utf-8")
    assert "commands.mo is out of date" in tool("check").output


@pytest.mark.parametrize(
    "form", ["{nombre} con --k", "sin él, --k", "{name!r} con --k", "{name --k", "{name} con --c"]
)
def test_a_translation_must_keep_the_placeholders_and_options(form):
    assert catalogues.fault_in(Template("{name} with --k"), [form])
    assert catalogues.fault_in(Template("{name} with --k"), ["--k con {name}"]) is None


@pytest.mark.parametrize(
    "line", ['SimeqError(f"there is no {x}")', '_(f"no {x}")', '_("{x}", x="it is not here")']
)
def test_english_outside_a_template_is_found(tool, line):
    fill(tool)
    assert "errors.py:5: not in a template" in tool("check", source=SOURCE + line).output
