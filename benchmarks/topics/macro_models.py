"""The time to solve non-linear models: FRB/US, 1,000 draws of a small model, and 300 to 1,000 relations."""

from __future__ import annotations

import json
import re
import sys
from pathlib import Path

import numpy as np
from measuring import Command, Run
from problems import HERE, KLEIN_SCRIPT
from programs import peer_estimates, simeq, succeeds
from workloads import Benchmark, Claim, shared_digits

_SIZES, _QUICK_SIZES = (300, 1000), (30, 100)
_YEARS = 25
_RATE_SHOCK = (
    *("--from", "2040:1", "--to", "2045:4", "--track", "--endogenous", "xgdp,lur,rff,picxfe"),
    *("--scenario", "adjust rffintay = 1 from 2040:1 to 2040:1"),
)


def measure(benchmark: Benchmark) -> None:
    small, large = _QUICK_SIZES if benchmark.arguments.quick else _SIZES
    commands = {
        "klein": simeq("estimate", str(KLEIN_SCRIPT)),
        "draws": simeq("forecast", str(KLEIN_SCRIPT.with_name("us.sys")), "--draws", "1000"),
        "small": _regions(benchmark.folder, small),
        "large": _regions(benchmark.folder, large),
    }
    if benchmark.arguments.frbus:
        commands["frbus"] = simeq("forecast", str(benchmark.arguments.frbus.resolve()), *_RATE_SHOCK)
    seconds = {name: _seconds(name, run) for name, run in benchmark.watch.race(commands).items()}
    claims = benchmark.claims
    if "frbus" in seconds:
        title = "FRB/US, 284 relations, a rate shock over 24 quarters"
        claims.append(Claim(f"{title}: time", seconds["frbus"], " s"))
        claims.append(
            Claim(f"{title}: time against Klein's estimate", seconds["frbus"] / seconds["klein"], "×", most=6)
        )
    claims.append(Claim("us.sys, 1,000 draws over 20 quarters: time", seconds["draws"], " s"))
    claims.append(
        Claim(f"{small:,} non-linear relations over {_YEARS - 1} years: time", seconds["small"], " s")
    )
    growth = seconds["large"] / seconds["small"]
    claims.append(
        Claim(f"{large:,} relations: time against {small:,}", growth, "×", most=1.2 * large / small)
    )
    _race_modelflow(benchmark, large, commands["large"])


def _race_modelflow(benchmark: Benchmark, relations: int, ours: Command) -> None:
    python, script = benchmark.arguments.modelflow_python, benchmark.folder / f"regions{relations}.sys"
    if not succeeds([python, "-c", "import modelclass"]):
        print("ModelFlow is not installed, and is left out", file=sys.stderr)
        return
    formulas = script.with_suffix(".txt")
    formulas.write_text(_modelflow_formulas(script.read_text()))
    peer = [python, HERE / "peers" / "with_modelflow.py", script.with_suffix(".csv"), formulas, "y0"]
    runs = benchmark.own_race({"simeq": ours, "ModelFlow": Command(list(map(str, peer)))})
    record = json.loads(benchmark.watch.once(Command([*ours.arguments, "--format", "json"])).output)
    digits = shared_digits(peer_estimates(runs["ModelFlow"].output), [record["forecast"]["y0"][-1]["value"]])
    speed = runs["ModelFlow"].seconds / runs["simeq"].seconds
    benchmark.claims += [
        Claim(f"{relations:,} relations: speed against ModelFlow's", speed, "×"),
        Claim(f"{relations:,} relations: digits in common with ModelFlow", digits, "", least=7),
    ]


def _modelflow_formulas(script: str) -> str:
    """A script's identities, with ** for powers, and `log(c) = …` solved for c."""
    identities = "\n".join(re.findall("identity (.*)", script)).replace("^", "**")
    return re.sub(r"(?m)^log\((\w+)\) = (.*)", r"\1 = exp(\2)", identities)


def _seconds(name: str, run: Run) -> float:
    if run.failure:
        raise SystemExit(f"simeq gives no result for {name}: {run.failure}")
    return run.seconds


def _regions(folder: Path, relations: int) -> Command:
    """Regions of five relations each, in a ring of trade that ties four of the five into one block."""
    count, generator = relations // 5, np.random.default_rng(relations)
    lines, columns = [f"open regions{relations}.csv"], {"year": np.arange(2001.0, 2001 + _YEARS)}
    for n in range(count):
        lines += [
            f"identity log(c{n}) = 0.3*log(0.6*y{n}) + 0.7*log(c{n}(-1))",
            f"identity i{n} = 0.1*y{n}^0.5*k{n}(-1)^0.5",
            f"identity m{n} = 0.2*y{n}*(y{n}/y{n}(-1))^0.5",
            f"identity y{n} = c{n} + i{n} + g{n} + m{(n + 1) % count} - m{n}",
            f"identity k{n} = 0.92*k{n}(-1) + i{n}",
        ]
        for name, level in {"c": 60, "i": 15, "m": 20, "y": 100, "k": 200, "g": 25}.items():
            columns[f"{name}{n}"] = level * generator.uniform(0.95, 1.05, _YEARS)
    table = np.column_stack(list(columns.values()))
    np.savetxt(folder / f"regions{relations}.csv", table, "%.6g", ",", header=",".join(columns), comments="")
    script = folder / f"regions{relations}.sys"
    script.write_text("\n".join(lines), encoding="utf-8")
    return simeq("forecast", str(script), "--endogenous", "y0")
