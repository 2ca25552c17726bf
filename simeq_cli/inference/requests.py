"""What is asked of an estimate beyond its usual printout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from simeq_cli.inference.formulas import Formula
from simeq_cli.model.specification import Restriction


class Requests(NamedTuple):
    every_test: bool = False
    hypotheses: Sequence[Restriction | Formula] = ()  # a formula is zero under the hypothesis
    derived: Sequence[Formula] = ()
