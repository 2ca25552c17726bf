"""Each NAME.sys here fails under `simeq run`, with the transcript in NAME.expected.

To add a script or to accept a new wording, run this and read the difference in git:

    UPDATE_TRANSCRIPTS=1 pytest tests/bad_scripts
"""

import os
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("script", sorted(HERE.glob("*.sys")), ids=lambda path: path.stem)
def test_transcript(script, simeq, monkeypatch):
    monkeypatch.chdir(HERE)
    outcome = simeq("run", script.name)
    transcript = outcome.err + f"exit status {outcome.status}\n"
    expected = script.with_suffix(".expected")
    if os.environ.get("UPDATE_TRANSCRIPTS"):
        expected.write_text(transcript, encoding="utf-8")
    assert outcome.status == 1
    assert transcript == expected.read_text(encoding="utf-8")
