"""What `store`, `outfile`, `modeltab` and `gnuplot` write, and where they refuse to."""

import csv
import os

import pytest

WRITERS = {
    ".csv": "store {} Q",
    ".txt": 'outfile {}\nprint "text"\nend outfile',
    ".tex": "ols Q const P --quiet\nmodeltab add\nmodeltab --output={}",
    ".svg": "gnuplot Q P --output={}",
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_nothing_is_written_outside_the_working_folder(run, folder, suffix):
    outside = folder.parent / f"outside{suffix}"
    (folder / f"link{suffix}").symlink_to(outside)
    (folder / "up").symlink_to(folder.parent)
    for name in (f"../{outside.name}", outside, f"link{suffix}", f"up/{outside.name}"):
        outcome = run("open kmenta.csv\n" + WRITERS[suffix].format(name))
        assert outcome.status == 1 and "outside the working folder" in outcome.err
    assert not outside.exists()


@pytest.mark.parametrize("line", ["store {} Q", 'outfile {}\nprint "text"\nend outfile'])
@pytest.mark.parametrize(
    "name", ["kmenta.csv", "./kmenta.csv", "soft.csv", "hard.csv", "script.inp", "other.sys"]
)
def test_neither_a_script_nor_its_data_is_written_over(run, folder, line, name):
    (folder / "soft.csv").symlink_to("kmenta.csv")
    os.link(folder / "kmenta.csv", folder / "hard.csv")
    (folder / "other.sys").write_text("# a model\n")
    before = (folder / "kmenta.csv").read_bytes()
    assert run("open kmenta.csv\n" + line.format(name)).status == 1
    assert (folder / "kmenta.csv").read_bytes() == before
    assert (folder / "other.sys").read_text() == "# a model\n"
    assert (folder / "script.inp").read_text().startswith("open")


def test_a_script_that_stores_and_opens_a_file_can_run_twice(run):
    script = "open kmenta.csv\nseries third = Q/3\nstore part.csv third\nopen part.csv\n"
    for _ in range(2):
        assert run(script + "eval third[1] == 98.485/3").out.strip() == "1"


def test_other_commands_write_nothing_but_read_what_was_stored(simeq, folder):
    (folder / "model.sys").write_text("open kmenta.csv\nstore part.csv Q P\nopen part.csv\nols Q const P\n")
    assert simeq("estimate", "model.sys").status == 0
    assert not (folder / "part.csv").exists()


@pytest.fixture
def small(folder):
    rows = ["date,x,note", '2001Q3,1.5,"a, <b> & ""c"""', "2001Q4,,plain", "2002Q1,3,plain"]
    (folder / "small.csv").write_text("\n".join(rows))


def test_text_and_dates_survive_in_a_csv_file(run, folder, small):
    assert run("open small.csv\nstore copy.csv x note").status == 0
    with (folder / "copy.csv").open() as file:
        assert list(csv.reader(file)) == [
            ["obs", "x", "note"],
            ["2001Q3", "1.5", 'a, <b> & "c"'],
            ["2001Q4", "NA", "plain"],
            ["2002Q1", "3", "plain"],
        ]


def test_text_and_dates_survive_in_a_gretl_file(run, small):
    script = 'open small.csv\nstore copy x note\nopen copy.gdt\neval sum(note == "plain")\neval x[2002:1]'
    assert run(script).out.split() == ["2", "3"]


def test_a_stored_panel_is_still_a_panel(run):
    script = "open simulated_panel.csv\nsetobs firm year --panel-vars\neval sum(diff(x))\n"
    first, second = run(script + "store panel.gdt x\nopen panel.gdt\neval sum(diff(x))").out.split()
    assert first == second


def test_outfile_diverts_and_appends(run, folder):
    block = 'outfile notes.txt {}\nprintf "%d\\n", {}\nend outfile\n'
    assert run(block.format("", 1) + block.format("--append", 2) + 'print "shown"').out.strip() == "shown"
    assert (folder / "notes.txt").read_text() == "1\n2\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "gnuplot C X --fit=linear --output=plot.svg { set title 'Consumption'; }",
            ["Consumption", "least-squares"],
        ),
        ("gnuplot C Wp --time-series --with-lines --output=plot.svg", ["Wp", "1930"]),
        ("series late = t > 12\ngnuplot C X late --dummy --output=plot.svg", ["late = 0", "late = 1"]),
    ],
)
def test_gnuplot_draws_in_its_file(run, folder, line, words):
    assert run("open klein.csv\n" + line).status == 0
    assert all(word in (folder / "plot.svg").read_text() for word in words)


def test_a_plot_without_a_file_is_skipped_and_said_once(run):
    outcome = run("open klein.csv\nloop 3\ngnuplot C X\nendloop\nols C const X")
    assert outcome.status == 0 and outcome.err.count("gnuplot is skipped") == 1
