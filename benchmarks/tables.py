"""A benchmark's results as Markdown, and their place in a page of the docs."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from measuring import Run
from workloads import Benchmark, Claim, Contest

START, END = "<!-- benchmark: start -->", "<!-- benchmark: end -->"


def report(benchmark: Benchmark) -> str:
    programs = ["simeq", *(peer.name for peer in benchmark.peers)]
    parts = [_setting(benchmark)]
    if benchmark.contests:
        rows = (_contest_row(contest, programs) for contest in benchmark.contests)
        parts += ["### Time and peak memory", _table(["work", *programs, "digits in common"], rows)]
        parts += ["In brackets is a peer's time as a multiple of simeq's. A dash is a method that it lacks."]
    if benchmark.claims:
        figures = ([claim.title, _figure(claim.value) + claim.unit] for claim in benchmark.claims)
        parts += ["### Other measurements", _table(["measure", "result"], figures)]
    if benchmark.digits:
        rows = (
            [method.upper(), *(cell if isinstance(cell, str) else f"{cell:.1f}" for cell in found.values())]
            for method, found in benchmark.digits.items()
        )
        parts += ["### Correct digits on trending data", _table(["method", *programs], rows)]
    return "\n\n".join(parts)


def miss(claim: Claim) -> str:
    """A line that says how a measurement falls outside its bounds."""
    bound = f"at least {claim.least:g}" if claim.value < claim.least else f"at most {claim.most:g}"
    return f"{claim.title}: {_figure(claim.value)}{claim.unit}, and should be {bound}{claim.unit}"


def has_markers(page: Path) -> bool:
    return page.is_file() and END in page.read_text(encoding="utf-8").partition(START)[2]


def write_between_markers(page: Path, text: str) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(START)
    page.write_text(f"{before}{START}\n\n{text}\n\n{END}{rest.partition(END)[2]}", encoding="utf-8")


def physical_memory() -> int:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _setting(benchmark: Benchmark) -> str:
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    software = [f"Python {platform.python_version()}"]
    software += [f"{name} {version(name)}" for name in ("simeq", "numpy", "polars")]
    software += [f"{peer.name} {peer.version}" for peer in benchmark.peers]
    hardware = [model[1] if model else platform.machine(), f"{os.cpu_count()} cores"]
    hardware += [f"{physical_memory() / 2**30:.0f} GiB", platform.system()]
    return f"{', '.join(hardware)}; best of {benchmark.watch.repeats}.\n{', '.join(software)}."


def _contest_row(contest: Contest, programs: Sequence[str]) -> list[str]:
    ours = contest.runs["simeq"]

    def cell(run: Run | None) -> str:
        if run is None or run.failure:
            return (run and run.failure) or "–"
        memory = f"{run.megabytes:.0f} MB" if run.megabytes < 1000 else f"{run.megabytes / 1000:.1f} GB"
        ratio = "" if run is ours else f" ({_figure(run.seconds / ours.seconds)}×)"
        return f"{_figure(run.seconds)} s{ratio}, {memory}"

    agreement = f"{min(contest.agreement.values()):.0f}" if contest.agreement else ""
    agreement += "" if contest.agrees else " **(too few)**"
    return [contest.title, *(cell(contest.runs.get(name)) for name in programs), agreement]


def _figure(value: float) -> str:
    return f"{value:.{0 if value >= 100 or not value else 1 if value >= 10 else 2}f}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))
