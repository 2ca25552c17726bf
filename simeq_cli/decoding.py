"""Bytes to text, for scripts and data alike."""

from __future__ import annotations

import codecs
from typing import BinaryIO

from simeq_cli import limits
from simeq_cli.errors import SimeqError, Source
from simeq_cli.messages import Message, _, alternatives

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_ENCODING_HINT = _("save it as UTF-8 text; for data, --encoding names another encoding")


def decode(raw: bytes, name: str, encoding: str | None = None) -> str:
    """The text of the file `name`, in composed form (NFC), with every line ending made "\\n"."""
    codec = detect_encoding(raw, encoding)
    text = decode_piece(raw, name, codec).lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return composed(unix_lines(text))


def read_source(file: BinaryIO, name: str) -> Source:
    """A script, or another text that a user writes, up to the limit on its size."""
    raw = file.read(limits.SCRIPT_BYTES + 1)
    if len(raw) > limits.SCRIPT_BYTES:
        message = Message(
            "too-large",
            "{source} is larger than {limit:,} bytes, the limit of a script",
            source=name,
            limit=limits.SCRIPT_BYTES,
        )
        raise SimeqError(message)
    return Source(name, decode(raw, name))


def detect_encoding(head: bytes, encoding: str | None = None) -> str | None:
    """The codec that a file's mark, the user or its zero bytes call for; None for UTF-8 or Windows-1252."""
    stated = _codec_name(encoding) if encoding else None
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if stated and stated != "utf-16":
        return stated
    # Digits, delimiters and Latin letters have a zero high byte in UTF-16.
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    if stated or (max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(head[:4096]) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_piece(raw: bytes, name: str, codec: str | None, first_line: int = 1) -> str:
    """Whole lines of a file, in the codec that `detect_encoding` gave."""
    try:
        text = raw.decode(codec) if codec else _utf8_or_windows(raw)
    except UnicodeError as error:
        line = first_line + raw.count(b"\n", 0, getattr(error, "start", 0))
        raise undecodable(name, codec, line) from None
    if "\0" in text:
        message = Message("not-text", "{source} is not a text file: it holds zero bytes", source=name)
        raise SimeqError(message, hint=_ENCODING_HINT)
    return text


def undecodable(name: str, codec: str | None, line: int | None = None) -> SimeqError:
    encoding = codec or alternatives(["UTF-8", "Windows-1252"])
    message = Message("not-text", "{source} is not {encoding} text", source=name, encoding=encoding)
    if line is not None:
        message = Message(
            "not-text", "{source} is not {encoding} text at line {line}", line=line, **message.arguments
        )
    return SimeqError(message, hint=_ENCODING_HINT)


def unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    # Python's csv module writes CR CR LF on Windows when the file is opened in text mode.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def composed(text: str) -> str:
    if text.isascii():
        return text
    from unicodedata import normalize

    return normalize("NFC", text)


def _utf8_or_windows(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252")


def _codec_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        "a".encode(name)  # refuses codecs such as zlib and rot13, which are not for text
    except (LookupError, ValueError):
        name = None
    # These would turn backslashes and the like into other characters, lone surrogates among them.
    if name is None or name.endswith("escape") or name in ("idna", "punycode", "utf-7"):
        hint = _("common ones are utf-8, utf-16, cp1252, cp850 and mac-roman")
        raise SimeqError(Message("bad-option", "unknown encoding '{text}'", text=encoding), hint=hint)
    return "utf-8" if name == "utf-8-sig" else name
