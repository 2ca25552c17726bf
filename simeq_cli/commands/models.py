"""The commands that work on one system of one script."""

from __future__ import annotations

from simeq_cli.commands.comparing import compare
from simeq_cli.commands.estimating import estimate, test
from simeq_cli.commands.solving import forecast, multipliers
from simeq_cli.commands.structure import identify, reduced_form

COMMANDS = (estimate, identify, test, compare, reduced_form, multipliers, forecast)
