"""The bytes of a file, block by block or line by line, whether on disk, in memory or compressed."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import BinaryIO, TypeAlias

import numpy as np

from simeq_cli import limits, progress
from simeq_cli.decoding import composed, decode_piece, undecodable, unix_lines
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _

_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_USUAL_COMPRESSION = 3
_HEAD_BYTES = 4096
_KEPT_BYTES = 1 << 16  # a file up to this size is read from the disk only once

# The numbers of some consecutive lines, and their text.
Piece: TypeAlias = tuple[range, bytes]


def unpacking_limit(packed_size: int, most: int) -> int:
    """How many bytes a compressed file may unpack to."""
    return min(most, max(limits.FREELY_UNPACKED_BYTES, limits.UNPACKING_RATIO * packed_size))


def check_size(source: str, size: int, limit: int) -> None:
    if size > limit:
        message = Message(
            "too-large",
            "{source} unpacks to more than {size:,} MB, which is its limit",
            source=source,
            size=limit // 10**6,
        )
        raise SimeqError(message, hint=_("if it really is that large, save it as a plain CSV file"))


def damaged(source: str, format: str) -> SimeqError:
    message = Message(
        "damaged-file",
        "cannot read {source} in the {format} format: it is damaged, or of an unknown version",
        source=source,
        format=format,
    )
    return SimeqError(message, hint=_("copy or download it again, or save the data as CSV"))


def optional_library(name: str, source: str) -> ModuleType:
    """A library that comes with the extra `formats`."""
    try:
        return import_module(name)
    except ImportError:
        message = Message("missing-library", "reading {source} needs {library}", source=source, library=name)
        raise SimeqError(message, hint=_("install it with: pip install 'simeq[formats]'")) from None


class Content:
    """Bytes that can be read more than once. Those of a pipe or of a small file are kept in memory."""

    def __init__(self, origin: Path | bytes, source: str) -> None:
        self.source = source
        try:
            if isinstance(origin, Path) and not _can_reopen(origin):
                with origin.open("rb") as pipe:
                    origin = b"".join(self._limited(pipe, 1 << 20, limits.UNPACKED_BYTES))
            if isinstance(origin, Path) and origin.stat().st_size <= _KEPT_BYTES:
                origin = origin.read_bytes()
            self._origin = origin
            self._stored_size = origin.stat().st_size if isinstance(origin, Path) else len(origin)
            with self._open() as file:
                start = file.read(8)
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from None
        self._compression = next((name for mark, name in _COMPRESSIONS.items() if re.match(mark, start)), "")
        self.rough_size = self._stored_size * (_USUAL_COMPRESSION if self._compression else 1)
        self.head = next(self.blocks(_HEAD_BYTES), b"")[:_HEAD_BYTES]

    def blocks(self, size: int, reported: bool = False) -> Iterator[bytes]:
        """Successive blocks of about `size` bytes, with their progress `reported` or not."""
        task = str(_("reading {source}", source=self.source))
        try:
            with self._open() as file:
                for block in self._unpacked(file, size):
                    yield block
                    if reported:
                        progress.advance(task, file.tell(), self._stored_size)
        except OSError as error:
            raise self._unreadable(error) from None

    def whole(self) -> bytes:
        return b"".join(self.blocks(1 << 22))

    def path_or_bytes(self) -> Path | bytes:
        return self.whole() if self._compression else self._origin

    def pieces(self, codec: str | None, size: int, reported: bool = False) -> Iterator[Piece]:
        """The text as pieces of whole lines, in UTF-8 with "\\n" endings."""
        blocks = self.blocks(size, reported)
        if codec and codec != "utf-8":
            blocks, codec = self._transcoded(blocks, codec), "utf-8"
        line = 1
        for piece in self._whole_lines(blocks):
            if b"\r" in piece:
                piece = unix_lines(piece.decode("latin-1")).encode("latin-1")
            if not piece.isascii() or b"\0" in piece:
                piece = self._as_utf8(piece, codec, line)
            lines = range(line, line + count_byte(piece, b"\n"))
            yield lines, piece
            line = lines.stop

    def _open(self) -> BinaryIO:
        return self._origin.open("rb") if isinstance(self._origin, Path) else io.BytesIO(self._origin)

    def _limited(self, file: BinaryIO, size: int, limit: int) -> Iterator[bytes]:
        total = 0
        while block := file.read(size):
            total += len(block)
            check_size(self.source, total, limit)
            yield block

    def _unpacked(self, file: BinaryIO, size: int) -> Iterator[bytes]:
        if not self._compression:
            yield from iter(lambda: _through_line_end(file, size), b"")
            return
        limit = unpacking_limit(self._stored_size, limits.UNPACKED_BYTES)
        try:
            with import_module(self._compression).open(file) as unpacking:
                yield from self._limited(unpacking, size, limit)
        except SimeqError:
            raise
        except Exception:  # each compression has errors of its own
            raise damaged(self.source, self._compression) from None

    def _whole_lines(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        rest = b""
        for block in blocks:
            # A carriage return at the very end may be half of a line ending.
            end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
            if end:
                yield rest + block[:end]
                rest = block[end:]
            elif len(rest := rest + block) > limits.DATA_LINE_BYTES:
                message = Message(
                    "too-large",
                    "{source} has a line of more than {size} MB, which is the limit",
                    source=self.source,
                    size=limits.DATA_LINE_BYTES // 10**6,
                )
                raise SimeqError(message, hint=_("a data file has one observation on each line"))
        if rest := rest.rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z
            yield rest + b"\n"

    def _transcoded(self, blocks: Iterable[bytes], codec: str) -> Iterator[bytes]:
        try:
            yield from (text.encode() for text in codecs.iterdecode(blocks, codec))
        except UnicodeError:
            raise undecodable(self.source, codec) from None

    def _as_utf8(self, piece: bytes, codec: str | None, first_line: int) -> bytes:
        try:
            text = decode_piece(piece, self.source, "utf-8", first_line)
        except SimeqError:
            # Line by line, so that the text does not depend on where the pieces are cut.
            lines = enumerate(piece.splitlines(keepends=True), first_line)
            text = "".join(decode_piece(raw, self.source, codec, line) for line, raw in lines)
        return composed(text.replace("\ufeff", "").replace("\u200b", "")).encode()

    def _unreadable(self, error: Exception) -> SimeqError:
        cause: object = str(getattr(error, "strerror", None) or error).lower()
        if isinstance(error, FileNotFoundError):
            cause = _("there is no such file")
        elif isinstance(error, IsADirectoryError):
            cause = _("it is a folder")
        message = Message("unreadable-file", "cannot read {source}: {cause}", source=self.source, cause=cause)
        return SimeqError(message)


def count_byte(piece: bytes, character: bytes) -> int:
    """`bytes.count`, several times faster on a long piece."""
    step = 1 << 17  # each stretch stays in the cache
    if len(piece) < step:
        return piece.count(character)
    text = np.frombuffer(piece, np.uint8)
    starts = range(0, len(text), step)
    return sum(int(np.count_nonzero(text[at : at + step] == character[0])) for at in starts)


def _through_line_end(file: BinaryIO, size: int) -> bytes:
    """The next bytes, with the rest of their last line if that is short, so that none need be copied."""
    start = file.tell()
    file.seek(start + size)
    rest_of_line = file.readline(size)
    file.seek(start)
    return file.read(size + len(rest_of_line))


def _can_reopen(path: Path) -> bool:
    if path.is_dir():  # Windows would call it a matter of permission
        raise IsADirectoryError
    # On some systems a second opening of /dev/stdin goes on from where the first stopped.
    return path.is_file() and not path.as_posix().startswith(("/dev/stdin", "/dev/fd/"))
