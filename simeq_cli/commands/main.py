"""The group of commands, its language, and the exit status of each way to end."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Any

import click

from simeq_cli import __version__, languages
from simeq_cli.commands import console, listing
from simeq_cli.commands.help_pages import Topic
from simeq_cli.commands.usage import Group, Option
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.messages import Message, Text, Words, _

FAULT, WRONG_USAGE, BUG, INTERRUPTED = 1, 2, 70, 130


class _Simeq(Group):
    def main(self, args: Sequence[str] | None = None, *others: Any, **settings: Any) -> Any:
        with languages.using_language(_language_asked(sys.argv[1:] if args is None else args)):
            return super().main(args, *others, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(listing.COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return listing.command_named(cmd_name) if cmd_name in listing.COMMANDS else None

    def command_entries(self) -> list[tuple[Text, str, Words]]:
        return [(entry.heading, name, entry.summary) for name, entry in listing.COMMANDS.items()]

    def invoke(self, ctx: click.Context) -> Any:
        from simeq_cli.report.progress_bar import showing_progress

        try:
            with showing_progress():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except SimeqError as error:
            console.complain(error.diagnostics, "error")
            ctx.exit(WRONG_USAGE if isinstance(error, OptionError) else FAULT)
        except BrokenPipeError:  # the reader, such as `head`, has what it wanted
            console.discard_output()
        except KeyboardInterrupt:
            click.echo(str(_("interrupted")), err=True)
            ctx.exit(INTERRUPTED)
        except MemoryError:
            message = Message("out-of-memory", "there is not enough memory for this problem")
            console.complain([Diagnostic(message)], "error")
            ctx.exit(FAULT)
        except Exception as error:
            if os.environ.get("SIMEQ_TRACEBACK"):
                raise
            message = Message(
                "bug", "a bug in simeq: {type}: {error}", type=type(error).__name__, error=error
            )
            hint = _("please report it, with the output of the same command under SIMEQ_TRACEBACK=1")
            console.complain([Diagnostic(message, hint=hint)], "error")
            ctx.exit(BUG)


def _language_asked(arguments: Sequence[str]) -> str:
    """The last --lang, wherever it stands; else SIMEQ_LANG; else English, under any locale."""
    words = takewhile(lambda word: word != "--", arguments)
    asked = None
    for word, following in pairwise([*words, ""]):
        option, equals, value = word.partition("=")
        if option == "--lang":
            asked = languages.language_code(value if equals else following)
    if asked:
        return asked
    stated = os.environ.get(languages.VARIABLE, "")
    if stated and languages.language_code(stated) is None:
        message = Message(
            "unknown-language", "SIMEQ_LANG is '{language}', which simeq does not speak", language=stated
        )
        console.complain([Diagnostic(message, hint=_("set it to en or es"))], "warning")
    return languages.language_code(stated) or "en"


def _print_version(ctx: click.Context, option: click.Parameter, is_given: bool) -> None:
    if is_given and not ctx.resilient_parsing:
        click.echo(f"simeq {__version__}")
        ctx.exit()


_version = Option(
    ["--version"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    words=_("Show the version and exit."),
    topic=Topic.GENERAL,
)
simeq = _Simeq(
    "simeq",
    description=_(
        "Identify, estimate, test and simulate simultaneous-equation models."
        " `simeq COMMAND --help` describes a command."
    ),
    examples=["simeq examples copy klein", "simeq estimate klein.sys --method 3sls"],
    params=[_version],
    context_settings={"help_option_names": ["-h", "--help"]},
)


def run_command_line() -> None:
    """Carry out the arguments of this process, and exit."""
    for stream in (sys.stdout, sys.stderr):
        console.set_encoding(stream)
    simeq(prog_name="simeq")
