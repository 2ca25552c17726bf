"""The check of a command's options."""

from __future__ import annotations

from collections.abc import Iterable

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.syntax import tree


def check_options(command: str, options: tree.Options, allowed: Iterable[str] = ()) -> tree.Options:
    """The options under their full names: as in gretl, a start that only one name has stands for it.

    Any but --quiet and those `allowed` is refused. One that takes a value is listed as `name=`.
    """
    if not options:
        return options
    takes_value = {name.removesuffix("="): name.endswith("=") for name in (*allowed, "quiet")}
    found = {}
    for written, value in options.items():
        names = (
            [written]
            if written in takes_value
            else [name for name in takes_value if name.startswith(written)]
        )
        if len(names) != 1:
            message = Message(
                "unknown-option", "simeq has no option --{name} for {command}", name=written, command=command
            )
            raise SimeqError(
                message, value.span, did_you_mean(f"--{written}", (f"--{name}" for name in takes_value))
            )
        if value.text and not takes_value[names[0]]:
            message = Message("option-value", "--{name} takes no value", name=written)
            raise SimeqError(message, value.span, _("write --{name}, or leave it out", name=written))
        found[names[0]] = value
    return found


def outfile_options(opening: tree.Command) -> tree.Options:
    """The options of an `outfile` line, which names either one file or a --buffer."""
    options = check_options("outfile", opening.options, ("append", "write", "buffer="))
    if len(opening.words) != (0 if "buffer" in options else 1):
        message = Message("outfile-file", "outfile needs the name of one file")
        raise SimeqError(message, opening.span, _("write, for example: outfile results.txt"))
    return options
