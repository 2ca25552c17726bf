"""The bytes of a file, block by block, whether on disk, in memory or gzipped."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from simeq_cli import limits, progress
from simeq_cli.errors import SimeqError

_GZIP_MARK = b"\x1f\x8b"
_USUAL_COMPRESSION = 3


def expansion_limit(packed_size: int, most: int) -> int:
    """How many bytes a compressed file may unpack to."""
    return min(most, max(limits.FREELY_UNPACKED_BYTES, limits.UNPACKING_RATIO * packed_size))


class Content:
    """Bytes that can be read more than once. What comes through a pipe is kept in memory."""

    def __init__(self, origin: Path | bytes, source: str) -> None:
        self.source = source
        try:
            if isinstance(origin, Path) and not _can_reopen(origin):
                origin = self._drained(origin)
            self._origin = origin
            self._stored_size = origin.stat().st_size if isinstance(origin, Path) else len(origin)
            with self._open() as file:
                self._gzipped = file.read(2) == _GZIP_MARK
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from None
        self.rough_size = self._stored_size * (_USUAL_COMPRESSION if self._gzipped else 1)
        self.head = next(self.blocks(4096), b"")

    def blocks(self, size: int, task: str | None = None) -> Iterator[bytes]:
        """Successive blocks of `size` bytes. With a `task`, progress is reported under that name."""
        try:
            with self._open() as file:
                for block in (
                    self._unpacked(file, size) if self._gzipped else iter(lambda: file.read(size), b"")
                ):
                    yield block
                    if task:
                        progress.advance(task, file.tell(), self._stored_size)
        except OSError as error:
            raise self._unreadable(error) from None

    def whole(self) -> bytes:
        return b"".join(self.blocks(1 << 22))

    def path_or_bytes(self) -> Path | bytes:
        return self.whole() if self._gzipped else self._origin

    def _drained(self, pipe: Path) -> bytes:
        gathered = io.BytesIO()
        with pipe.open("rb") as file:
            while block := file.read(1 << 20):
                gathered.write(block)
                if gathered.tell() > limits.UNPACKED_BYTES:
                    message = f"{self.source} gives more than {limits.UNPACKED_BYTES // 10**6:,} MB"
                    raise SimeqError(f"{message}, which is the limit for a pipe", hint="save it to a file")
        return gathered.getvalue()

    def _open(self) -> BinaryIO:
        return self._origin.open("rb") if isinstance(self._origin, Path) else io.BytesIO(self._origin)

    def _unpacked(self, file: BinaryIO, size: int) -> Iterator[bytes]:
        import gzip
        import zlib

        limit = expansion_limit(self._stored_size, limits.UNPACKED_BYTES)
        try:
            with gzip.GzipFile(fileobj=file) as unpacking:
                while block := unpacking.read(size):
                    if unpacking.tell() > limit:
                        message = (
                            f"{self.source} unpacks to more than {limit // 10**6:,} MB, which is its limit"
                        )
                        raise SimeqError(message, hint="if it really is that large, unpack it first")
                    yield block
        except (gzip.BadGzipFile, EOFError, zlib.error):
            message = f"{self.source} is a damaged or incomplete gzip file"
            raise SimeqError(message, hint="copy or download it again") from None

    def _unreadable(self, error: Exception) -> SimeqError:
        if isinstance(error, FileNotFoundError):
            return SimeqError(
                f"cannot read {self.source}: there is no such file", hint="check its name and folder"
            )
        if isinstance(error, IsADirectoryError):
            return SimeqError(f"cannot read {self.source}: it is a folder", hint="name a data file inside it")
        return SimeqError(
            f"cannot read {self.source}: {str(getattr(error, 'strerror', None) or error).lower()}"
        )


def _can_reopen(path: Path) -> bool:
    if path.is_dir():  # Windows would call it a matter of permission
        raise IsADirectoryError
    # On some systems a second opening of /dev/stdin goes on from where the first stopped.
    return path.is_file() and not path.as_posix().startswith(("/dev/stdin", "/dev/fd/"))
