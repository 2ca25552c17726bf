"""A Monte Carlo experiment on the Keynesian cross: OLS and 2SLS on 100 rows, against a loop in gretl."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np
from measuring import Command
from programs import peer_estimates, simeq
from workloads import Benchmark, Claim, Contest, shared_digits

_ROWS = 100
_MODEL = """\
open cross.csv
equation C const Y
identity Y = C + I
"""
# gretl is spared its specification tests and its printouts, and keeps only what the comparison needs.
_GRETL_LOOP = """\
set verbose off
open "{data}" --quiet
tsls C const Y ; const I --quiet
scalar a = $coeff[1]
scalar b = $coeff[2]
scalar s = sqrt($ess / $T)
set seed 1
matrix slopes = zeros({draws}, 2)
loop i = 1..{draws}
  series Y = (a + I + normal(0, s)) / (1 - b)
  series C = Y - I
  ols C const Y --quiet
  slopes[i, 1] = $coeff[2]
  tsls C const Y ; const I --quiet --no-tests
  slopes[i, 2] = $coeff[2]
endloop
printf "coefficient=%.17g\\ncoefficient=%.17g\\n", meanc(slopes[, 1]), meanc(slopes[, 2])
"""


def measure(benchmark: Benchmark) -> None:
    draws = 2_000 if benchmark.arguments.quick else 100_000
    script = _write_model(benchmark.folder)
    commands = {"simeq": _experiment(script, draws)}
    for peer in benchmark.peers:
        if peer.name == "gretl":
            loop = script.with_suffix(".inp")
            loop.write_text(_GRETL_LOOP.format(data=script.with_suffix(".csv"), draws=draws))
            commands["gretl"] = Command(["gretlcli", "--english", "--batch", str(loop)], peer.time_limit)
    runs = benchmark.watch.race(commands)
    if runs["simeq"].failure:
        raise SystemExit(f"simeq montecarlo did not finish: {runs['simeq'].failure}")

    title = f"Monte Carlo, {draws:,} draws of OLS and 2SLS"
    agreement, agrees = {}, True
    if "gretl" in runs and not runs["gretl"].failure:
        slopes = [
            result["equations"][0]["coefficients"][1]
            for result in json.loads(runs["simeq"].output)["results"]
        ]
        means = peer_estimates(runs["gretl"].output)
        agreement["gretl"] = shared_digits(means, [slope["mean"] for slope in slopes])
        # The two programs draw different numbers, so their means agree only to within chance.
        agrees = all(
            abs(mean - slope["mean"]) < 5 * slope["sd"] * math.sqrt(2 / draws)
            for mean, slope in zip(means, slopes, strict=True)
        )
        speed = runs["gretl"].seconds / runs["simeq"].seconds
        benchmark.claims.append(Claim(f"{title}: speed against gretl's", speed, "×", least=3))
    benchmark.contests.append(Contest(title, runs, agreement, agrees))

    more = benchmark.watch.once(_experiment(script, 5 * draws))
    growth = (more.megabytes - runs["simeq"].megabytes) * 1e6 / (4 * draws)
    benchmark.claims.append(
        Claim("Monte Carlo: memory for each further draw", growth, " bytes", -math.inf, 100)
    )


def _experiment(script: Path, draws: int) -> Command:
    return simeq(
        "montecarlo", str(script), "-m", "ols,2sls", "--draws", str(draws), "--seed", "1", "--format", "json"
    )


def _write_model(folder: Path) -> Path:
    generator = np.random.default_rng(1)
    investment, shocks = generator.uniform(10, 30, _ROWS), generator.normal(0, 4, _ROWS)
    income = (10 + investment + shocks) / (1 - 0.7)
    columns = np.column_stack([income - investment, income, investment])
    np.savetxt(folder / "cross.csv", columns, delimiter=",", header="C,Y,I", comments="")
    script = folder / "cross.sys"
    script.write_text(_MODEL)
    return script
