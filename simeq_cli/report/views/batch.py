"""The results of `run`, one after another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from simeq_cli.errors import Diagnostic
from simeq_cli.inference.results import Estimate
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading
from simeq_cli.report.views import estimate
from simeq_cli.report.views.records import complete_record

if TYPE_CHECKING:
    from simeq_cli.dynamics.forecast import Forecast


class Batch(NamedTuple):
    results: Sequence[tuple[str, Estimate | Forecast]]  # each with its script's name
    errors: Mapping[str, Sequence[Diagnostic]]
    warnings: Sequence[Diagnostic]
    names_scripts: bool


def document(batch: Batch) -> Document:
    blocks: list[Block] = []
    rows: list[dict[str, Cell]] = []
    counts: dict[str, int] = {}
    for script, result in batch.results:
        if batch.names_scripts and script not in counts:
            blocks.append(Heading(f"Script {script}", 1))
        counts[script] = counts.get(script, 0) + 1
        part = _view(result).document(result)
        blocks += part.blocks
        start = {"script": script, "result": str(counts[script])}
        rows += [start | dict(zip(part.tidy.header, row, strict=True)) for row in part.tidy.rows]
    header = list(dict.fromkeys(["script", "result", *(key for row in rows for key in row)]))
    return Document("simeq", blocks, Grid(header, [[row.get(key, "") for key in header] for row in rows]))


def record(batch: Batch) -> dict[str, Any]:
    return {
        "results": [
            complete_record({"script": script, **_view(result).record(result)}, result.warnings)
            for script, result in batch.results
        ],
        "errors": {script: [str(error) for error in errors] for script, errors in batch.errors.items()},
    }


def _view(result: Estimate | Forecast) -> Any:
    if isinstance(result, Estimate):
        return estimate
    from simeq_cli.report.views import forecast

    return forecast
