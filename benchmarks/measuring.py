"""Runs whole processes, and takes their time and peak memory."""

from __future__ import annotations

import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

LONG_RUN = 10.0  # seconds; a run that lasts this long is not repeated
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
# An installed copy has its bytecode, so the warm-up run must be free to write it.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


class Command(NamedTuple):
    arguments: Sequence[str]
    time_limit: float = 600


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    failure: str | None


class Stopwatch(NamedTuple):
    folder: str
    repeats: int
    memory_limit: int  # bytes of address space

    def once(self, command: Command) -> Run:
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                command.arguments,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                cwd=self.folder,
                env=_ENVIRONMENT,
                preexec_fn=self._limit_memory if sys.platform == "linux" else None,
            )
            alarm = threading.Timer(command.time_limit, os.kill, (process.pid, signal.SIGKILL))
            alarm.start()
            try:
                _, status, usage = os.wait4(process.pid, 0)
            finally:
                alarm.cancel()
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            text, complaints = (file.read().decode(errors="replace") for file in (output, errors))
        failure = None
        if process.returncode and seconds >= command.time_limit:
            failure = f"over {command.time_limit:g} s"
        elif process.returncode:
            starved = any(sign in complaints.lower() for sign in ("memory", "cannot allocate"))
            failure = f"over {self.memory_limit / 1e9:.0f} GB" if starved else "fails"
            last_words = (complaints or text).strip().splitlines()[-2:]
            print(f"  {command.arguments[0]}:", *last_words, file=sys.stderr)
        return Run(seconds, usage.ru_maxrss * _MAXRSS_BYTES / 1e6, text, failure)

    def race(self, commands: Mapping[str, Command]) -> dict[str, Run]:
        """The fastest run of each command. They take turns, so that a busy spell slows all alike."""
        best = {name: self.once(command) for name, command in commands.items()}
        for _ in range(self.repeats - 1):
            for name, command in commands.items():
                if not best[name].failure and best[name].seconds < LONG_RUN:
                    again = self.once(command)
                    best[name] = again if again.failure or again.seconds < best[name].seconds else best[name]
        return best

    def _limit_memory(self) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (self.memory_limit, self.memory_limit))
