"""A text file as pieces of whole lines, in UTF-8 with "\\n" endings, whatever it was saved as."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator

import numpy as np

from simeq_cli import limits
from simeq_cli.decoding import composed, decode_piece, undecodable
from simeq_cli.errors import SimeqError


def text_pieces(blocks: Iterable[bytes], source: str, codec: str | None) -> Iterator[tuple[int, bytes]]:
    """Each piece, which ends in a newline, with the number of its first line."""
    if codec not in (None, "utf-8"):
        blocks, codec = _transcoded(blocks, source, str(codec)), "utf-8"
    line = 1
    for piece in _whole_lines(blocks, source):
        if b"\r" in piece:
            piece = _unix_lines(piece)
        if not piece.isascii() or b"\0" in piece:
            piece = _as_utf8(piece, source, codec, line)
        yield line, piece
        line += count(piece, b"\n")


def parts_of(line: int, piece: bytes, size: int) -> Iterator[tuple[int, bytes]]:
    """A piece as smaller ones, of `size` bytes and up to the end of a line."""
    start = 0
    while start < len(piece):
        part = piece[start : piece.find(b"\n", start + size) + 1 or len(piece)]
        yield line, part
        line, start = line + count(part, b"\n"), start + len(part)


def count(piece: bytes, character: bytes) -> int:
    """`bytes.count`, several times faster."""
    text, step = np.frombuffer(piece, np.uint8), 1 << 17  # each stretch stays in the cache
    return sum(
        int(np.count_nonzero(text[at : at + step] == character[0])) for at in range(0, len(text), step)
    )


def single_spaced(piece: bytes) -> bytes:
    """Lines with one space between cells and none round them."""
    piece = piece.replace(b"\t", b" ")
    while b"  " in piece:
        piece = piece.replace(b"  ", b" ")
    return piece.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")


def _whole_lines(blocks: Iterable[bytes], source: str) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        # A carriage return at the very end may be half of a line ending.
        end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield rest + memoryview(block)[:end]
            rest = block[end:]
        elif len(rest := rest + block) > limits.DATA_LINE_BYTES:
            message = (
                f"{source} has a line of more than {limits.DATA_LINE_BYTES // 10**6} MB, which is the limit"
            )
            raise SimeqError(message, hint="a data file has one observation on each line")
    if rest := rest.rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z
        yield rest + b"\n"


def _unix_lines(piece: bytes) -> bytes:
    unix = piece.replace(b"\r\n", b"\n")
    return (
        piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\r" in unix
        else unix
    )


def _transcoded(blocks: Iterable[bytes], source: str, codec: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        for block in blocks:
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError:
        raise undecodable(source, codec) from None


def _as_utf8(piece: bytes, source: str, codec: str | None, first_line: int) -> bytes:
    try:
        text = decode_piece(piece, source, "utf-8", first_line)
    except SimeqError:
        # Line by line, so that the text does not depend on where the pieces are cut.
        lines = enumerate(piece.splitlines(keepends=True), first_line)
        text = "".join(decode_piece(raw, source, codec, line) for line, raw in lines)
    return composed(text.replace("\ufeff", "").replace("\u200b", "")).encode()
