"""The group of commands, and the exit status of each way to end."""

from __future__ import annotations

import os
import sys
from typing import Any

import click

from simeq_cli import __version__
from simeq_cli.commands import listing
from simeq_cli.commands.console import complain
from simeq_cli.errors import Diagnostic, OptionError, SimeqError

FAULT, WRONG_USAGE, BUG, INTERRUPTED = 1, 2, 70, 130


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(listing.COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in listing.COMMANDS:  # click suggests the nearest of those it holds
            self.commands = {name: listing.command_named(name) for name in listing.COMMANDS}
            return None
        return listing.command_named(cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        from simeq_cli.report.progress_bar import showing_progress

        try:
            with showing_progress():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except SimeqError as error:
            complain(error.diagnostics, "error")
            ctx.exit(WRONG_USAGE if isinstance(error, OptionError) else FAULT)
        except BrokenPipeError:  # the reader, such as `head`, has what it wanted
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(INTERRUPTED)
        except MemoryError:
            complain([Diagnostic("there is not enough memory for this problem")], "error")
            ctx.exit(FAULT)
        except Exception as error:
            if os.environ.get("SIMEQ_TRACEBACK"):
                raise
            hint = "please report it, with the output of the same command under SIMEQ_TRACEBACK=1"
            complain([Diagnostic(f"a bug in simeq: {type(error).__name__}: {error}", hint=hint)], "error")
            ctx.exit(BUG)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="simeq", message="%(prog)s %(version)s")
def simeq() -> None:
    """Identify, estimate, test and simulate linear simultaneous-equation models.

    \b
    Example:
      simeq examples copy klein
      simeq estimate klein.sys --method 3sls
    """


def run_command_line() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    simeq(prog_name="simeq")
