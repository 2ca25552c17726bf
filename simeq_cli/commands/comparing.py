"""`simeq compare`: methods side by side, or specifications in one table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from simeq_cli.commands import classroom_flags, data_flags, estimation_flags, flags
from simeq_cli.commands.declaring import command, option
from simeq_cli.commands.decorators import INPUT, together
from simeq_cli.commands.estimating import derive
from simeq_cli.commands.job import Job
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, listing

if TYPE_CHECKING:
    from simeq_cli.api.system import System


@command(
    description=_(
        "With one system, estimate it by several methods, and print a table for each equation."
        " With several systems or SCRIPTS, print one table of specifications, as in a paper."
    ),
    examples=[
        "simeq compare klein.sys --method ols,2sls,liml",
        "simeq compare short.sys long.sys --decimals 3 --output table.tex",
    ],
)
@click.argument("scripts", nargs=-1, required=True, type=INPUT)
@option(
    "--method",
    "-m",
    "methods",
    type=estimation_flags.Methods(several=True),
    multiple=True,
    metavar="METHODS",
    help=_(
        "The methods, with commas between them. By default ols,2sls,liml,3sls,fiml for one system,"
        " and each one's own for several."
    ),
)
@option(
    "--system",
    "systems",
    multiple=True,
    metavar="NAME",
    help=_("A system to show, by name or number; repeatable. By default, all that the scripts have."),
)
@option("--paper", is_flag=True, help=_("Print the table of specifications even for one system."))
@together(derive, estimation_flags.equation, estimation_flags.estimation, classroom_flags.bootstrap)
@together(data_flags.data, flags.printing, flags.plot, flags.strict)
def compare(scripts: tuple[str, ...], systems: tuple[str, ...], paper: bool, **given: Any) -> None:
    from simeq_cli.api import comparing
    from simeq_cli.api.loading import load_all

    job = Job(given, scripts)
    loaded = {script: load_all(job.script_source(script), job.data(), **job.reading) for script in scripts}
    chosen = _chosen(loaded, systems)
    if len(chosen) == 1 and not paper:
        job.deliver(chosen[0][2].compare(**given))
        return
    titles = _titles([(script, name) for script, name, _system in chosen])
    in_order = [system for _script, _name, system in chosen]
    job.deliver(comparing.compare(dict(zip(titles, in_order, strict=True)) if titles else in_order, **given))


def _chosen(
    loaded: Mapping[str, Mapping[str, System]], wanted: Sequence[str]
) -> list[tuple[str, str, System]]:
    """The script, the name and the system of each column. Each of `wanted` is sought in every script."""
    chosen = {}
    unknown = list(wanted)
    for script, systems in loaded.items():
        name_of = {str(number): name for number, name in enumerate(systems, 1)} | {
            name: name for name in systems
        }
        keys = [key for key in wanted or systems if key in name_of]
        if not keys:
            raise _no_such_system(wanted[0], list(systems))
        for key in keys:
            chosen[script, name_of[key]] = systems[name_of[key]]
        unknown = [key for key in unknown if key not in name_of]
    if unknown:
        raise _no_such_system(unknown[0], [name for systems in loaded.values() for name in systems])
    return [(script, name, system) for (script, name), system in chosen.items()]


def _no_such_system(name: str, known: Sequence[str]) -> SimeqError:
    return SimeqError(
        Message("unknown-system", "there is no system '{name}'", name=name),
        hint=_("choose among {names}", names=listing(dict.fromkeys(known))),
    )


def _titles(columns: Sequence[tuple[str, str]]) -> list[str]:
    """The shortest names that tell the columns apart; none if the columns' numbers say as much."""
    scripts = [script for script, _name in columns]
    names = [name for _script, name in columns]
    if len(set(scripts)) == 1 and all(name.isdecimal() for name in names):
        return []
    stems = [Path(script).stem for script in scripts]
    candidates = [
        [stem if name.isdecimal() else name for stem, name in zip(stems, names, strict=True)],
        stems,
        [f"{stem} {name}" for stem, name in zip(stems, names, strict=True)],
        scripts,
    ]
    for titles in candidates:
        if len(set(titles)) == len(titles):
            return titles
    return [f"{script} {name}" for script, name in columns]
