"""What the `set` command can change."""

from __future__ import annotations

from simeq_cli import limits
from simeq_cli.script.analysis.robust_settings import RobustSettings


class Settings:
    def __init__(self) -> None:
        self.robust = RobustSettings()
        self.conditional_passes = limits.CONDITIONAL_PASSES
