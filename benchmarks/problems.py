"""The models that every program estimates, with their data in the scratch folder."""

from __future__ import annotations

import csv
import json
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
KLEIN_SCRIPT = HERE.parent / "examples" / "klein.sys"
_REFERENCE = HERE.parent / "tests" / "reference"


class Problem(NamedTuple):
    """Each equation is its dependent variable, then its regressors; all have a constant as well."""

    data: Path
    equations: list[list[str]]
    endogenous: list[str]
    instruments: list[str]
    script: Path | None = None  # simeq's own, where it is not made from the equations

    def statements(self) -> str:
        lines = [f"equation {left} const {' '.join(right)}" for left, *right in self.equations]
        if len(self.endogenous) == len(self.equations):  # gretl takes the list only for a complete system
            lines.append(f"endog {' '.join(self.endogenous)}")
        return "\n".join([*lines, f"instr const {' '.join(self.instruments)}"])

    def simeq_script(self) -> str:
        if self.script:
            return str(self.script)
        path = self.data.with_suffix(".sys")
        path.write_text(f"open {self.data.name}\n{self.statements()}\n")
        return str(path)


def ring(folder: Path, rows: int, equations: int, own: int, labelled: bool = False) -> Problem:
    data = folder / f"ring_{rows}_{equations}_{own}{'_labelled' * labelled}.csv"
    if not data.exists():
        # In a process of its own, because a child's peak memory starts from its parent's.
        sizes = map(str, (rows, equations, own))
        options = ["--labelled"] * labelled
        subprocess.run([sys.executable, HERE / "ring_data.py", data, *sizes, *options], check=True)
    exogenous = {j: [f"x{j}_{i}" for i in range(1, own + 1)] for j in range(1, equations + 1)}
    return Problem(
        data,
        [[f"y{j}", f"y{j % equations + 1}", *names] for j, names in exogenous.items()],
        [f"y{j}" for j in exogenous],
        [name for names in exogenous.values() for name in names],
    )


def klein(folder: Path) -> Problem:
    """simeq runs the bundled example as it stands; the peers are given its lags and sums as columns."""
    with KLEIN_SCRIPT.with_suffix(".csv").open() as file:
        years = list(csv.DictReader(file))[1:]
    rows = [
        now
        | {f"{name}1": before[name] for name in "PKX"}
        | {"W": f"{float(now['Wp']) + float(now['Wg']):.1f}", "A": str(int(now["year"]) - 1931)}
        for before, now in pairwise(years)
    ]
    with (data := folder / "klein.csv").open("w") as file:
        file.writelines(",".join(cells) + "\n" for cells in (rows[0], *(row.values() for row in rows)))
    equations = [["C", "P", "P1", "W"], ["I", "P", "P1", "K1"], ["Wp", "X", "X1", "A"]]
    instruments = ["P1", "K1", "X1", "A", "G", "T", "Wg"]
    return Problem(data, equations, ["C", "I", "Wp", "P", "W", "X"], instruments, KLEIN_SCRIPT)


def trending(folder: Path) -> Problem:
    data = Path(shutil.copy(_REFERENCE / "data" / "trending.csv", folder))
    equations = [["q", "p", "income", "yr", "yr2", "yr3"], ["q", "p", "cost", "rain", "yr"]]
    instruments = ["income", "yr", "yr2", "yr3", "cost", "rain"]
    return Problem(data, equations, ["q", "p"], instruments, _REFERENCE / "scripts" / "trending.sys")


def trending_answers(method: str) -> list[float]:
    """The coefficients from 80-digit arithmetic."""
    expected = json.loads((_REFERENCE / "cases" / "accuracy.json").read_text())[f"trending-{method}"][
        "expect"
    ]
    return [value for key, value in expected.items() if key.endswith("/estimate")]
