"""Writes gretl_figures.json from scripts_agreed_with_gretl.txt. It needs gretlcli; the tests do not.

python tests/language/record_gretl.py
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
FIGURES = HERE / "gretl_figures.json"
_, *_PARTS = re.split(r"(?m)^## (.*)\n", (HERE / "scripts_agreed_with_gretl.txt").read_text())
SCRIPTS = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))


def printing(matrix):
    return f'printf "FIGURES"\nprintf "%20.10g", ({matrix})\'\n'


def with_printing(script):
    """After each estimate, its rows, coefficients and standard errors; after each forecast, its values."""
    text, has_method = "", False
    for line in script.splitlines():
        has_method = "method=" in line if "<- system" in line else has_method
        text += line + "\n"
        if re.match("ols|tsls|estimate|end restrict --full" + "|end system" * has_method, line):
            text += printing("$T | vec($coeff) | vec($stderr)")
        elif line.startswith("fcast"):
            text += printing("vec($fcast)")
    return text


def figures(script, folder):
    (folder / "script.inp").write_text("set echo off\n" + with_printing(script))
    command = ["gretlcli", "-b", folder / "script.inp"]
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return [[float(number) for number in line.split()] for line in re.findall("FIGURES(.*)", printed)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for data in (*HERE.glob("*.csv"), *(HERE.parent.parent / "examples").glob("*.csv")):
            shutil.copy(data, scratch)
        found = {name: figures(script, Path(scratch)) for name, script in SCRIPTS.items()}
    version = subprocess.run(["gretlcli", "--version"], capture_output=True, text=True).stdout.splitlines()[0]
    lines = (
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in {"made by": version, **found}.items()
    )
    FIGURES.write_text("{\n" + ",\n".join(lines) + "\n}\n")
