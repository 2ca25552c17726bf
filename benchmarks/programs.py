"""How simeq and each peer are given a problem, and how their estimates are read back."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from measuring import Command, Stopwatch
from problems import HERE, Problem

# gretl is the yardstick, so it is given time to finish.
TIME_LIMITS = {"gretl": 240.0, "linearmodels": 75.0, "systemfit": 40.0}


class Peer(NamedTuple):
    name: str
    version: str
    has_fiml: bool
    arguments: Callable[[Problem, str], list[str]]
    time_limit: float

    def command(self, problem: Problem, method: str) -> Command:
        return Command(self.arguments(problem, method), self.time_limit)


def simeq(*arguments: str) -> Command:
    return Command([sys.executable, "-m", "simeq_cli", *arguments])


def simeq_estimate(problem: Problem, method: str, *options: str) -> Command:
    return simeq("estimate", problem.simeq_script(), "--method", method, *options)


def simeq_estimates(watch: Stopwatch, problem: Problem, method: str) -> list[float]:
    run = watch.once(simeq_estimate(problem, method, "--format", "json"))
    if run.failure:
        raise SystemExit(f"simeq gives no estimate for {problem.data.name}: {run.failure}")
    equations = json.loads(run.output)["equations"]
    return [coefficient["estimate"] for equation in equations for coefficient in equation["coefficients"]]


def peer_estimates(output: str) -> list[float]:
    """Each peer ends its usual printout with its coefficients in full."""
    return [float(value) for value in re.findall(r"^coefficient= *([-+.\deE]+)$", output, re.MULTILINE)]


def installed_peers(wanted: Sequence[str], python: str, time_limits: dict[str, float]) -> list[Peer]:
    known: dict[str, tuple[list[str], Callable[[Problem, str], list[str]]]] = {
        "gretl": (["gretlcli", "--version"], _gretl),
        "linearmodels": (
            [python, "-c", "import linearmodels; print(linearmodels.__version__)"],
            partial(_by_script, python, "with_linearmodels.py"),
        ),
        "systemfit": (
            ["Rscript", "-e", "cat(format(packageVersion('systemfit')))"],
            partial(_by_script, "Rscript", "with_systemfit.R"),
        ),
    }
    peers = []
    for name in wanted:
        asking, arguments = known[name]
        if version := _version(asking):
            peers.append(Peer(name, version, name == "gretl", arguments, time_limits[name]))
        else:
            print(f"{name} is not installed, and is left out", file=sys.stderr)
    return peers


def succeeds(arguments: list[str]) -> bool:
    """Whether a program exists and ends well, as one that loads a peer does where that is installed."""
    try:
        return subprocess.run(arguments, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def _version(asking: list[str]) -> str | None:
    try:
        answer = subprocess.run(asking, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    found = re.search(r"\d[\w.]*", answer)
    return found[0] if found else None


def _gretl(problem: Problem, method: str) -> list[str]:
    script = problem.data.with_suffix(".inp")
    lines = [
        "set verbose off",
        f'open "{problem.data}" --quiet',
        f"system method={method.replace('2sls', 'tsls')}",
        problem.statements(),
        "end system",
        "matrix estimates = $coeff",
        "loop row = 1..rows(estimates)",
        r'  printf "coefficient=%.17g\n", estimates[row]',
        "endloop",
    ]
    script.write_text("\n".join(lines) + "\n")
    return ["gretlcli", "--english", "--batch", str(script)]


def _by_script(interpreter: str, script: str, problem: Problem, method: str) -> list[str]:
    lists = map(" ".join, (problem.instruments, *problem.equations))
    return [interpreter, str(HERE / "peers" / script), str(problem.data), method, *lists]
