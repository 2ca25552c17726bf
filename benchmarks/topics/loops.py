"""A script's loop that draws 100 rows and runs OLS and 2SLS in each pass. gretl runs the same script."""

from __future__ import annotations

import math
import re

from measuring import Command
from programs import simeq
from workloads import Benchmark, Claim

_SCRIPT = """\
nulldata 100
set seed 1
matrix slopes = zeros({passes}, 2)
series z = normal()
loop i = 1..{passes}
  series u = normal()
  series x = z + u + normal()
  series y = 1 + 2*x + u
  ols y const x --quiet
  slopes[i,1] = $coeff(x)
  tsls y const x ; const z --quiet
  slopes[i,2] = $coeff(x)
endloop
printf "slope=%.6f\\n", median(slopes[,2])
"""


def measure(benchmark: Benchmark) -> None:
    peer = next((peer for peer in benchmark.peers if peer.name == "gretl"), None)
    if peer is None:
        return
    passes = 1_000 if benchmark.arguments.quick else 10_000
    script = benchmark.folder / "loop.inp"
    script.write_text(_SCRIPT.format(passes=passes))
    commands = {
        "simeq": simeq("run", str(script)),
        "gretl": Command(["gretlcli", "--english", "--batch", str(script)], peer.time_limit),
    }
    runs = benchmark.own_race(commands)
    # The two programs draw different numbers, so each is checked against the true slope of 2.
    for name, run in runs.items():
        slope = re.search(r"(?m)^slope=(.*)", run.output)
        if slope is None or not math.isclose(float(slope[1]), 2, abs_tol=0.05):
            raise SystemExit(f"{name} did not recover the slope in the loop")
    title = f"A script's loop, {passes:,} passes of OLS and 2SLS: time against gretl's"
    benchmark.claims.append(Claim(title, runs["simeq"].seconds / runs["gretl"].seconds, "×", most=6))
