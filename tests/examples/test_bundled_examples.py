import re
import subprocess
import sys

import pytest
from click.shell_completion import ShellComplete
from places import EXAMPLES

from simeq_cli.commands.main import simeq as command_group
from simeq_cli.textbook.catalogue import all_examples
from simeq_cli.textbook.printed import agreement

NAMES = [example.name for example in all_examples()]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


@pytest.mark.parametrize("name", NAMES)
def test_a_copy_reproduces_its_published_figures(simeq, name):
    assert simeq("examples", "copy", name).status == 0
    outcome = simeq("examples", "check", f"{name}.sys", "--format", "json")
    (script,) = outcome.json["scripts"]
    assert script["passed"] and not outcome.err
    for figure in (figure for section in script["sections"] for figure in section["figures"]):
        assert figure["source"] and figure["tolerance"] is None
        if figure["right"]:
            assert not agreement(figure["published"], figure["computed"]).agrees, figure


def test_every_example_is_checked_within_80_columns(simeq):
    outcome = simeq("examples", "check")
    assert outcome.status == 0
    assert f"of {len(NAMES)} scripts: all agree" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_every_file_belongs_to_an_example_that_is_credited_and_documented():
    manual = (EXAMPLES.parent / "docs/examples.md").read_text("utf-8")
    assert {file for example in all_examples() for file in example.files} == set(EXAMPLES.iterdir())
    for example in all_examples():
        assert re.match(r"# .+\n# Source: ", example.text)
        assert all(f"`{name}`" in manual for name in [example.name, *(file.name for file in example.data)])


def test_list_names_each_example_on_one_line(simeq):
    assert [line.split()[0] for line in simeq("examples", "list").out.splitlines()[2:-2]] == NAMES
    listed = simeq("examples", "list", "--format", "json").json["examples"]
    assert {example["name"]: example["data"] for example in listed}["mroz_steps"] == ["mroz.csv"]


def test_show_prints_a_script_that_can_be_piped(simeq):
    script = simeq("examples", "show", "market").out
    assert simeq("identify", "-", "--format", "json", stdin=script).json["status"] == "under"


@pytest.mark.parametrize("command", ["show", "copy", "check"])
def test_a_misspelt_name_gets_its_nearest_match(simeq, command):
    outcome = simeq("examples", command, "klien")
    assert outcome.status == 1 and "did you mean 'klein'?" in outcome.err


@pytest.mark.parametrize("command", ["show", "copy", "check"])
def test_names_complete_in_the_shell(command):
    items = ShellComplete(command_group, {}, "simeq", "").get_completions(["examples", command], "ke")
    assert [item.value for item in items] == ["keynes", "keynes_g"]


def test_copy_makes_the_folder_and_shares_a_data_set(simeq, tmp_path):
    assert simeq("examples", "copy", "openness", "a/b").status == 0
    assert "kept" in simeq("examples", "copy", "openness_oil", "a/b").out
    assert len(files_in(tmp_path / "a/b")) == 5


@pytest.mark.parametrize("taken", ["klein.sys", "klein.csv", "klein.expected"])
def test_copy_never_overwrites_and_then_writes_nothing(simeq, tmp_path, taken):
    (tmp_path / taken).write_text("mine")
    outcome = simeq("examples", "copy", "klein")
    assert outcome.status == 1 and f"{taken} is there already" in outcome.err
    assert files_in(tmp_path) == [taken] and (tmp_path / taken).read_text() == "mine"


def test_a_copy_that_fails_halfway_is_undone(simeq, tmp_path, monkeypatch):
    real_open = type(tmp_path).open

    def open_until_full(path, mode="r", *arguments, **options):
        if mode == "xb" and path.suffix == ".expected":
            raise OSError(28, "No space left on device")
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(type(tmp_path), "open", open_until_full)
    outcome = simeq("examples", "copy", "klein", "a/b")
    assert outcome.status == 1 and "no space left" in outcome.err
    assert files_in(tmp_path) == []


def test_copy_below_a_file_is_refused(simeq, tmp_path):
    (tmp_path / "notes").write_text("")
    outcome = simeq("examples", "copy", "klein", "notes/here")
    assert outcome.status == 1 and "not a folder" in outcome.err


def test_the_command_group_loads_without_numpy():
    code = "import sys, simeq_cli.commands.examples; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=EXAMPLES.parent, check=False).returncode == 0
