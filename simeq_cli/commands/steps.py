"""What `estimate --steps` prints when ILS has no answer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from simeq_cli.commands.job import Job
from simeq_cli.errors import SimeqError

if TYPE_CHECKING:
    from simeq_cli.api.system import System


@contextmanager
def working_if_refused(job: Job, system: System, given: dict[str, Any]) -> Iterator[None]:
    """Where ILS refuses an equation, print the working that shows why, and then let the refusal stand."""
    try:
        yield
    except SimeqError:
        if given.get("steps"):
            with suppress(SimeqError):  # whatever stops the working too is in the refusal
                _show_working(job, system, given)
        raise


def _show_working(job: Job, system: System, given: dict[str, Any]) -> None:
    from simeq_cli.script.analysis.steps import refused_working

    working = refused_working(system.analysis, **given)
    if working is not None:
        job.write(working)
