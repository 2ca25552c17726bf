"""click's commands and options, with simeq's help pages and its checks of the command line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import click
from click.exceptions import NoArgsIsHelpError

from simeq_cli.commands import help_pages
from simeq_cli.commands.help_pages import Topic
from simeq_cli.commands.wrong_usage import WrongUsage, explain, unknown_command
from simeq_cli.errors import Diagnostic
from simeq_cli.languages import LANGUAGES
from simeq_cli.messages import Message, Text, Words, _, joined, ngettext

_WARNINGS = "simeq.usage_warnings"  # a key of click's `Context.meta`


class Option(click.Option):
    """An option whose help is worded when it is shown, under the heading of its `topic`."""

    def __init__(self, *arguments: Any, words: Text, topic: Topic, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.words, self.topic = words, topic


class Command(click.Command):
    """A command that takes --lang, groups its options in its help, and notices an option given twice."""

    def __init__(
        self,
        *arguments: Any,
        summary: Words = "",
        description: Words = "",
        examples: Sequence[str] = (),
        **settings: Any,
    ) -> None:
        super().__init__(*arguments, **settings)
        self.summary, self.description, self.examples = summary, description, examples
        self.params.append(_language_option())

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if ctx.resilient_parsing:  # the shell is completing a word
            return super().parse_args(ctx, args)
        words = list(args)  # click consumes its own list
        allows_extra, ctx.allow_extra_args = ctx.allow_extra_args, True
        try:
            extra = super().parse_args(ctx, args)
        except NoArgsIsHelpError:
            raise
        except click.UsageError as error:
            raise WrongUsage(explain(error, ctx), ctx) from None
        if extra and not allows_extra:
            fault = ngettext(
                "Got unexpected extra argument ({words})",
                "Got unexpected extra arguments ({words})",
                len(extra),
                words=joined(extra, " "),
            )
            raise WrongUsage(fault, ctx)
        self._refuse_opposites(ctx, words)
        ctx.meta.setdefault(_WARNINGS, []).extend(self._repeats(ctx, words))
        return extra

    def _refuse_opposites(self, ctx: click.Context, words: list[str]) -> None:
        given = set(words[: words.index("--")] if "--" in words else words)
        for option in self.params:
            if given.intersection(option.opts) and given.intersection(option.secondary_opts):
                first, second = option.opts[0], option.secondary_opts[0]
                raise WrongUsage(_("{first} cannot go with {second}.", first=first, second=second), ctx)

    def _repeats(self, ctx: click.Context, words: list[str]) -> Iterator[Diagnostic]:
        """A warning for each option that takes one value and is given several."""
        last_values, _extra, occurrences = self.make_parser(ctx).parse_args(list(words))
        for option, count in Counter(occurrences).items():
            if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                message = Message(
                    "repeated-option",
                    "{option} is given {count} times, and only the last, '{value}', counts",
                    option=option.opts[0],
                    count=count,
                    value=last_values[str(option.name)],
                )
                yield Diagnostic(message, hint=_("give it once"))

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        help_pages.write_usage(formatter, ctx.command_path, self.collect_usage_pieces(ctx))

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_usage(ctx, formatter)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(str(self.description))
        help_pages.write_sections(formatter, self.help_entries(ctx))
        help_pages.write_examples(formatter, self.examples)

    def help_entries(self, ctx: click.Context) -> Iterator[tuple[Text, str, Words]]:
        """The heading, the spelling and the meaning of each option, in the order of `Topic`."""
        for topic in Topic:
            for option in self.params:
                if isinstance(option, Option) and option.topic is topic:
                    record = option.get_help_record(ctx)
                    if record is not None:  # a hidden option has none
                        yield topic.value, help_pages.with_placeholders(record[0]), option.words
        yield Topic.GENERAL.value, "-h, --help", _("Show this help and exit.")

    def get_short_help_str(self, limit: int = 45) -> str:
        return str(self.summary)


class Group(Command, click.Group):
    """Commands under one name. Without a command, it prints its help."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(
            *arguments,
            callback=_require_command,
            invoke_without_command=True,
            subcommand_metavar="COMMAND [ARGS]...",
            **settings,
        )

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of their use, not of the alphabet

    def command_entries(self) -> list[tuple[Text, str, Words]]:
        """The heading, the name and the summary of each command."""
        return [(_("Commands"), name, each.get_short_help_str()) for name, each in self.commands.items()]

    def help_entries(self, ctx: click.Context) -> Iterator[tuple[Text, str, Words]]:
        yield from self.command_entries()
        yield from super().help_entries(ctx)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not ctx.resilient_parsing and args[0] not in self.list_commands(ctx):
            raise WrongUsage(unknown_command(args[0], self.list_commands(ctx)), ctx)
        return super().resolve_command(ctx, args)


def take_warnings(ctx: click.Context) -> list[Diagnostic]:
    """The warnings about the command line. They are given once, to whoever asks first."""
    return list(ctx.meta.pop(_WARNINGS, ()))


def _language_option() -> Option:
    """Only declared and checked here: `main` reads it first, so that faults of usage are translated too."""
    return Option(
        ["--lang"],
        type=click.Choice(LANGUAGES, case_sensitive=False),
        expose_value=False,
        words=_("The language, English or Spanish; SIMEQ_LANG sets it too."),
        topic=Topic.GENERAL,
    )


def _require_command() -> None:
    ctx = click.get_current_context()
    if ctx.invoked_subcommand is None:
        raise NoArgsIsHelpError(ctx)
