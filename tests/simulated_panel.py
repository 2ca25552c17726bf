"""A seeded, unbalanced panel. The peers' figures in the tests come from these same numbers."""

import numpy as np

import simeq_cli

ROWS = 900
ONE_EQUATION = "equation y const x w ; const w z1 z2"
GAPPED = "equation ya const x w\nequation yb const x z3\ninstr const w z1 z2 z3"


def _draw():
    random = np.random.default_rng(1)
    firm, year, industry = (random.integers(0, levels, ROWS) for levels in (150, 12, 30))
    effects = random.normal(size=150)[firm] + random.normal(size=12)[year]
    z1, z2, w, z3, u, v = random.normal(size=(6, ROWS))
    x = z1 + z2 + effects + u + v
    y = x + w + effects + u * (1 + abs(w))
    data = {"f": firm, "t": year, "ind": industry, "st": firm // 5, "fixed": np.sin(firm)}
    data |= {"y": y, "x": x, "w": w, "z1": z1, "z2": z2, "z3": z3, "wt": random.uniform(0.5, 3, ROWS)}
    data["y2"] = y * 0.3 + z3 + u + random.normal(size=ROWS)
    data["ya"] = np.where(random.random(ROWS) > 0.2, y, np.nan)
    data["yb"] = np.where(random.random(ROWS) > 0.3, data["y2"], np.nan)
    return data


PANEL = _draw()


def on_panel(script=ONE_EQUATION, rows=slice(None), **changes):
    data = {name: np.asarray(column)[rows] for name, column in (PANEL | changes).items()}
    return simeq_cli.loads(script, data=data)


def kinds(result):
    return [warning.kind for warning in result.warnings]


def dummies(codes):
    return np.equal.outer(codes, np.unique(codes)).astype(float)
