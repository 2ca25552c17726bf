"""The commands that the manual shows, run in an empty folder. In their output, `...` is any lines."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from places import KLEIN, ROOT

from simeq_cli.commands.listing import COMMANDS, command_named

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pattern(shown):
    return "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines())


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/tutorial.md", "docs/tutorial.es.md", "docs/commands.md", "docs/howto-applied.md"],
)
def test_a_page_shows_what_its_commands_print(page, tmp_path):
    define = f'simeq() {{ {shlex.quote(sys.executable)} -m simeq_cli "$@"; }}; '
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    steps = re.split(r"^\$ ", "".join(blocks(ROOT / page, "console")), flags=re.MULTILINE)[1:]
    assert steps
    for command, _, shown in (step.partition("\n") for step in steps):
        if "| jq" in command and not shutil.which("jq"):
            continue
        run = subprocess.run(
            ["sh", "-c", define + command],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert run.returncode == 0, f"{command}\n{run.stderr}"
        assert re.fullmatch(pattern(shown), run.stdout + run.stderr), f"{command}\n{run.stdout}{run.stderr}"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_page_of_commands_names_every_option(name):
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    spellings = {
        word for option in command_named(name).params for word in option.opts if word.startswith("-")
    }
    assert f"| `{name}" in page
    assert spellings - set(re.findall(r"`(-[\w-]+)", page)) == set()


def test_the_python_page_runs(tmp_path, monkeypatch):
    for path in (KLEIN, KLEIN.with_suffix(".csv")):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks(ROOT / "docs" / "python.md", "python")[0], names)
    assert list(names["residuals"].columns) == ["obs", "C_actual", "C_fitted", "C_residual"]
    assert "\\toprule" in names["table"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
