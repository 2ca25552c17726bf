"""The .po files: which messages each holds, how they follow the source, and what can be wrong in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from string import Formatter

import polib

from .extraction import PACKAGE, Place, Template, templates

# Each catalogue holds the messages of the files whose paths start so. The longest start that fits decides.
CATALOGUES = {
    "commands": ("", "commands/", "textbook/", "classroom/"),
    "data": ("data/", "readers/", "decoding.py", "script/analysis/", "script/opening.py"),
    "models": ("model/", "expressions/", "estimators/", "inference/", "dynamics/"),
    "reports": ("report/",),
    "scripts": ("script/", "syntax/"),
}
_PLURAL_RULES = {"es": "nplurals=2; plural=(n != 1);"}
_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*[a-z]|(?<![\w-])--[a-z]\b")


def path_of(language: str, name: str) -> Path:
    return PACKAGE / "locale" / language / "LC_MESSAGES" / f"{name}.po"


@cache
def messages_of(name: str) -> dict[Template, list[Place]]:
    """The templates of a catalogue, with their uses. One that several files use goes with the first."""
    return {
        template: places
        for template, places in _all_messages().items()
        if _catalogue_of(places[0].file) == name
    }


def read(language: str, name: str) -> polib.POFile:
    path = path_of(language, name)
    return polib.pofile(str(path), wrapwidth=0) if path.exists() else polib.POFile()


def updated(language: str, name: str) -> polib.POFile:
    """The catalogue with the source's messages of today, and every translation that still fits one.

    A reworded message keeps its old translation, marked as fuzzy: gettext leaves it out until it is redone.
    """
    known = {
        template_of(entry): entry
        for other in CATALOGUES
        for entry in read(language, other)
        if any(forms_of(entry))
    }
    dropped = {
        template.singular: entry for template, entry in known.items() if template not in _all_messages()
    }
    catalogue = _empty_catalogue(language)
    for template, places in messages_of(name).items():
        entry = polib.POEntry(
            msgid=template.singular,
            msgid_plural=template.plural or "",
            msgctxt=template.context,
            occurrences=[(file, "") for file in dict.fromkeys(place.file for place in places)],
        )
        translate(entry, ["", ""])
        if template in known:
            translate(entry, forms_of(known[template]))
            entry.flags = list(known[template].flags)
        elif near := get_close_matches(template.singular, dropped, n=1, cutoff=0.8):
            translate(entry, forms_of(dropped[near[0]]))
            entry.flags = ["fuzzy"]
        catalogue.append(entry)
    return catalogue


def save(catalogue: polib.POFile, language: str, name: str) -> None:
    """Write the .po file, and beside it the .mo file that simeq reads."""
    path = path_of(language, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    catalogue.save(str(path), newline="\n")
    path.with_suffix(".mo").write_bytes(catalogue.to_binary())


def template_of(entry: polib.POEntry) -> Template:
    return Template(entry.msgid, entry.msgid_plural or None, entry.msgctxt)


def forms_of(entry: polib.POEntry) -> list[str]:
    """The translation, or its singular and its plural."""
    return [entry.msgstr_plural[0], entry.msgstr_plural[1]] if entry.msgid_plural else [entry.msgstr]


def translate(entry: polib.POEntry, forms: Sequence[str]) -> None:
    if entry.msgid_plural:
        entry.msgstr_plural = {0: forms[0], 1: forms[-1]}
    else:
        entry.msgstr = forms[0]
    entry.flags = []


def fault_in(template: Template, forms: Sequence[str]) -> str | None:
    """Why `forms` cannot stand for `template`, if they cannot."""
    originals = [template.singular, template.plural] if template.plural else [template.singular]
    if len(forms) != len(originals):
        return "it needs a singular and a plural" if template.plural else "it has no plural"
    for original, form in zip(originals, forms, strict=True):
        try:
            differing = _placeholders(original) ^ _placeholders(form)
        except ValueError as error:
            return str(error)
        if template.plural:
            differing.discard("{count}")  # either language may write "one" as a word
        if differing:
            return f"the placeholders differ: {' '.join(sorted(differing))}"
        if flags := set(_FLAG.findall(original)) ^ set(_FLAG.findall(form)):
            return f"the options differ: {' '.join(sorted(flags))}"
    return None


def missing(language: str, name: str) -> list[Template]:
    """The source's templates that the catalogue, as it is saved, does not translate."""
    translated = {template_of(entry) for entry in read(language, name).translated_entries()}
    return [template for template in messages_of(name) if template not in translated]


def faults(language: str, name: str) -> Iterator[str]:
    """What is wrong with the translations that a catalogue has."""
    catalogue = read(language, name)
    for entry in catalogue.translated_entries():
        if fault := fault_in(template_of(entry), forms_of(entry)):
            yield f"{entry.msgid!r}: {fault}"
    compiled = path_of(language, name).with_suffix(".mo")
    if not compiled.exists() or _translations(polib.mofile(str(compiled))) != _translations(
        catalogue.translated_entries()
    ):
        yield f"{compiled.name} is out of date: run `update`"


def _translations(entries: Sequence[polib.POEntry] | polib.MOFile) -> dict[Template, list[str]]:
    return {template_of(entry): forms_of(entry) for entry in entries}


@cache
def _all_messages() -> dict[Template, list[Place]]:
    """Where one singular is used both with a plural and without, gettext can hold only the first kind."""
    uses: dict[tuple[str | None, str], list[tuple[Template, Place]]] = {}
    for template, place in templates():
        uses.setdefault(template.key, []).append((template, place))
    messages = {}
    for found in uses.values():
        template = next((template for template, _place in found if template.plural), found[0][0])
        messages[template] = [place for _template, place in found]
    return messages


def _catalogue_of(file: str) -> str:
    fitting = [
        (start, name) for name, starts in CATALOGUES.items() for start in starts if file.startswith(start)
    ]
    return max(fitting, key=lambda pair: len(pair[0]))[1]


def _placeholders(template: str) -> set[str]:
    """Each as it is written, with its conversion and its format."""
    found = set()
    for _literal, name, specification, conversion in Formatter().parse(template):
        if name is not None:
            conversion = f"!{conversion}" if conversion else ""
            specification = f":{specification}" if specification else ""
            found.add(f"{{{name}{conversion}{specification}}}")
    return found


def _empty_catalogue(language: str) -> polib.POFile:
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.header = "simeq's messages. The translation is model-made; ../README.md has its glossary."
    catalogue.metadata = {
        "Project-Id-Version": "simeq",
        "Language": language,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": _PLURAL_RULES[language],
    }
    return catalogue
