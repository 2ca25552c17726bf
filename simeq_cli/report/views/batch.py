"""The results of `run`, one after another, with what the scripts print among them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import _
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Preformatted
from simeq_cli.report.views.records import complete_record


class Part(Protocol):
    """A result, or else the blocks that a script prints. A quiet result is only in JSON and CSV."""

    @property
    def result(self) -> Any: ...
    @property
    def blocks(self) -> Sequence[Block]: ...
    @property
    def is_quiet(self) -> bool: ...


class Batch(NamedTuple):
    parts: Sequence[tuple[str, Part]]  # each with its script's name
    errors: Mapping[str, Sequence[Diagnostic]]
    warnings: Sequence[Diagnostic]
    names_scripts: bool


def document(batch: Batch) -> Document:
    blocks: list[Block] = []
    rows: list[dict[str, Cell]] = []
    counts: dict[str, int] = {}
    for script, part in batch.parts:
        if batch.names_scripts and script not in counts:
            blocks.append(Heading(_("Script {script}", script=script), 1))
        counts.setdefault(script, 0)
        if part.result is None:
            blocks += map(_without_last_newline, part.blocks)
            continue
        counts[script] += 1
        shown = _view(part.result).document(part.result)
        if not part.is_quiet:
            blocks += shown.blocks
        start = {"script": script, "result": str(counts[script])}
        rows += [start | dict(zip(shown.tidy.header, row, strict=True)) for row in shown.tidy.rows]
    header = list(dict.fromkeys(["script", "result", *(key for row in rows for key in row)]))
    return Document("simeq", blocks, Grid(header, [[row.get(key, "") for key in header] for row in rows]))


def record(batch: Batch) -> dict[str, Any]:
    results = [(script, part.result) for script, part in batch.parts if part.result is not None]
    return {
        "results": [
            complete_record({"script": script, **_view(result).record(result)}, result.warnings)
            for script, result in results
        ],
        "printed": as_text(part for _script, part in batch.parts if part.result is None),
        "errors": {script: [str(error) for error in errors] for script, errors in batch.errors.items()},
    }


def as_text(parts: Iterable[Part]) -> str:
    """What people would read of these parts, as plain text. A script's own text is exactly as printed."""
    from simeq_cli.report.writers import render

    texts = []
    for part in parts:
        blocks = part.blocks if part.result is None else _view(part.result).document(part.result).blocks
        if len(blocks) == 1 and isinstance(blocks[0], Preformatted):
            texts.append(str(blocks[0].text))
        elif not part.is_quiet:
            texts.append(render(Document("", blocks, Grid([], [])), "text"))
    return "".join(texts)


def _without_last_newline(block: Block) -> Block:
    return Preformatted(str(block.text).removesuffix("\n")) if isinstance(block, Preformatted) else block


def _view(result: object) -> Any:
    name = re.sub("(?<=.)(?=[A-Z])", "_", type(result).__name__).lower()
    return import_module(f"{__package__}.{name}")
