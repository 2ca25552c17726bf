"""Scripts whose figures were recorded from gretl. To record them anew, which needs gretlcli:

    python tests/scripting/gretl_probes.py

Each file holds scripts under `## title` lines. In a script, a comment `#= a  b` is a probe: it is replaced
by lines that print the expressions a and b. A comment `#$ a  b` does the same for strings.
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
RECORDED = HERE / "probed_in_gretl.json"
DATA = (*(HERE.parent.parent / "examples").glob("*.csv"), HERE.parent / "language" / "simulated_panel.csv")


def read_scripts(name):
    _, *parts = re.split(r"(?m)^## (.*)\n", (HERE / name).read_text())
    return dict(zip(parts[::2], parts[1::2], strict=True))


SCRIPTS = read_scripts("textbook_scripts.txt") | read_scripts("function_scripts.txt")


def with_probes(script):
    def printing(match):
        conversion = "%24.12g" if match[1] == "=" else "%s"
        lines = []
        for expression in re.split(r" {2,}", match[2]):
            label = re.sub(r'["%@\\]', "", expression).replace("$", "")
            lines.append(f'printf "\\n<<{label}::\\n{conversion}\\n>>\\n", ({expression})')
        return "\n".join(lines)

    return re.sub(r"(?m)^ *#([=$]) (.*)$", printing, script)


def probed(printed):
    """Each probe's label, and the words and numbers that it printed."""
    found = re.findall(r"(?ms)^<<([^\n]*)::$(.*?)^>>$", printed)
    return [[label, " ".join(text.split())] for label, text in found]


def run_in_gretl(script, folder):
    (folder / "script.inp").write_text(f"set echo off\nset workdir {folder}\n{with_probes(script)}")
    command = ["gretlcli", "-b", folder / "script.inp"]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if finished.returncode:
        raise SystemExit(finished.stdout[-600:] + finished.stderr)
    return probed(finished.stdout)


def record():
    with tempfile.TemporaryDirectory() as scratch:
        for data in DATA:
            shutil.copy(data, scratch)
        found = {title: run_in_gretl(script, Path(scratch)) for title, script in SCRIPTS.items()}
    version = subprocess.run(["gretlcli", "--version"], capture_output=True, text=True).stdout.splitlines()[0]
    lines = [
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in {"made by": version, **found}.items()
    ]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record()
