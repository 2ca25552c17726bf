"""How often the 95% Anderson-Rubin and CLR sets hold the true coefficient, with 50 clusters of 10 rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from workloads import Benchmark, Claim

import simeq_cli
from simeq_cli.arrays import Floats

_CLUSTERS, _ROWS_IN_EACH = 50, 10
_SLOPE = 1.0
_SAMPLES, _QUICK_SAMPLES = 1000, 20
_SETS = {"anderson_rubin": "Anderson-Rubin", "clr": "CLR"}
_SCRIPT = "equation y const x w ; const w z1 z2 z3"


class Design(NamedTuple):
    title: str
    first_stage: float  # the coefficient of each instrument


_DESIGNS = (Design("weak instruments", 0.05), Design("strong instruments", 0.5))


def measure(benchmark: Benchmark) -> None:
    samples = _QUICK_SAMPLES if benchmark.arguments.quick else _SAMPLES
    for seed, design in enumerate(_DESIGNS):
        generator = np.random.default_rng(seed)
        covered = dict.fromkeys(_SETS, 0)
        for _ in range(samples):
            system = simeq_cli.loads(_SCRIPT, data=_draw(design, generator), date_column="none")
            estimate = system.test(cluster="group")
            for key, sets in estimate.equations[0].confidence_sets.items():
                covered[key] += any(low <= _SLOPE <= high for low, high in sets["x"])
        for key, name in _SETS.items():
            title = (
                f"95% {name} set, {_CLUSTERS} clusters of {_ROWS_IN_EACH}, {design.title}:"
                f" coverage in {samples:,} samples"
            )
            benchmark.claims.append(Claim(title, 100 * covered[key] / samples, "%", least=92, most=98))


def _draw(design: Design, generator: np.random.Generator) -> dict[str, Floats]:
    """Half the variance of every variable is common to its cluster, and the error is heteroskedastic."""
    group = np.repeat(np.arange(_CLUSTERS), _ROWS_IN_EACH)
    common, own = generator.normal(size=(6, _CLUSTERS)), generator.normal(size=(6, len(group)))
    z1, z2, z3, w, shock, noise = (common[:, group] + own) / np.sqrt(2)
    error = shock * np.sqrt((1 + z1**2) / 2)
    x = design.first_stage * (z1 + z2 + z3) + w + 0.8 * error + 0.6 * noise
    y = _SLOPE * x + w + error
    return {"y": y, "x": x, "w": w, "z1": z1, "z2": z2, "z3": z3, "group": group.astype(float)}
