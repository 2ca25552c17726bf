"""Times simeq beside whichever peers are installed, and prints the tables of docs/performance.md.

The exit status is 1 if estimates disagree or, at full scale, a target is missed.
"""

from __future__ import annotations

import argparse
import os
import pkgutil
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import tables
import topics
from measuring import LONG_RUN, Stopwatch
from problems import KLEIN_SCRIPT
from programs import TIME_LIMITS, installed_peers, simeq
from workloads import QUICK, WORKLOADS, Benchmark, Scale

TOPICS = tuple(module.name for module in pkgutil.iter_modules(topics.__path__))


def time_limit(text: str) -> dict[str, float]:
    peer, _, seconds = text.rpartition("=")
    if peer and peer not in TIME_LIMITS:
        raise argparse.ArgumentTypeError(f"the peers are {', '.join(TIME_LIMITS)}")
    return dict.fromkeys([peer] if peer else TIME_LIMITS, float(seconds))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add, limits = parser.add_argument, ", ".join(f"{peer}={limit:g}" for peer, limit in TIME_LIMITS.items())
    add("--workloads", nargs="+", choices=WORKLOADS + TOPICS, default=WORKLOADS + TOPICS, help="default: all")
    add("--peers", nargs="*", choices=list(TIME_LIMITS), default=list(TIME_LIMITS), help="default: all")
    add(
        "--peers-python",
        default=sys.executable,
        metavar="PYTHON",
        help="an interpreter that has linearmodels",
    )
    add("--repeats", type=int, default=3, help=f"of each run shorter than {LONG_RUN:g} s (default: 3)")
    add(
        "--time-limit",
        nargs="+",
        type=time_limit,
        default=[],
        metavar="[PEER=]SECONDS",
        help=f"for one run of a peer (default: {limits})",
    )
    add(
        "--memory-limit",
        type=float,
        default=0.75 * tables.physical_memory() / 1e9,
        metavar="GB",
        help="for one process, on Linux (default: three quarters of the machine's)",
    )
    add("--frbus", type=Path, metavar="SCRIPT", help="FRB/US as a simeq script; without it, it is left out")
    add("--fixest-rscript", default="Rscript", metavar="RSCRIPT", help="one that has fixest and data.table")
    add("--modelflow-python", default=sys.executable, metavar="PYTHON", help="one that has modelflowib")
    add("--quick", action="store_true", help="small problems, with no targets")
    add(
        "--scratch",
        metavar="FOLDER",
        help="where about 1 GB of data lie meanwhile (default: the system's temporary folder)",
    )
    add("--write", type=Path, metavar="PAGE", help="also put the tables between this page's markers")
    given = parser.parse_args()
    if given.write and not tables.has_markers(given.write):
        parser.error(f"{given.write} must hold {tables.START} and {tables.END}")
    return given


def main() -> int:
    given = parse_arguments()
    limits = TIME_LIMITS | {peer: limit for stated in given.time_limit for peer, limit in stated.items()}
    python = os.path.abspath(shutil.which(given.peers_python) or given.peers_python)
    peers = installed_peers(given.peers, python, limits)
    with tempfile.TemporaryDirectory(prefix="simeq-benchmark-", dir=given.scratch) as folder:
        watch = Stopwatch(os.path.abspath(folder), given.repeats, int(given.memory_limit * 1e9))
        watch.once(simeq("run", str(KLEIN_SCRIPT)))  # writes the bytecode and the parser's cache
        benchmark = Benchmark(watch, peers, QUICK if given.quick else Scale(), given)
        for workload in given.workloads:
            print(f"measuring {workload}", file=sys.stderr)
            if workload in TOPICS:
                import_module(f"topics.{workload}").measure(benchmark)
            else:
                getattr(benchmark, workload.replace("-", "_"))()
    text = tables.report(benchmark)
    print(text)
    if given.write:
        tables.write_between_markers(given.write, text)
    agreed = all(contest.agrees for contest in benchmark.contests)
    # The bounds are set for the full scale.
    missed = [] if given.quick else [claim for claim in benchmark.claims if not claim.holds]
    for claim in missed:
        print(tables.miss(claim), file=sys.stderr)
    return 0 if agreed and not missed else 1


if __name__ == "__main__":
    sys.exit(main())
