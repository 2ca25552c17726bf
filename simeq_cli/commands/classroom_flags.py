"""The options that show the working, and that ask for a bootstrap."""

from __future__ import annotations

from simeq_cli.commands.declaring import Topic, option
from simeq_cli.commands.decorators import together
from simeq_cli.messages import _

steps = option("--steps", is_flag=True, default=None, help=_("Show the working, as a textbook sets it out."))
bootstrap = together(
    option(
        "--bootstrap",
        type=int,
        metavar="N",
        help=_("Take standard errors and percentile intervals from N bootstrap samples, such as 999."),
        group=Topic.ERRORS,
    ),
    option(
        "--seed",
        type=int,
        metavar="S",
        help=_("The seed of the random draws. The same seed gives the same output."),
        group=Topic.ERRORS,
    ),
)
