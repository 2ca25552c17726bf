"""OLS of many equations on few rows, each with three regressors of its own."""

from __future__ import annotations

import problems
from programs import simeq, simeq_estimate
from workloads import Benchmark, Claim

_ROWS = 80


def measure(benchmark: Benchmark) -> None:
    count = benchmark.scale.identified_equations
    data = problems.ring(benchmark.folder, _ROWS, count, 3).data
    # Dates bring in the Durbin-Watson statistic, which needs the residuals row by row.
    lines = [f"open {data.name}", "setobs 1 1 --time-series"]
    lines += [f"equation y{n} const x{n}_1 x{n}_2 x{n}_3" for n in range(1, count + 1)]
    script = benchmark.folder / "short_sample.sys"
    script.write_text("\n".join(lines))
    commands = {
        "many": simeq("estimate", str(script), "--method", "ols"),
        "klein": simeq_estimate(problems.klein(benchmark.folder), "3sls"),
    }
    runs = benchmark.own_race(commands)
    title = f"OLS, {_ROWS} rows, {count} equations with their own regressors: time against Klein's 3SLS"
    benchmark.claims.append(Claim(title, runs["many"].seconds / runs["klein"].seconds, "×", most=5))
