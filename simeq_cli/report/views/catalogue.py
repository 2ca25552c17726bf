"""The list of the bundled examples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import _, pgettext
from simeq_cli.report.document import Document, Grid
from simeq_cli.textbook.catalogue import Example


class Catalogue(NamedTuple):
    examples: Sequence[Example]
    warnings: Sequence[Diagnostic] = ()


def document(catalogue: Catalogue) -> Document:
    rows = [[e.name, e.title, " ".join(file.name for file in e.data)] for e in catalogue.examples]
    note = _("`simeq examples show NAME` prints one, and `copy NAME` puts its files here.")
    header = [pgettext("column of examples", "name"), pgettext("column of examples", "model")]
    table = Grid(header, [row[:2] for row in rows], notes=[note])
    return Document(_("simeq's examples"), [table], Grid(["name", "title", "data"], rows))


def record(catalogue: Catalogue) -> dict[str, Any]:
    return {
        "examples": [
            {"name": example.name, "title": example.title, "data": [file.name for file in example.data]}
            for example in catalogue.examples
        ]
    }
