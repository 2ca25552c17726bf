"""The check of a command's options."""

from __future__ import annotations

from collections.abc import Iterable

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.syntax import tree

# The options of `open` that take a value.
_OF_OPEN = ("sheet", "encoding", "delimiter", "decimal", "date-order", "nobs")


def check_options(command: str, options: tree.Options, allowed: Iterable[str] = ()) -> None:
    """Refuse any option but --quiet and those `allowed`. One that takes a value is listed as `name=`."""
    if not options:
        return
    takes_value = {
        name.removesuffix("="): name.endswith("=") or name in _OF_OPEN for name in (*allowed, "quiet")
    }
    for name, value in options.items():
        if name not in takes_value:
            message = Message(
                "unknown-option", "simeq has no option --{name} for {command}", name=name, command=command
            )
            raise SimeqError(
                message, value.span, did_you_mean(f"--{name}", (f"--{known}" for known in takes_value))
            )
        if value.text and not takes_value[name]:
            message = Message("option-value", "--{name} takes no value", name=name)
            raise SimeqError(message, value.span, _("write --{name}, or leave it out", name=name))
