"""The command line at the head of a section of expected figures. It can compute, and nothing else."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from simeq_cli.api import loading
from simeq_cli.api.output import Result, to_dict
from simeq_cli.commands.job import Job
from simeq_cli.commands.listing import COMMANDS, command_named
from simeq_cli.commands.usage import take_warnings
from simeq_cli.commands.wrong_usage import WrongUsage
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, alternatives, did_you_mean, listing
from simeq_cli.textbook.checking import Outcome

_COMPUTING_COMMANDS = [name for name in COMMANDS if name not in ("examples", "data")]
_PRINTING_OPTIONS = ("format", "digits", "decimals", "labels", "lang", "strict")


def prepare(script: Path, arguments: list[str]) -> Callable[[], Outcome]:
    """The work that a section's command does on `script`. A command that would write a file is refused."""
    name, *options = arguments
    if name not in _COMPUTING_COMMANDS:
        raise SimeqError(
            Message("not-a-command", "'{command}' is not a command that computes figures", command=name),
            hint=did_you_mean(name, _COMPUTING_COMMANDS)
            or _("start with {commands}", commands=alternatives(_COMPUTING_COMMANDS)),
        )
    # A name that starts with a dash would be read as an option.
    path = script.absolute() if str(script).startswith("-") else script
    try:
        context = command_named(name).make_context(
            name, [str(path), *options], help_option_names=[], allow_extra_args=True
        )
    except WrongUsage as error:
        message = Message("wrong-usage", "{fault}", fault=error.words)
        raise SimeqError(message, hint=_("see `simeq {command} --help`", command=name)) from None
    if repeats := take_warnings(context):
        raise SimeqError.of(repeats)
    _refuse_files_and_printing(context)
    return partial(_outcome, context)


def _refuse_files_and_printing(context: click.Context) -> None:
    extra = [*context.args, *context.params.get("scripts", ())[1:]]
    if extra:
        raise SimeqError(
            Message("not-an-option", "'{word}' is not an option", word=extra[0]),
            hint=_("leave the script out: it is the one beside this file"),
        )
    refused = [
        option.opts[0]
        for option in context.command.params
        if isinstance(option, click.Option)
        and (isinstance(option.type, click.Path) or option.name in _PRINTING_OPTIONS)
        and context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
    ]
    if refused:
        raise SimeqError(
            Message(
                "option-in-section",
                "{options} cannot be used in a file of expected figures",
                options=listing(refused),
            ),
            hint=_("a section only computes: it writes nothing, and the script opens its own data"),
        )


def _outcome(context: click.Context) -> Outcome:
    """The record is in English, so that a file of expected figures passes under any --lang."""
    given: dict[str, Any] = dict(context.params)
    results: list[Result] = []
    with context:
        if context.command.name == "run":
            results += loading.run(given["scripts"][0], **Job(given).reading)
            record = {"results": [to_dict(result, lang="en") for result in results]}
        else:
            assert context.command.callback is not None
            context.command.callback(**given, receiver=results.append)
            record = to_dict(results[0], lang="en")
    return Outcome(record, list(dict.fromkeys(warning for result in results for warning in result.warnings)))
