"""The pages for contributors name only files that exist."""

import re

import pytest
from places import ROOT


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_files_that_a_page_names_exist(page):
    paths = re.findall(r"`(\w+/[\w/]*(?:\.\w+)?)`", (ROOT / page).read_text(encoding="utf-8"))
    roots = [ROOT, ROOT / "simeq_cli", ROOT / "simeq_cli" / "report"]
    assert len(paths) > 10
    assert [path for path in paths if not any((root / path).exists() for root in roots)] == []
