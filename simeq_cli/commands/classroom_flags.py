"""The options that show the working, and that ask for a bootstrap."""

from __future__ import annotations

from simeq_cli.commands.declaring import Topic, option
from simeq_cli.commands.decorators import Decorator, together
from simeq_cli.messages import _


def seed(group: Topic) -> Decorator:
    """`--seed`, listed under the heading of the draws that it serves."""
    words = _("The seed of the random draws; 0 by default. The same seed gives the same output.")
    return option("--seed", type=int, metavar="S", help=words, group=group)


steps = option("--steps", is_flag=True, default=None, help=_("Show the working, as a textbook sets it out."))
bootstrap = together(
    option(
        "--bootstrap",
        type=int,
        metavar="N",
        help=_("Take standard errors and percentile intervals from N bootstrap samples, such as 999."),
        group=Topic.ERRORS,
    ),
    seed(Topic.ERRORS),
)
