"""How often a forecast's 95% band holds the outcome, for a small Keynesian model estimated on 25 years."""

from __future__ import annotations

import numpy as np
from workloads import Benchmark, Claim

import simeq_cli
from simeq_cli.arrays import Floats

_YEARS, _AHEAD, _BURN_IN = 25, 5, 30
_SAMPLES, _QUICK_SAMPLES, _DRAWS = 1000, 30, 500
_LEAST_COVERAGE = {1: 92, 5: 90}  # with draws, by steps ahead
_SCRIPT = f"""
smpl 2 {_YEARS + 1}
equation C const Y C(-1)
equation I const Y(-1) R
identity Y = C + I + G
"""


def measure(benchmark: Benchmark) -> None:
    samples = _QUICK_SAMPLES if benchmark.arguments.quick else _SAMPLES
    generator, covered = np.random.default_rng(0), {draws: np.zeros(_AHEAD) for draws in (None, _DRAWS)}
    for sample in range(samples):
        system = simeq_cli.loads("setobs 1 1 --time-series" + _SCRIPT, data=_economy(generator))
        for draws, counts in covered.items():
            result = system.forecast("2sls", draws=draws, seed=sample if draws else None)
            counts += ((result.low <= result.actual) & (result.actual <= result.high)).mean(axis=1)
    for steps, least in _LEAST_COVERAGE.items():
        title = f"95% forecast bands, {_YEARS} observations, step {steps}: coverage in {samples:,} samples"
        plain, drawn = (100 * counts[steps - 1] / samples for counts in covered.values())
        benchmark.claims.append(Claim(f"{title}, without `--draws`", plain, "%"))
        benchmark.claims.append(Claim(f"{title}, with `--draws {_DRAWS}`", drawn, "%", least=least, most=98))


def _economy(generator: np.random.Generator) -> dict[str, Floats]:
    """Spending and the interest rate are persistent, and the two disturbances are correlated."""
    length = _BURN_IN + 1 + _YEARS + _AHEAD
    consumption, investment, income, spending, rate = np.outer([110, 35, 175, 30, 5], np.ones(length))
    shocks = generator.normal(size=(length, 4))
    for t in range(1, length):
        spending[t] = 6 + 0.8 * spending[t - 1] + 2 * shocks[t, 0]
        rate[t] = 1.5 + 0.7 * rate[t - 1] + shocks[t, 1]
        investment[t] = 14 + 0.15 * income[t - 1] - rate[t] + 1.5 * shocks[t, 2]
        autonomous = 7 + 0.3 * consumption[t - 1] + 0.5 * shocks[t, 2] + 1.2 * shocks[t, 3]
        income[t] = (autonomous + investment[t] + spending[t]) / (1 - 0.4)
        consumption[t] = income[t] - investment[t] - spending[t]
    columns = {"C": consumption, "I": investment, "Y": income, "G": spending, "R": rate}
    return {name: values[_BURN_IN:] for name, values in columns.items()}
