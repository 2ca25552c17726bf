"""What is measured, and the target that each measurement is held to."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import problems
from measuring import Command, Run, Stopwatch
from problems import Problem
from programs import Peer, peer_estimates, simeq, simeq_estimate, simeq_estimates

WORKLOADS = ("klein", "long", "long-fiml", "wide", "wide-fiml", "rows", "batch", "identify", "accuracy")
_IMPORTS = "import numpy, scipy.special, click, lark, rich.table"
_AGREEING_DIGITS = {"3sls": 7, "fiml": 4}  # an iteration stops where each program's own rule says
_SCRIPTS_IN_A_BATCH = 20


class Scale(NamedTuple):
    long_rows: int = 1_000_000
    wide_rows: int = 2_000
    wide_equations: int = 100
    fiml_equations: int = 60
    identified_equations: int = 300


QUICK = Scale(20_000, 300, 10, 6, 30)


class Contest(NamedTuple):
    title: str
    runs: dict[str, Run]
    agreement: dict[str, float]  # the digits that each peer's estimates share with simeq's
    agrees: bool


class Claim(NamedTuple):
    title: str
    value: float
    unit: str
    least: float = 0
    most: float = math.inf

    @property
    def holds(self) -> bool:
        return self.least <= self.value <= self.most


class Benchmark:
    """Each workload is the method of its name, and adds to `contests`, `claims` or `digits`."""

    def __init__(self, watch: Stopwatch, peers: Sequence[Peer], scale: Scale, arguments: Namespace) -> None:
        self.arguments = arguments  # of the command line
        self.watch, self.peers, self.scale, self.folder = watch, peers, scale, Path(watch.folder)
        self.contests: list[Contest] = []
        self.claims: list[Claim] = []
        self.digits: dict[str, dict[str, float | str]] = {}  # by method, then by program

    def klein(self) -> None:
        others = {"imports": Command([sys.executable, "-c", _IMPORTS]), "help": simeq("--help")}
        runs = self.contest("Klein's Model I", problems.klein(self.folder), "3sls", None, others)
        against_imports = runs["simeq"].seconds / runs["imports"].seconds
        self.claims.append(
            Claim(f"Klein: time against `python -c '{_IMPORTS}'`", against_imports, "×", most=1.3)
        )
        self.claims.append(Claim("`--help`: time", runs["help"].seconds, " s"))
        noting = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
        starting = f"{noting}; from simeq_cli.__main__ import main; main()"
        runs_of_flags = [
            self.watch.once(Command([sys.executable, "-c", starting, flag]))
            for flag in ("--help", "--version")
        ]
        loaded = sum(name.startswith("numpy") for run in runs_of_flags for name in run.output.split())
        self.claims.append(Claim("`--help` and `--version`: NumPy modules imported", loaded, "", most=0))

    def long(self) -> None:
        title = f"{self.scale.long_rows:,} rows, 5 equations"
        runs = self.contest(title, self._long_ring(), "3sls", 12)
        self.claims.append(Claim(f"3SLS, {title}: peak memory", runs["simeq"].megabytes, " MB", most=450))

    def long_fiml(self) -> None:
        title, problem = f"{self.scale.long_rows:,} rows, 5 equations", self._long_ring()
        runs = self.contest(title, problem, "fiml", None, {"3sls": simeq_estimate(problem, "3sls")})
        against_3sls = runs["simeq"].seconds / runs["3sls"].seconds
        self.claims.append(Claim(f"FIML, {title}: time against simeq's 3SLS", against_3sls, "×", most=1.2))

    def wide(self) -> None:
        self._wide_contest(self.scale.wide_equations, "3sls", 4)

    def wide_fiml(self) -> None:
        self._wide_contest(self.scale.fiml_equations, "fiml", 15)

    def rows(self) -> None:
        """Ten times the rows, in files that also have a column of dates and one of firms' names."""
        rows = self.scale.long_rows
        tenth, whole = (problems.ring(self.folder, size, 5, 5, labelled=True) for size in (rows // 10, rows))
        covariances = {"classical": [], "robust": ["--cov", "robust"], "clustered": ["--cluster", "firm"]}
        for name, options in covariances.items():
            commands = {
                "tenth": simeq_estimate(tenth, "3sls", *options),
                "whole": simeq_estimate(whole, "3sls", *options),
            }
            few, many = self.own_race(commands).values()
            title = f"3SLS, {name} errors, {rows:,} labelled rows"
            self.claims += [
                Claim(f"{title}: time", many.seconds, " s"),
                Claim(f"{title}: time against a tenth of the rows", many.seconds / few.seconds, "×", most=10),
                Claim(f"{title}: peak memory", many.megabytes, " MB", most=510),
            ]

    def batch(self) -> None:
        script, count = str(problems.KLEIN_SCRIPT), _SCRIPTS_IN_A_BATCH
        runs = self.own_race({"one": simeq("run", script), "all": simeq("run", *[script] * count)})
        gain = count * runs["one"].seconds / runs["all"].seconds
        self.claims.append(
            Claim(f"`run` on {count} scripts: speed against {count} separate runs", gain, "×", 4)
        )

    def identify(self) -> None:
        count = self.scale.identified_equations
        script = problems.ring(self.folder, 10, count, 3).simeq_script()
        run = self.own_race({"identify": simeq("identify", script)})["identify"]
        self.claims.append(Claim(f"`identify`, {count} equations: time", run.seconds, " s", most=1.2))

    def accuracy(self) -> None:
        problem = problems.trending(self.folder)
        for method in ("2sls", "3sls"):
            exact = problems.trending_answers(method)
            found = self.digits[method] = {
                "simeq": shared_digits(simeq_estimates(self.watch, problem, method), exact)
            }
            for peer in self.peers:
                run = self.watch.once(peer.command(problem, method))
                found[peer.name] = run.failure or shared_digits(peer_estimates(run.output), exact)

    def _long_ring(self) -> Problem:
        return problems.ring(self.folder, self.scale.long_rows, 5, 5)

    def _wide_contest(self, equations: int, method: str, floor: float) -> None:
        rows = self.scale.wide_rows
        problem = problems.ring(self.folder, rows, equations, 3)
        self.contest(f"{rows:,} rows, {equations} equations", problem, method, floor)

    def contest(
        self,
        title: str,
        problem: Problem,
        method: str,
        floor: float | None,
        others: dict[str, Command] | None = None,
    ) -> dict[str, Run]:
        """simeq, the peers and any `others` on one problem. `floor` is the least speed against gretl's."""
        title = f"{method.upper()}, {title}"
        ours = simeq_estimates(self.watch, problem, method)
        rivals = {
            peer.name: peer.command(problem, method)
            for peer in self.peers
            if peer.has_fiml or method != "fiml"
        }
        own = {"simeq": simeq_estimate(problem, method), **(others or {})}
        runs = self.watch.race(own | rivals)
        _check_finished({name: runs[name] for name in own})
        agreement = {
            name: shared_digits(peer_estimates(runs[name].output), ours)
            for name in rivals
            if not runs[name].failure
        }
        agrees = all(digits >= _AGREEING_DIGITS[method] for digits in agreement.values())
        self.contests.append(Contest(title, runs, agreement, agrees))
        if floor and "gretl" in agreement:
            speed = runs["gretl"].seconds / runs["simeq"].seconds
            self.claims.append(Claim(f"{title}: speed against gretl's", speed, "×", least=floor))
        return runs

    def own_race(self, commands: dict[str, Command]) -> dict[str, Run]:
        return _check_finished(self.watch.race(commands))


def shared_digits(found: Sequence[float], expected: Sequence[float]) -> float:
    """The significant digits of the coefficient that agrees least; none if some were dropped."""
    if len(found) != len(expected):
        return 0.0
    error = max(abs(value / wanted - 1) for value, wanted in zip(found, expected, strict=True))
    return max(0.0, -math.log10(max(error, 1e-16)))


def _check_finished(runs: dict[str, Run]) -> dict[str, Run]:
    for name, run in runs.items():
        if run.failure:
            raise SystemExit(f"the run '{name}' did not finish: {run.failure}")
    return runs
