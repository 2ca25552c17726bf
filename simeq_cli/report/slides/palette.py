"""The colours of the pictures, and the keys that a legend gives for them."""

from __future__ import annotations

from typing import Any, NamedTuple

from simeq_cli.messages import Words

INK = "#222222"
GREY = "#666666"
BAND_OPACITY = 0.18
LEGEND_FONT = 16
# Okabe and Ito's colours, which stay distinct under every kind of colour blindness.
_COLOURS = {
    "actual": (INK, "#888888"),
    "estimate": ("#0072B2", "#009E73", "#56B4E9"),
    "alternative": ("#D55E00", "#CC79A7", "#E69F00"),
    "series": ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", INK),
}


class Room(NamedTuple):
    """A panel's approximate plotting area and its type size, all in points."""

    width: float
    height: float
    font: float


class Palette:
    """Gives a role and label the same colour in every panel, and gathers the one legend of the picture."""

    def __init__(self) -> None:
        self.keys: dict[str, Any] = {}  # matplotlib's handles, by label
        self._labels: dict[str, list[str]] = {role: [] for role in _COLOURS}

    def colour(self, role: str, label: Words = "") -> str:
        labels, colours = self._labels[role], _COLOURS[role]
        if str(label) not in labels:
            labels.append(str(label))
        return colours[labels.index(str(label)) % len(colours)]

    def add_key(self, label: Words, handle: Any) -> None:
        if str(label):
            self.keys.setdefault(str(label), handle)
