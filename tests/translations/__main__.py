"""Keep the gettext catalogues in step with the source. Run it from the root of the checkout."""

from __future__ import annotations

import sys
from typing import TextIO

import click

from . import catalogues
from .extraction import untranslatable

_BETWEEN_FORMS = " || "
_NAME = click.Choice(list(catalogues.CATALOGUES))
_names = click.argument("names", nargs=-1, type=_NAME)


@click.group(help=__doc__)
@click.option("--lang", default="es", show_default=True, help="The language of the catalogues.")
@click.pass_context
def main(ctx: click.Context, lang: str) -> None:
    ctx.obj = lang


@main.command()
@_names
@click.pass_obj
def update(language: str, names: tuple[str, ...]) -> None:
    """Extract the templates, bring the .po files up to date, and compile them."""
    # All are read before any is saved, as a message may have moved from one to another.
    fresh = {name: catalogues.updated(language, name) for name in names or catalogues.CATALOGUES}
    for name, catalogue in fresh.items():
        catalogues.save(catalogue, language, name)
        words = sum(len(f"{entry.msgid} {entry.msgid_plural}".split()) for entry in catalogue)
        click.echo(
            f"{name}: {len(catalogue.translated_entries())} of {len(catalogue)} translated ({words} words)"
        )


@main.command()
@click.argument("name", type=_NAME)
@click.option("--limit", type=int, help="List only this many.")
@click.pass_obj
def missing(language: str, name: str, limit: int | None) -> None:
    """List the messages that lack a translation, each after its code, in the form that `fill` reads."""
    entries = [entry for entry in catalogues.updated(language, name) if not entry.translated()]
    last_file = None
    for entry in entries[:limit]:
        template = catalogues.template_of(entry)
        file = catalogues.messages_of(name)[template][0].file
        if file != last_file:
            click.echo(f"# {file}")
            last_file = file
        if template.context:
            click.echo(f"# context: {template.context}")
        if entry.fuzzy:
            click.echo(f"# before it was reworded: {_on_one_line(catalogues.forms_of(entry))}")
        click.echo(f"{template.code} {_on_one_line([template.singular, template.plural or ''])}")
    click.echo(f"# {len(entries)} missing")


@main.command()
@click.argument("name", type=_NAME)
@click.argument("lines", type=click.File(encoding="utf-8"), default="-")
@click.pass_obj
def fill(language: str, name: str, lines: TextIO) -> None:
    """Take translations from lines of `CODE TEXT`, or `CODE SINGULAR || PLURAL`, and compile them."""
    catalogue = catalogues.updated(language, name)
    by_code = {catalogues.template_of(entry).code: entry for entry in catalogue}
    refused = []
    for line in map(str.strip, lines):
        if not line or line.startswith("#"):
            continue
        code, _space, text = line.partition(" ")
        if code not in by_code:
            refused.append(f"{code}: no message of {name} has this code")
            continue
        entry = by_code[code]
        forms = [_with_margins(form, entry.msgid) for form in text.split(_BETWEEN_FORMS)]
        if fault := catalogues.fault_in(catalogues.template_of(entry), forms):
            refused.append(f"{code}: {fault}")
        else:
            catalogues.translate(entry, forms)
    catalogues.save(catalogue, language, name)
    click.echo(f"{name}: {len(catalogue.translated_entries())} of {len(catalogue)} translated")
    _end(refused)


@main.command()
@_names
@click.pass_obj
def check(language: str, names: tuple[str, ...]) -> None:
    """Fail if a translation is missing or faulty, or if English in the source is in no template."""
    found = []
    for name in names or catalogues.CATALOGUES:
        found += [f"{name}: {fault}" for fault in catalogues.faults(language, name)]
        if absent := catalogues.missing(language, name):
            found.append(f"{name}: {len(absent)} missing; see `missing {name}`")
    if not names:
        found += [f"{place}: not in a template: {text[:70]!r}" for text, place in untranslatable()]
    _end(found)


def _on_one_line(forms: list[str]) -> str:
    return _BETWEEN_FORMS.join(filter(None, forms)).replace("\n", "⏎")


def _with_margins(form: str, original: str) -> str:
    """A line cannot show the spaces at its ends, so the translation gets those of the original."""
    before, _words, after = original.partition(original.strip())
    return before + form.replace("⏎", "\n").strip() + after


def _end(faults: list[str]) -> None:
    for fault in faults:
        click.echo(fault, err=True)
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
