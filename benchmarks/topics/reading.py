"""A file with semicolons, decimal commas, a title and comments throughout, against a clean one."""

from __future__ import annotations

from pathlib import Path

import problems
from programs import simeq_estimate, simeq_estimates
from workloads import Benchmark, Claim

ROWS_BETWEEN_COMMENTS = 100
_IN_SPANISH = bytes.maketrans(b",.", b";,")


def write_untidy(clean: Path, untidy: Path) -> None:
    with clean.open("rb") as lines, untidy.open("wb") as file:
        file.write(b"Simulated accounts, version 2.1\n\n")
        for number, line in enumerate(lines, 1):
            file.write(line.translate(_IN_SPANISH))
            if number % ROWS_BETWEEN_COMMENTS == 0:
                file.write(b"# checked up to here; see note 4.2, below\n")
        file.write(b"\nSource: a random number generator\n")


def measure(benchmark: Benchmark) -> None:
    rows, watch = benchmark.scale.long_rows, benchmark.watch
    clean = problems.ring(benchmark.folder, rows, 5, 5)
    untidy = clean._replace(data=benchmark.folder / "untidy.csv")
    write_untidy(clean.data, untidy.data)
    if simeq_estimates(watch, untidy, "3sls") != simeq_estimates(watch, clean, "3sls"):
        raise SystemExit("the untidy file gives other estimates than the clean one")
    runs = benchmark.own_race(
        {"clean": simeq_estimate(clean, "3sls"), "untidy": simeq_estimate(untidy, "3sls")}
    )
    untidy.data.unlink()
    ratio = runs["untidy"].seconds / runs["clean"].seconds
    benchmark.claims.append(
        Claim(f"3SLS, {rows:,} untidy rows: time against a clean file", ratio, "×", most=2)
    )
