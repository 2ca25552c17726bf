"""What keeps the start short: few imports, and a grammar that is compiled once."""

import subprocess
import sys

import pytest
from places import ROOT

from simeq_cli.syntax import lark_tables
from simeq_cli.syntax.lalr import Parser, UnexpectedText
from simeq_cli.syntax.parser_cache import cached_tables

GRAMMAR = 'start: WORD ("," WORD)*\nWORD: /[a-z]+/'


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """The grammars that were compiled, and not found in the cache, which starts empty."""
    compiled, compile_grammar = [], lark_tables.compile_grammar

    def counted(grammar, starts):
        compiled.append(grammar)
        return compile_grammar(grammar, starts)

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(lark_tables, "compile_grammar", counted)
    return compiled


def words(text, grammar=GRAMMAR):
    return Parser(cached_tables(grammar, ["start"]), lambda _node, children: children).parse(text, "start")


def test_stored_tables_parse_and_refuse_as_new_ones(builds):
    assert words("a,b") == words("a,b") == ["a", "b"]
    with pytest.raises(UnexpectedText):
        words("a,,b")
    assert len(builds) == 1


def test_a_changed_grammar_is_compiled_again(builds):
    words("a,b")
    assert words("a;b", GRAMMAR.replace(",", ";")) == ["a", "b"]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data.replace(b"a-z", b"x-z"), lambda data: b""],
)
def test_a_damaged_file_is_replaced(builds, tmp_path, damage):
    words("a")
    [stored] = (tmp_path / "simeq").iterdir()
    stored.write_bytes(damage(stored.read_bytes()))
    assert words("a,b") == words("a,b") == ["a", "b"]
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_is_done_without(builds, tmp_path):
    (tmp_path / "simeq").write_text("a file in the folder's place")
    assert words("a,b") == ["a", "b"]


def test_a_second_estimate_loads_no_large_library():
    estimate = "import simeq_cli; simeq_cli.load('examples/klein.sys').estimate('3sls');"
    subprocess.run([sys.executable, "-c", estimate], cwd=ROOT, check=True)
    code = f"import sys; {estimate} print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True, text=True
    )
    libraries = {"lark", "scipy", "pandas", "polars", "sympy", "matplotlib", "rich"}
    assert "numpy" in loaded.stdout.split()
    assert {*libraries, "simeq_cli.script.evaluation"}.isdisjoint(loaded.stdout.split())
