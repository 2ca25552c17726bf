"""2SLS on a long panel with firm and year effects, clustered by firm, beside R's fixest."""

from __future__ import annotations

import json
import subprocess
import sys

from measuring import Command
from problems import HERE
from programs import peer_estimates, simeq, succeeds
from workloads import Benchmark, Claim, shared_digits

_YEARS = 20
_OPTIONS = ("--absorb", "firm,year", "--cluster", "firm")


def measure(benchmark: Benchmark) -> None:
    rows = benchmark.scale.long_rows
    has_fixest = succeeds([benchmark.arguments.fixest_rscript, "-e", "library(fixest); library(data.table)"])
    if not has_fixest:
        print("fixest is not installed, and is left out", file=sys.stderr)
    _race(benchmark, rows, rows // _YEARS, has_fixest)
    _race(benchmark, rows * 4 // 5, rows // _YEARS, has_fixest)  # a fifth of the rows are missing


def _race(benchmark: Benchmark, rows: int, firms: int, has_fixest: bool) -> None:
    data = benchmark.folder / f"panel_{rows}.csv"
    # In a process of its own, because a child's peak memory starts from its parent's.
    subprocess.run(
        [sys.executable, HERE / "panel_data.py", data, *map(str, (rows, firms, _YEARS))], check=True
    )
    script = data.with_suffix(".sys")
    script.write_text(f"open {data.name}\nequation y const x w ; const w z1 z2\n")
    commands = {"simeq": simeq("estimate", str(script), *_OPTIONS)}
    if has_fixest:
        peer = [benchmark.arguments.fixest_rscript, str(HERE / "peers" / "with_fixest.R"), str(data)]
        commands["fixest"] = Command(peer)
    runs = benchmark.own_race(commands)
    title = f"2SLS, {rows:,} rows, {firms:,} firms and {_YEARS} years absorbed, clustered"
    benchmark.claims.append(Claim(f"{title}: time", runs["simeq"].seconds, " s"))
    if not has_fixest:
        return
    record = benchmark.watch.once(simeq("estimate", str(script), *_OPTIONS, "--format", "json")).output
    coefficients = json.loads(record)["equations"][0]["coefficients"]
    ours = [coefficient[key] for key in ("estimate", "std_error") for coefficient in coefficients]
    digits = shared_digits(peer_estimates(runs["fixest"].output), ours)
    benchmark.claims += [
        Claim(
            f"{title}: speed against fixest's", runs["fixest"].seconds / runs["simeq"].seconds, "×", least=1.5
        ),
        Claim(f"{title}: digits in common with fixest", digits, "", least=6),
    ]
