"""The user's labels in place of the names of variables, equations and columns."""

from __future__ import annotations

import re
from collections.abc import Mapping

from simeq_cli.messages import Text, Words

# Inside simeq's own words only these placeholders hold a name. T is taxes in Klein's model, but a
# label for it must leave `divisor T` alone.
_NAMING_PLACEHOLDERS = frozenset(
    ["name", "variable", "dependent", "regressor", "equation", "term", "endogenous", "exogenous"]
)
_LAG = re.compile(r"(.+)\(-(\d+)\)")


class Labels:
    """Puts labels for names, and remembers the names that it has met.

    A lag may be given as a script writes it, `P(-1)`, or as the tables print it, `P_1`.
    """

    def __init__(self, by_name: Mapping[str, str]) -> None:
        self._by_name = dict(by_name)
        self.met: set[str] = set()
        self._given_as = {_printed(name): name for name in by_name} | {name: name for name in by_name}

    def __call__(self, words: Words) -> Words:
        if isinstance(words, Text):
            return words.with_arguments(
                {key: self._argument(key, value) for key, value in words.arguments.items()}
            )
        self.met.add(words)
        return self._by_name[self._given_as[words]] if words in self._given_as else words

    def unused(self) -> list[str]:
        """The names that were given a label, and have not been met."""
        return [name for name in self._by_name if self.met.isdisjoint([name, _printed(name)])]

    def _argument(self, placeholder: str, value: object) -> object:
        if isinstance(value, Text) or (isinstance(value, str) and placeholder in _NAMING_PLACEHOLDERS):
            return self(value)
        return value


def _printed(name: str) -> str:
    lag = _LAG.fullmatch(name)
    return f"{lag[1]}_{lag[2]}" if lag else name
