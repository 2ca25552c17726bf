"""Writes a panel with firm and year effects and one endogenous regressor. Too few rows leave gaps in it.

python panel_data.py FILE ROWS FIRMS YEARS
"""

from __future__ import annotations

import sys

import numpy as np
import polars as pl


def main() -> None:
    path, (rows, firms, years) = sys.argv[1], map(int, sys.argv[2:])
    random = np.random.default_rng(0)
    cells = np.sort(random.choice(firms * years, rows, replace=False))
    firm, year = np.divmod(cells, years)
    effects = random.normal(size=firms)[firm] + random.normal(size=years)[year]
    w, z1, z2, shock, noise = random.normal(size=(5, len(cells)))
    x = z1 + z2 / 2 + w / 2 + effects + shock + noise
    y = x / 2 - w + effects + shock
    columns = {"firm": firm + 1, "year": year + 2001, "y": y, "x": x, "w": w, "z1": z1, "z2": z2}
    pl.DataFrame(columns).write_csv(path, float_precision=6)


if __name__ == "__main__":
    main()
