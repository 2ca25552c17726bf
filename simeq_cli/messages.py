"""Text for the user, kept as a template and its arguments, and worded only when it is shown.

Templates follow gettext's conventions, so each must be a literal and a whole sentence or label:

    Message("unknown-variable", "unknown variable '{name}'", name=name)     a fault or a warning
    PluralMessage("few-rows", "there is {count} row", "there are {count} rows", rows)
    _("Dependent variable: {name}", name=name)                              a hint, or a table's words
    ngettext("{count} lag", "{count} lags", lags)
    pgettext("column of a forecast", "to")                                  a word with several meanings
"""

from __future__ import annotations

import errno
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from copy import copy
from typing import TypeAlias

from simeq_cli.languages import language_in_force, using_language


class Text:
    """A template in the syntax of `str.format`, with its arguments. `str` words it in the language in force.

    An argument is a name, a number or another `Text`. It is never a piece of the sentence's grammar.
    """

    def __init__(
        self,
        template: str,
        arguments: Mapping[str, object],
        plural: str | None = None,
        count: int = 1,
        context: str | None = None,
    ) -> None:
        self.template, self.arguments = template, arguments
        self._plural, self._count, self._context = plural, count, context

    def __str__(self) -> str:
        return self._translated().format_map(self.arguments)

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Text):
            return NotImplemented
        return self.template == other.template and self.arguments == other.arguments

    def __hash__(self) -> int:
        return hash(self.template)

    def with_arguments(self, arguments: Mapping[str, object]) -> Text:
        """The same template about other things."""
        other = copy(self)
        other.arguments = arguments
        return other

    def _translated(self) -> str:
        catalogue = language_in_force().catalogue
        if self._plural is not None:
            if catalogue is not None:
                return catalogue.ngettext(self.template, self._plural, self._count)
            return self.template if self._count == 1 else self._plural
        if catalogue is None:
            return self.template
        if self._context is not None:
            return catalogue.pgettext(self._context, self.template)
        return catalogue.gettext(self.template)


Words: TypeAlias = str | Text  # a name, which stays as it is, or simeq's own words


def in_english() -> AbstractContextManager[None]:
    """For what programs read, such as CSV, which is the same in every language."""
    return using_language("en")


class Message(Text):
    """What a fault or a warning says. Code tells one from another by `kind`, never by its words."""

    def __init__(self, kind: str, template: str, /, **arguments: object) -> None:
        super().__init__(template, arguments)
        self.kind = kind


class PluralMessage(Message):
    """A `Message` whose form depends on a number, which the templates call `{count}`."""

    def __init__(self, kind: str, singular: str, plural: str, count: int, /, **arguments: object) -> None:
        Text.__init__(self, singular, {"count": count, **arguments}, plural, count)
        self.kind = kind


def _(template: str, /, **arguments: object) -> Text:
    """A hint, a heading, a label or a sentence of a report."""
    return Text(template, arguments)


def ngettext(singular: str, plural: str, count: int, /, **arguments: object) -> Text:
    """As `_`, in the form that goes with a number, which the templates call `{count}`."""
    return Text(singular, {"count": count, **arguments}, plural, count)


def pgettext(context: str, template: str, /, **arguments: object) -> Text:
    """As `_`, for a short label that other languages word differently in different places."""
    return Text(template, arguments, context=context)


def verbatim(text: str) -> Text:
    """Words that are not simeq's own, such as a user's or the operating system's. They are not translated."""
    return Text("{text}", {"text": text})


def system_error(error: OSError) -> Text:
    """Why the operating system refused, in lower case. Python gives its words only in English."""
    common = {
        errno.EACCES: _("permission denied"),
        errno.EISDIR: _("it is a folder"),
        errno.ENOENT: _("no such file or directory"),
        errno.ENOSPC: _("no space left on device"),
        errno.ENOTDIR: _("not a directory"),
        errno.EROFS: _("read-only file system"),
    }
    return common.get(error.errno or 0) or verbatim((error.strerror or str(error)).lower())


def listing(items: Iterable[object], most: int = 12) -> Text:
    """`a, b and c`, cut short after `most` items."""
    shown = _shortened(items, most)
    if len(shown) < 2:
        return joined(shown)
    return _("{others} and {last}", others=joined(shown[:-1]), last=shown[-1])


def alternatives(items: Iterable[object], most: int = 12) -> Text:
    """`a, b or c`, cut short after `most` items."""
    shown = _shortened(items, most)
    if len(shown) < 2:
        return joined(shown)
    return _("{others} or {last}", others=joined(shown[:-1]), last=shown[-1])


def joined(items: Iterable[object], separator: str = ", ") -> Text:
    """Names, or whole sentences, one after another with a separator that holds no word or brace."""
    arguments = {f"item{number}": item for number, item in enumerate(items)}
    return Text(separator.join(f"{{{name}}}" for name in arguments), arguments)


def did_you_mean(word: str, known: Iterable[str]) -> Text | None:
    """A hint that offers the nearest known name, if one is near."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.6)
    return _("did you mean '{name}'?", name=by_folded[nearest[0]]) if nearest else None


def _shortened(items: Iterable[object], most: int) -> list[object]:
    shown = list(items)
    if len(shown) <= most:
        return shown
    return [*shown[: most - 1], ngettext("{count} more", "{count} more", len(shown) - most + 1)]
