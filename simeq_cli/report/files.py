"""Write a file whole, or leave it as it was."""

from __future__ import annotations

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, system_error

_HINTS = {
    errno.ENOENT: _("create its folder first, or name another"),
    errno.ENOTDIR: _("a part of that path is a file, not a folder"),
    errno.EISDIR: _("name a file inside the folder"),
    errno.EACCES: _("choose a place where you may write, or close the program that has the file open"),
    errno.EROFS: _("choose a place where you may write"),
    errno.ENOSPC: _("free some space, or choose another disk"),
}


def write_atomically(path: Path, content: str | bytes) -> None:
    """Text is written as UTF-8. A reader sees the old file or the new one, never a part."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        _write(path, data)
    except BrokenPipeError:
        raise  # the reader has seen enough, as with `| head`: no fault to report
    except OSError as error:
        cause = _("its folder does not exist") if error.errno == errno.ENOENT else system_error(error)
        message = Message("cannot-write", "cannot write {path}: {cause}", path=path, cause=cause)
        raise SimeqError(message, hint=_HINTS.get(error.errno or 0)) from None


def _write(path: Path, data: bytes) -> None:
    try:
        existing = path.stat()
    except FileNotFoundError:
        _replace(path, data, None)
        return
    if (descriptor := _redirected_stream(existing)) is not None:
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(data)
    elif not stat.S_ISREG(existing.st_mode):
        path.write_bytes(data)
    elif os.access(path, os.W_OK):
        _replace(path, data, stat.S_IMODE(existing.st_mode))
    else:  # a rename would get round the file's protection
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _redirected_stream(file: os.stat_result) -> int | None:
    """After `>> log`, /dev/stdout is a plain file, and replacing it would lose what the log holds."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if file.st_ino and os.path.samestat(file, os.fstat(descriptor)):
                return descriptor
    return None


def _replace(path: Path, data: bytes, mode: int | None) -> None:
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".simeq-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            if mode is not None:
                with suppress(OSError):  # memory sticks and some shares have no modes
                    temporary.chmod(mode)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
