"""The pages that --help prints. click lays them out, in simeq's words, which can be translated."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import Enum

import click

from simeq_cli.messages import Text, Words, _, ngettext, pgettext

_PLACEHOLDERS = {
    "ARGS": pgettext("placeholder in help", "ARGS"),
    "CHAR": pgettext("placeholder in help", "CHAR"),
    "COLUMN": pgettext("placeholder in help", "COLUMN"),
    "COMMAND": pgettext("placeholder in help", "COMMAND"),
    "DATE": pgettext("placeholder in help", "DATE"),
    "DIR": pgettext("placeholder in help", "DIR"),
    "EQUATIONS": pgettext("placeholder in help", "EQUATIONS"),
    "FILE": pgettext("placeholder in help", "FILE"),
    "FOLDER": pgettext("placeholder in help", "FOLDER"),
    "FORMAT": pgettext("placeholder in help", "FORMAT"),
    "FORMULA": pgettext("placeholder in help", "FORMULA"),
    "LINE": pgettext("placeholder in help", "LINE"),
    "MARKS": pgettext("placeholder in help", "MARKS"),
    "METHOD": pgettext("placeholder in help", "METHOD"),
    "METHODS": pgettext("placeholder in help", "METHODS"),
    "NAME": pgettext("placeholder in help", "NAME"),
    "NAMES": pgettext("placeholder in help", "NAMES"),
    "OPTIONS": pgettext("placeholder in help", "OPTIONS"),
    "SCRIPT": pgettext("placeholder in help", "SCRIPT"),
    "SCRIPTS": pgettext("placeholder in help", "SCRIPTS"),
    "TEXT": pgettext("placeholder in help", "TEXT"),
    "VALUE": pgettext("placeholder in help", "VALUE"),
}
_WIDEST_TERM = 26


class Topic(Enum):
    """The headings under which a command's help lists its options, in this order."""

    OWN = _("Options")
    MODEL = _("Model")
    ESTIMATION = _("Estimation")
    ERRORS = _("Standard errors and intervals")
    SIMULATION = _("Simulation")
    DATA = _("Data")
    OUTPUT = _("Output")
    GENERAL = _("General")


def with_placeholders(usage: str) -> str:
    """`--output FILE`, with the word in capitals in the language in force."""
    return re.sub("[A-Z]+", lambda word: str(_PLACEHOLDERS.get(word[0], word[0])), usage)


def write_usage(formatter: click.HelpFormatter, command_path: str, pieces: Sequence[str]) -> None:
    formatter.write_usage(command_path, with_placeholders(" ".join(pieces)), prefix=f"{_('Usage:')} ")


def write_sections(formatter: click.HelpFormatter, entries: Iterable[tuple[Text, str, Words]]) -> None:
    """Entries of a heading, a term and its meaning, gathered under their headings in order of appearance."""
    sections: dict[Text, list[tuple[str, str]]] = {}
    for heading, term, meaning in entries:
        sections.setdefault(heading, []).append((term, str(meaning)))
    widths = [len(term) for rows in sections.values() for term, _meaning in rows]
    width = max((width for width in widths if width <= _WIDEST_TERM), default=0)
    for heading, rows in sections.items():
        with formatter.section(str(heading)):
            # Padding the terms makes the meanings of every section start in the same column.
            formatter.write_dl([(term.ljust(width), meaning) for term, meaning in rows], col_max=width)


def write_examples(formatter: click.HelpFormatter, examples: Sequence[str]) -> None:
    """They are never wrapped, so that they can be copied."""
    if examples:
        with formatter.section(str(ngettext("Example", "Examples", len(examples)))):
            formatter.write("".join(f"  {example}\n" for example in examples))
