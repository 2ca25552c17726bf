"""Find the templates in simeq's source, and the English that is in no template."""

from __future__ import annotations

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).resolve().parents[2] / "simeq_cli"

# What the first arguments are of each function or class of messages.py that takes a template.
_SIGNATURES = {
    "_": ("singular",),
    "ngettext": ("singular", "plural"),
    "pgettext": ("context", "singular"),
    "Message": ("kind", "singular"),
    "PluralMessage": ("kind", "singular", "plural"),
}
# These take words that are for programmers, or that are simeq's commands and not English.
_NOT_FOR_USERS = {
    "AssertionError",
    "AttributeError",
    "RuntimeError",
    "TypeError",
    "ValueError",
    "filterwarnings",
}
# Strings that only look like sentences: a style sheet, the names of months, and two fixed values.
_FILES_WITHOUT_PROSE = ("report/writers/html.py", "readers/spellings.py")
_FIXED_VALUES = ("part or month", "static in the sample, then dynamic")
_THREE_WORDS = re.compile(r"(?<![\w{-])[A-Za-z][a-z]+,? [a-z]+,? [a-z]{2,}\b")
# A line of a script, or a list of its keywords, has none of these.
_LITTLE_WORD = re.compile(
    r"\b(an?|and|are|be|by|cannot|does|has|have|in|is|it|its|no|not|of|on|or|the|to|with)\b"
)


class Template(NamedTuple):
    """A message to translate. gettext tells messages apart by `context` and `singular`."""

    singular: str
    plural: str | None = None
    context: str | None = None

    @property
    def key(self) -> tuple[str | None, str]:
        return self.context, self.singular

    @property
    def code(self) -> str:
        """A short name, by which a translation is given without repeating the English."""
        return hashlib.sha256(repr(self.key).encode()).hexdigest()[:7]


class Place(NamedTuple):
    file: str  # from the package's folder, with forward slashes
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def templates() -> Iterator[tuple[Template, Place]]:
    """Every use of a template, in the order of the files and their lines."""
    for file, tree in _sources():
        for call in sorted(_template_calls(tree), key=lambda call: (call.lineno, call.col_offset)):
            parts = _literal_parts(call)
            # A template of placeholders and punctuation alone has nothing to translate.
            if parts is not None and re.search(r"[A-Za-z]", re.sub(r"\{.*?\}", "", parts["singular"])):
                template = Template(parts["singular"], parts.get("plural"), parts.get("context"))
                yield template, Place(file, call.lineno)


def untranslatable() -> Iterator[tuple[str, Place]]:
    """Templates that are not literals, and sentences that are in no template."""
    for file, tree in _sources():
        for call in _template_calls(tree):
            if _literal_parts(call) is None:
                yield ast.unparse(call), Place(file, call.lineno)
        for text, line in _bare_strings(tree):
            is_prose = _THREE_WORDS.search(text) and _LITTLE_WORD.search(text)
            if is_prose and text not in _FIXED_VALUES and file not in _FILES_WITHOUT_PROSE:
                yield text, Place(file, line)


@cache
def _sources() -> list[tuple[str, ast.Module]]:
    paths = sorted(PACKAGE.rglob("*.py"))
    return [(path.relative_to(PACKAGE).as_posix(), ast.parse(path.read_text("utf-8"))) for path in paths]


def _called_name(node: ast.AST) -> str | None:
    if not isinstance(node, ast.Call):
        return None
    return node.func.attr if isinstance(node.func, ast.Attribute) else getattr(node.func, "id", None)


def _template_calls(tree: ast.Module) -> list[ast.Call]:
    """A method of the same name, such as a catalogue's own `ngettext`, is none of them."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if isinstance(call.func, ast.Name) and call.func.id in _SIGNATURES]


def _literal_parts(call: ast.Call) -> dict[str, str] | None:
    """The context and the forms of a call's template, or None if one of them is computed."""
    parts = {}
    for role, argument in zip(_SIGNATURES[str(_called_name(call))], call.args, strict=False):
        if isinstance(argument, ast.Constant) and isinstance(argument.value, str):
            parts[role] = argument.value
        elif role != "kind":
            return None
    return parts if "singular" in parts else None


def _bare_strings(node: ast.AST) -> Iterator[tuple[str, int]]:
    """The string literals under `node` that could reach the user as they are."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value, node.lineno
    for child in _children_that_could_be_shown(node):
        yield from _bare_strings(child)


def _children_that_could_be_shown(node: ast.AST) -> list[ast.AST]:
    name = _called_name(node)
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_list_of_names = name == "split"
    is_example = isinstance(node, ast.keyword) and node.arg == "examples"
    if (
        is_docstring
        or is_list_of_names
        or is_example
        or name in _NOT_FOR_USERS
        or isinstance(node, ast.Assert)
    ):
        return []
    if isinstance(node, ast.Call) and name in _SIGNATURES:
        return [*node.args[len(_SIGNATURES[name]) :], *node.keywords]
    return list(ast.iter_child_nodes(node))
