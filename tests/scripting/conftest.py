import shutil

import pytest
from scripting.gretl_probes import DATA


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder that holds the data of the examples."""
    working = tmp_path / "working"
    working.mkdir()
    for data in DATA:
        shutil.copy(data, working)
    monkeypatch.chdir(working)
    return working


@pytest.fixture
def run(simeq, folder):
    """Run the text of a script in that folder."""

    def run_script(script, *flags):
        (folder / "script.inp").write_text(script + "\n")
        return simeq("run", "script.inp", *flags)

    return run_script
