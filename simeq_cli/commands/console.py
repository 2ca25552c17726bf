"""Standard input, output and error: what each stream is and what it can show."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import Any, BinaryIO, Literal, TextIO

from simeq_cli.errors import Diagnostic, SimeqError

_MOST_DIAGNOSTICS = 30


def abilities(stream: TextIO) -> dict[str, Any]:
    """The width, colour and characters to write with."""
    width = None
    if stream.isatty():
        columns = os.environ.get("COLUMNS", "")
        try:
            width = int(columns) if columns.isdecimal() else os.get_terminal_size(stream.fileno()).columns
        except OSError:
            width = 0
        width = max(width or 80, 30)
    colour = width is not None and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return {"width": width, "colour": colour, "ascii_only": "utf" not in (stream.encoding or "").lower()}


def show(text: str) -> None:
    from simeq_cli.report.progress_bar import clear_progress

    clear_progress()
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        raise SimeqError(f"cannot write the output: {error.strerror}") from None


def complain(diagnostics: Iterable[Diagnostic], severity: Literal["error", "warning"]) -> None:
    if not (found := list(diagnostics)):
        return
    from simeq_cli.report.characters import spell_symbols
    from simeq_cli.report.diagnostics import draw
    from simeq_cli.report.progress_bar import clear_progress

    clear_progress()
    stream = abilities(sys.stderr)
    parts = [
        draw(d, severity, colour=stream["colour"], width=stream["width"]) for d in found[:_MOST_DIAGNOSTICS]
    ]
    parts += [f"and {len(found) - len(parts)} more {severity}s"] * (len(found) > len(parts))
    text = "\n" * (stream["width"] is not None and severity == "warning") + "\n\n".join(parts) + "\n"
    sys.stderr.write(spell_symbols(text) if stream["ascii_only"] else text)


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise SimeqError("standard input is closed")
    return sys.stdin.buffer
