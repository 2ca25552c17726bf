"""Wrong usage that click would let pass, or explain badly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Text
from simeq_cli.options import method_named

_GRETL_SPELLINGS = {
    "--robust": "--cov robust",
    "-r": "--cov robust",
    "--hac": "--cov hac",
    "--geomean": "--df-corr",
    "--out-of-sample": "--from DATE",
}
_OF_GRETLS_DISPLAY = ("--quiet", "-q", "--silent", "--verbose", "--vcv", "--simple-print", "--no-tests")


class Option(click.Option):
    def __init__(self, *arguments: Any, words: Text, heading: tuple[int, Text], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.words, self.heading = words, heading

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = str(self.words)
        return super().get_help_record(ctx)


class Command(click.Command):
    def __init__(
        self,
        *arguments: Any,
        summary: Text | None = None,
        description: Text | None = None,
        examples: Sequence[str] = (),
        **settings: Any,
    ) -> None:
        super().__init__(*arguments, **settings)
        if summary and description:
            self.short_help = str(summary)
            self.help = f"{description}\n\n\b\nExample:\n" + "\n".join(f"  {line}" for line in examples)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = set(args[: args.index("--")] if "--" in args else args)
        try:
            rest = super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if advice := self._advice(error.option_name):
                raise click.UsageError(f"No such option '{error.option_name}'. {advice}", ctx) from None
            raise
        for option in () if ctx.resilient_parsing else self.params:
            if given.intersection(option.opts) and given.intersection(option.secondary_opts):
                raise click.UsageError(f"{option.opts[0]} cannot go with {option.secondary_opts[0]}.", ctx)
        return rest

    def _advice(self, name: str) -> str | None:
        """For gretl's spelling of an option, to which click would offer whatever looks alike."""
        if name in _OF_GRETLS_DISPLAY:
            return "Leave it out: it changes only what gretl prints."
        try:
            spelling = _GRETL_SPELLINGS.get(name) or f"--method {method_named(name.removeprefix('--'))}"
        except SimeqError:
            return None
        if any(spelling.split()[0] in option.opts for option in self.params):
            return f"Write '{spelling}'" + ", or for a time series '--cov hac'" * ("robust" in spelling) + "."
        return "Give it in the script." if self.name == "run" else f"It does not apply to {self.name}."
