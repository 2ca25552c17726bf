"""Writes the ring's data: python ring_data.py FILE ROWS EQUATIONS OWN [--labelled].

Equation j is y_j = 1 + 0.4 y_(j+1) + its OWN exogenous variables + an error; the last takes the first's y.
The errors share a common part. With --labelled, rows have a date, and a firm to cluster by.
"""

import sys

import numpy as np
import polars as pl

ROWS_AT_ONCE = 100_000
ROWS_OF_A_FIRM = 50


def write_ring(path: str, rows: int, equations: int, own: int, labelled: bool) -> None:
    random = np.random.default_rng(1)
    slopes = random.uniform(0.5, 1.5, (equations, own))
    solver = np.linalg.inv(np.eye(equations) - 0.4 * np.roll(np.eye(equations), 1, axis=0))
    numbers = range(1, equations + 1)
    names = [f"y{j}" for j in numbers] + [f"x{j}_{i}" for j in numbers for i in range(1, own + 1)]
    with open(path, "wb") as file:
        for start in range(0, rows, ROWS_AT_ONCE):
            size = min(ROWS_AT_ONCE, rows - start)
            exogenous = random.standard_normal((size, equations, own))
            errors = random.standard_normal((size, equations)) + 0.7 * random.standard_normal((size, 1))
            endogenous = (1 + (exogenous * slopes).sum(axis=2) + errors) @ solver
            frame = pl.from_numpy(np.hstack([endogenous, exogenous.reshape(size, -1)]), names, orient="row")
            if labelled:
                firms, days = np.divmod(np.arange(start, start + size), ROWS_OF_A_FIRM)
                labels = pl.DataFrame({"date": np.datetime64("2020-01-01") + days, "firm": firms})
                frame = labels.with_columns(firm=pl.format("F{}", "firm")).hstack(frame)
            frame.write_csv(file, include_header=not start, float_precision=6)


if __name__ == "__main__":
    rows, equations, own = map(int, sys.argv[2:5])
    write_ring(sys.argv[1], rows, equations, own, "--labelled" in sys.argv)
