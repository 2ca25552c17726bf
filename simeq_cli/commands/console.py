"""Standard input, output and error: what each stream is and what it can show."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO, TextIO

from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, ngettext, system_error

if TYPE_CHECKING:
    from simeq_cli.report.diagnostics import Severity
    from simeq_cli.report.document import Document
    from simeq_cli.report.styling import StyledText

_MOST_DIAGNOSTICS = 30
_USUAL_WIDTH, _LEAST_WIDTH = 80, 30


def set_encoding(stream: TextIO | None, is_windows: bool = os.name == "nt") -> None:
    """Never fail on a character. Windows would give a pipe its code page, which has no Greek."""
    if isinstance(stream, io.TextIOWrapper):
        is_code_page = is_windows and not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding="utf-8" if is_code_page else None, errors="backslashreplace")


def show(text: str) -> None:
    """Write `text` as it is to standard output."""
    with _writing_output():
        sys.stdout.write(text)


def show_document(document: Document, format: str, digits: int) -> None:
    """Write text to suit the stream. The other formats go to a pipe as they would to a file, in UTF-8."""
    from simeq_cli.report import writers

    stream = sys.stdout
    width, ascii_only = _terminal_width(stream), _lacks_unicode(stream)
    with _writing_output():
        if format == "text":
            _print(
                writers.styled_text(document.blocks, digits=digits, width=width, ascii_only=ascii_only),
                stream,
            )
        elif stream.isatty() or not hasattr(stream, "buffer"):
            stream.write(writers.render(document, format, digits=digits, ascii_only=ascii_only))
        else:
            stream.buffer.write(
                writers.render(document, format, digits=digits).encode(errors="backslashreplace")
            )


def complain(diagnostics: Iterable[Diagnostic], severity: Severity) -> None:
    """Draw errors or warnings on standard error, with a blank line between two."""
    found = list(diagnostics)
    if not found:
        return
    from simeq_cli.report.diagnostics import draw
    from simeq_cli.report.progress_bar import clear_progress
    from simeq_cli.report.styling import Piece, StyledText

    clear_progress()
    width, ascii_only = _terminal_width(sys.stderr), _lacks_unicode(sys.stderr)
    lines: list[list[Piece]] = []
    for diagnostic in found[:_MOST_DIAGNOSTICS]:
        # On a terminal, a blank line also sets the first warning off from the tables above it.
        if lines or (width and severity == "warning"):
            lines.append([])
        lines += draw(diagnostic, severity, width=width, ascii_only=ascii_only).lines
    if len(found) > _MOST_DIAGNOSTICS:
        lines += [[], [Piece(str(_left_out(len(found) - _MOST_DIAGNOSTICS, severity)))]]
    _print(StyledText(lines), sys.stderr)


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise SimeqError(Message("closed-input", "standard input is closed"))
    return sys.stdin.buffer


def discard_output() -> None:
    """After a failed write. Otherwise Python would try again as it exits, and print a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _left_out(count: int, severity: Severity) -> Text:
    if severity == "error":
        return ngettext("and {count} more error", "and {count} more errors", count)
    return ngettext("and {count} more warning", "and {count} more warnings", count)


@contextmanager
def _writing_output() -> Iterator[None]:
    from simeq_cli.report.progress_bar import clear_progress

    clear_progress()
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_output()
        message = Message("cannot-write", "cannot write the output: {cause}", cause=system_error(error))
        raise SimeqError(message) from None


def _print(text: StyledText, stream: TextIO) -> None:
    """Styles go through rich, which knows old Windows consoles. Plain text does not wait for its import."""
    if stream.isatty() and not os.environ.get("NO_COLOR"):
        from rich.console import Console

        Console(file=stream).print(text, crop=False)
    else:
        stream.write(str(text))


def _terminal_width(stream: TextIO) -> int | None:
    """None if `stream` is no terminal."""
    if not stream.isatty():
        return None
    columns = os.environ.get("COLUMNS", "")
    try:
        width = int(columns) if columns.isdecimal() else os.get_terminal_size(stream.fileno()).columns
    except OSError:
        width = _USUAL_WIDTH
    return max(width or _USUAL_WIDTH, _LEAST_WIDTH)


def _lacks_unicode(stream: TextIO) -> bool:
    return "utf" not in (stream.encoding or "").lower()
