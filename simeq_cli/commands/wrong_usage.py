"""What simeq says of a command line that it cannot take.

click finds the faults. Its own words for them change between its releases, and are only in English.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO, Any

import click

from simeq_cli.commands.help_pages import with_placeholders
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Text, _, alternatives, joined, verbatim
from simeq_cli.options import method_named

_GRETL_SPELLINGS = {
    "--robust": "--cov robust",
    "-r": "--cov robust",
    "--hac": "--cov hac",
    "--geomean": "--df-corr",
    "--out-of-sample": "--from DATE",
}
_GRETL_PRINTING_OPTIONS = ("--quiet", "-q", "--silent", "--verbose", "--simple-print", "--no-tests")


class WrongUsage(click.UsageError):
    """A fault of the command line, shown under the command's line of usage. The exit status is 2."""

    def __init__(self, words: Text, ctx: click.Context) -> None:
        super().__init__(str(words), ctx)
        self.words = words

    def show(self, file: IO[Any] | None = None) -> None:
        assert self.ctx is not None
        advice = _("Try '{command} --help' for help.", command=self.ctx.command_path)
        fault = _("Error: {message}", message=self.words)
        click.echo(f"{self.ctx.get_usage()}\n{advice}\n\n{fault}", file, err=True)


def explain(error: click.UsageError, ctx: click.Context) -> Text:
    """simeq's words for a fault that click has found in the arguments of `ctx.command`."""
    if isinstance(error, click.NoSuchOption):
        advice = _advice_on_gretl_option(error.option_name, ctx) or _suggestion(error.possibilities or ())
        return _followed(_("No such option '{option}'.", option=error.option_name), advice)
    if isinstance(error, click.BadOptionUsage):
        option = _option_named(error.option_name, ctx)
        if option is not None and option.is_flag:
            return _("Option '{option}' does not take a value.", option=error.option_name)
        return _("Option '{option}' needs a value.", option=error.option_name)
    if not isinstance(error, click.BadParameter) or error.param is None:
        return verbatim(error.format_message())
    name = _name_of(error.param)
    if isinstance(error, click.MissingParameter):
        return _("Missing argument '{argument}'.", argument=name)
    if name == "--decimal":
        return _(
            "--decimal is the data's decimal mark, point or comma. For decimal places, write --decimals."
        )
    # The converters of simeq's own types have worded their faults already.
    reason = _expectation(error.param.type) or verbatim(error.message)
    return _("Invalid value for '{option}': {reason}", option=name, reason=reason)


def unknown_command(name: str, known: Sequence[str]) -> Text:
    from difflib import get_close_matches

    return _followed(
        _("No such command '{command}'.", command=name), _suggestion(get_close_matches(name, known))
    )


def _followed(sentence: Text, advice: Text | None) -> Text:
    return sentence if advice is None else joined([sentence, advice], " ")


def _suggestion(near: Sequence[str]) -> Text | None:
    if not near:
        return None
    return _("Did you mean {choices}?", choices=alternatives(f"'{name}'" for name in near))


def _name_of(parameter: click.Parameter) -> str:
    if isinstance(parameter, click.Option):
        return parameter.opts[0]
    return with_placeholders(parameter.human_readable_name)


def _option_named(name: str, ctx: click.Context) -> click.Option | None:
    for option in ctx.command.get_params(ctx):
        if isinstance(option, click.Option) and name in (*option.opts, *option.secondary_opts):
            return option
    return None


def _expectation(kind: object) -> Text | None:
    """What a value must be, if `kind` is one of click's own types."""
    if isinstance(kind, click.Choice):
        return _("it must be {choices}.", choices=alternatives(kind.choices))
    if isinstance(kind, click.IntRange) and kind.min is not None:
        if kind.max is None:
            return _("it must be a whole number, {least} or more.", least=kind.min)
        return _("it must be a whole number from {least} to {most}.", least=kind.min, most=kind.max)
    if isinstance(kind, click.Path) and not kind.file_okay:
        return _("it must be a folder, not a file.")
    if kind is click.INT:
        return _("it must be a whole number.")
    if kind is click.FLOAT:
        return _("it must be a number, with a point before any decimals.")
    return None


def _advice_on_gretl_option(name: str, ctx: click.Context) -> Text | None:
    """For gretl's spelling of an option, to which click would offer whatever looks alike."""
    if name in _GRETL_PRINTING_OPTIONS:
        return _("Leave it out: it changes only what gretl prints.")
    try:
        spelling = _GRETL_SPELLINGS.get(name) or f"--method {method_named(name.removeprefix('--'))}"
    except SimeqError:
        return None
    if _option_named(spelling.split()[0], ctx) is None:
        if ctx.command.name == "run":
            return _("Give it in the script.")
        return _("It does not apply to {command}.", command=ctx.command.name)
    if spelling == "--cov robust":
        return _("Write '--cov robust', or for a time series '--cov hac'.")
    return _("Write '{spelling}'.", spelling=with_placeholders(spelling))
