import errno
import os
from pathlib import Path

import pytest

from simeq_cli.errors import SimeqError
from simeq_cli.report.files import write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and pipes")


def test_text_is_utf8(tmp_path):
    write_atomically(tmp_path / "out", "χ²\n")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["χ²\n".encode()]


@posix
def test_a_link_is_followed_and_the_mode_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)


@posix
def test_a_pipe_is_written_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, "through")
        assert reader.read() == b"through"


@posix
def test_redirected_standard_output_keeps_what_it_holds(capfd):
    os.write(1, b"first ")
    write_atomically(Path("/dev/stdout"), "second")
    assert capfd.readouterr().out == "first second"


@pytest.mark.parametrize(
    ("mishap", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), SimeqError)],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, mishap, raised):
    def fail(descriptor):
        raise mishap

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(tmp_path / "out", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_wrong_places_are_named(tmp_path):
    with pytest.raises(SimeqError, match="its folder does not exist"):
        write_atomically(tmp_path / "absent" / "out", "")
    with pytest.raises(SimeqError, match="cannot write"):
        write_atomically(tmp_path, "")
