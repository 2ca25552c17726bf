import shutil

import pytest
from places import EXAMPLES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("klein.sys", "klein.csv"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path
