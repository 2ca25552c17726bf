"""What keeps the start short: few imports, and a parser that is built once."""

import subprocess
import sys
from pathlib import Path

import lark
import pytest

from simeq_cli.syntax.parser_cache import cached_parser

ROOT = Path(__file__).parents[2]
GRAMMAR = 'start: WORD ("," WORD)*\nWORD: /[a-z]+/'


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """The grammars that were built, and not found in the cache, which starts empty."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return []


def words(builds, text, grammar=GRAMMAR):
    def build():
        builds.append(grammar)
        return lark.Lark(grammar, parser="lalr")

    return cached_parser(grammar, build).parse(text).children


def test_a_stored_parser_parses_and_refuses_as_a_new_one(builds):
    assert words(builds, "a,b") == words(builds, "a,b") == ["a", "b"]
    with pytest.raises(lark.UnexpectedInput):
        words(builds, "a,,b")
    assert len(builds) == 1


def test_a_changed_grammar_is_built_again(builds):
    words(builds, "a,b")
    assert words(builds, "a;b", GRAMMAR.replace(",", ";")) == ["a", "b"]


@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"N.", lambda data: b""]
)
def test_a_damaged_file_is_replaced(builds, tmp_path, damage):
    words(builds, "a")
    [stored] = (tmp_path / "simeq").iterdir()
    stored.write_bytes(damage(stored.read_bytes()))
    assert words(builds, "a,b") == words(builds, "a,b") == ["a", "b"]
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_is_done_without(builds, tmp_path):
    (tmp_path / "simeq").write_text("a file in the folder's place")
    assert words(builds, "a,b") == ["a", "b"]


def test_a_second_estimate_builds_no_parser_and_loads_no_large_library():
    estimate = "import simeq_cli; simeq_cli.load('examples/klein.sys').estimate('3sls');"
    subprocess.run([sys.executable, "-c", estimate], cwd=ROOT, check=True)
    code = f"import lark, sys; del lark.Lark.__init__; {estimate} print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True, text=True
    )
    unwanted = {"scipy", "pandas", "polars", "sympy", "matplotlib", "rich", "simeq_cli.script.evaluation"}
    assert "numpy" in loaded.stdout.split()
    assert unwanted.isdisjoint(loaded.stdout.split())
