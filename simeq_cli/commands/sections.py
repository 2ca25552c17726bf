"""The command line at the head of a section of expected figures. It can compute, and nothing else."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from simeq_cli.api import loading
from simeq_cli.api.output import to_dict
from simeq_cli.commands import batch, models
from simeq_cli.commands.job import Job
from simeq_cli.errors import SimeqError
from simeq_cli.phrases import did_you_mean, listing

_COMMANDS = {str(command.name): command for command in (*models.COMMANDS, batch.run)}
_ABOUT_PRINTING = ("format", "digits", "strict")
_STAND_IN = "SCRIPT"


def prepare(script: Path, arguments: list[str]) -> Callable[[], dict[str, Any]]:
    name, *options = arguments
    if (command := _COMMANDS.get(name)) is None:
        hint = did_you_mean(name, _COMMANDS) or f"start with {listing(_COMMANDS, last='or')}"
        raise SimeqError(f"'{name}' is not a command that computes figures", hint=hint)
    try:
        context = command.make_context(
            name, [_STAND_IN, *options], help_option_names=[], allow_extra_args=True
        )
    except click.UsageError as error:
        message = error.format_message().rstrip(".")
        raise SimeqError(message[0].lower() + message[1:], hint=f"see `simeq {name} --help`") from None
    given = dict(context.params)
    if extra := [*context.args, *given.pop("scripts", ())[1:]]:
        raise SimeqError(
            f"'{extra[0]}' is not an option", hint="leave the script out: it is the one beside this file"
        )
    if refused := [
        option.opts[0]
        for option in command.params
        if isinstance(option, click.Option)
        and (isinstance(option.type, click.Path) or option.name in _ABOUT_PRINTING)
        and context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
    ]:
        hint = "a section only computes: it writes nothing, and the script opens its own data"
        raise SimeqError(f"{listing(refused)} cannot be used in a file of expected figures", hint=hint)
    return partial(_record, name, given | {"script": str(script)})


def _record(name: str, given: dict[str, Any]) -> dict[str, Any]:
    job = Job(given)
    if name == "run":
        plan = loading.plan_of(job.scripts[0], **job.reading)
        results = [to_dict(result) for result in loading.carry_out(plan)]
        return {
            "results": results,
            "warnings": list(dict.fromkeys(w for r in results for w in r["warnings"])),
        }
    return to_dict(getattr(job.load(), name.replace("-", "_"))(**given))
