"""What a script gives as it runs: results, and its own text among them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, SimeqError, Span
from simeq_cli.messages import Message, _

if TYPE_CHECKING:
    from simeq_cli.report.document import Block


class Item(NamedTuple):
    """A result, such as an estimate, or else what the script prints: text, or the blocks of a table.

    A result that `is_quiet` is left out of what people read, and kept in what programs read.
    """

    result: Any = None
    blocks: Sequence[Block] = ()
    is_quiet: bool = False


class Output:
    def __init__(self) -> None:
        self.warnings: dict[Diagnostic, None] = {}  # of the results, in order
        self._items: list[Item] = []
        self._text: list[str] = []  # printed since the last item
        self._characters = self._tables = 0
        self._seen: set[Span] = set()

    def print(self, text: str) -> None:
        self._characters += len(text)
        if self._characters > limits.PRINTED_CHARACTERS:
            message = Message(
                "printing-limit",
                "a script prints at most {limit:,} characters",
                limit=limits.PRINTED_CHARACTERS,
            )
            raise SimeqError(message)
        self._text.append(text)

    def show(self, blocks: Sequence[Block]) -> None:
        self._append(Item(blocks=blocks))

    def add(self, result: Any) -> None:
        """A result that is to be shown."""
        self.warnings.update(dict.fromkeys(result.warnings))
        self._append(Item(result))

    def add_unseen(self, result: Any, is_recorded: bool) -> None:
        """The result of a command with --quiet. Its warnings are still given."""
        self.warnings.update(dict.fromkeys(result.warnings))
        if is_recorded:
            self._append(Item(result, is_quiet=True))

    def is_first_at(self, line: Span) -> bool:
        """Whether this is the first time that it is asked of that line."""
        is_first = line not in self._seen
        self._seen.add(line)
        return is_first

    def has_seen(self, line: Span) -> bool:
        return line in self._seen

    def take(self, with_text: bool = True) -> list[Item]:
        """The items so far, which are then forgotten. Text that may yet go on is left, unless `with_text`."""
        if with_text:
            self._end_text()
        items, self._items = self._items, []
        return items

    def put_back(self, items: list[Item]) -> None:
        """Undo `take`."""
        self._items[:0] = items

    def _append(self, item: Item) -> None:
        self._tables += 1
        if self._tables > limits.PRINTED_TABLES:
            message = Message(
                "tables-limit", "a script prints at most {limit:,} tables", limit=limits.PRINTED_TABLES
            )
            raise SimeqError(message, hint=_("add --quiet to the estimates in its loops"))
        self._end_text()
        self._items.append(item)

    def _end_text(self) -> None:
        if self._text:
            from simeq_cli.report.document import Preformatted

            self._items.append(Item(blocks=[Preformatted("".join(self._text))]))
            self._text = []
