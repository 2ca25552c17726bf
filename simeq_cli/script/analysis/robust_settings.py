"""gretl's settings that say what `--robust` means in a script."""

from __future__ import annotations

from typing import Any, NamedTuple

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, alternatives
from simeq_cli.options import CHOICES

_SWITCHES = {"on": True, "1": True, "true": True, "off": False, "0": False, "false": False}
_WORDS = {"hc_version": ("0", "1", "2", "3", "3a"), "hac_kernel": CHOICES["kernel"]}
_LAG_RULES = ("nw1", "nw2")


class RobustSettings(NamedTuple):
    """Each field is the setting of that name, with gretl's default."""

    hc_version: str = "0"
    hac_lag: int | str = "nw1"
    hac_kernel: str = "bartlett"
    qs_bandwidth: int = 2
    force_hc: bool = False

    def changed(self, name: str, value: str) -> RobustSettings:
        """The settings after `set NAME VALUE`, where NAME is one of the fields."""
        setting: Any = _parsed(name, value.lower())
        return self._replace(**{name: setting})

    def options(self, is_time_series: bool, method: str) -> dict[str, Any]:
        """The fields of `Options` that --robust stands for, where it does not cluster."""
        if is_time_series and not self.force_hc:
            return {"cov": "hac", "kernel": self.hac_kernel, "robust_correction": False, **self._lags()}
        if self.hc_version in ("0", "1") or method not in ("ols", "2sls"):
            return {"cov": "robust", "robust_correction": self.hc_version == "1" and method != "gmm"}
        return {"cov": "robust", "robust_correction": False, "hc_version": self.hc_version}

    def _lags(self) -> dict[str, Any]:
        if self.hac_kernel == "qs":
            return {"lags": self.qs_bandwidth}
        return {"lag_rule": self.hac_lag} if isinstance(self.hac_lag, str) else {"lags": self.hac_lag}


def _parsed(name: str, value: str) -> str | int | bool:
    is_count = value.isdecimal() and len(value) < 10 and int(value) <= limits.LAG
    if name in ("hac_lag", "qs_bandwidth") and is_count:
        return int(value)
    if name == "force_hc" and value in _SWITCHES:
        return _SWITCHES[value]
    if value in _WORDS.get(name, ()) or (name == "hac_lag" and value in _LAG_RULES):
        return value
    if name == "hac_lag":
        hint = _("give nw1, nw2 or a whole number up to {limit}", limit=limits.LAG)
    elif name == "qs_bandwidth":
        hint = _("give a whole number up to {limit}", limit=limits.LAG)
    else:
        hint = _("give {choices}", choices=alternatives(_WORDS.get(name, ("on", "off"))))
    message = Message("bad-setting", "simeq cannot set {name} to '{value}'", name=name, value=value)
    raise SimeqError(message, hint=hint)
