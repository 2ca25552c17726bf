import pytest

import simeq_cli


@pytest.fixture
def estimate(tmp_path, monkeypatch):
    """Estimates from a download, by a script that starts with the options of its `open`."""

    def run(data, script):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "download.xls").write_bytes(data.encode() if isinstance(data, str) else data)
        return simeq_cli.loads(f"open download.xls {script}\n").estimate()

    return run
