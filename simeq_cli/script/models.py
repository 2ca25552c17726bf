"""The systems and regressions that a script has written, and their latest estimates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.script.systems import SystemText
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.estimated import Estimated
    from simeq_cli.script.library.values import Value


class Models:
    """Those of the script, or of one call of a function, which also sees the named ones `outside` it.

    A line that is carried out again, in a loop, replaces the model that it wrote under the same name.
    """

    def __init__(self, outside: Models | None = None) -> None:
        self.outside = outside
        self.systems: dict[tuple[Span, str | None], SystemText] = {}
        self.regressions: dict[tuple[Span, str | None], SystemText] = {}
        self.estimated: dict[SystemText, Estimated] = {}
        self.saved: dict[str, Estimated] = {}  # by the name before `<-`
        self.latest: SystemText | None = None  # the last one written or estimated
        self.last: Estimated | None = None  # the one that accessors describe
        self.bare: SystemText | None = None  # the lines that stand outside any system block
        self.forecast: tuple[Value, Value] | None = None  # $fcast and $fcse
        # While checking: whether unseen lines may have made models, and the systems with such lines.
        self.is_uncertain = False
        self.incomplete: set[SystemText] = set()

    def enter(self, text: SystemText, line: Span, is_regression: bool) -> None:
        """Add a model that the statement at `line` has written."""
        table = self.regressions if is_regression else self.systems
        if (replaced := table.get((line, text.name))) is not None:
            self.estimated.pop(replaced, None)
        table[line, text.name] = self.latest = text

    def remember(self, model: Estimated) -> None:
        """Make an estimate the last one."""
        previous = self.last
        if previous is not None and previous.is_revision:
            self.estimated.pop(previous.text, None)
        self.estimated[model.text] = self.last = model
        self.latest = model.text
        if model.text.name:
            self.saved[model.text.name] = model

    def lose_track(self) -> None:
        """While checking: what follows may refer to models that only running the script makes."""
        self.is_uncertain, self.latest, self.last = True, None, None

    def named(self, words: Sequence[Word]) -> SystemText:
        """The model that a command names or, if it names none, the latest."""
        if not words or words[0].text == "$system":
            if self.latest is not None:
                return self.latest
            if self.is_uncertain:
                raise NotYetKnown
            message = Message("no-system", "no system comes before this line")
            raise SimeqError(message, hint=_("put it after the equations"))
        name, span = words[0]
        if len(words) > 1:
            message = Message("unexpected", "unexpected '{text}'", text=words[1].text)
            raise SimeqError(message, words[1].span, _('a name with spaces goes in "quotes"'))
        named = self._by_name()
        if name in named:
            return named[name]
        if self.is_uncertain:
            raise NotYetKnown
        hint = did_you_mean(name, named) or _("name one with: Name <- system")
        raise SimeqError(
            Message("unknown-system", "there is no system named '{name}'", name=name), span, hint
        )

    def is_current(self, text: SystemText) -> bool:
        """Whether a system has been estimated under its present restrictions."""
        return text in self.estimated and self.estimated[text].restrictions == tuple(text.restrictions)

    def _by_name(self) -> dict[str, SystemText]:
        named = self.outside._by_name() if self.outside else {}
        return named | {
            text.name: text for text in (*self.regressions.values(), *self.systems.values()) if text.name
        }
