"""The kinds of loop."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from simeq_cli import limits, progress
from simeq_cli.errors import SimeqError, located
from simeq_cli.expressions.series import Constant
from simeq_cli.messages import Message, _
from simeq_cli.script import lists, variables
from simeq_cli.script.command_options import check_options
from simeq_cli.script.evaluation import evaluate
from simeq_cli.script.jumps import Break, Continue, add_place
from simeq_cli.script.library.values import Array, Bundle, SeriesList, converted, is_true, whole
from simeq_cli.script.substitution import resolved
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word

if TYPE_CHECKING:
    from simeq_cli.script.executor import Executor
    from simeq_cli.script.session import Session

OPTIONS = ("progressive", "verbose")
_PROGRESS_STEP = 256


def run_loop(executor: Executor, loop: tree.Loop) -> None:
    """Carry out a loop. An index that the loop itself made is gone afterwards."""
    session, frame = executor.session, executor.session.frame
    header = resolved(session, loop.header)
    assert isinstance(header, tree.LoopHeader)
    name = header.variable
    is_own = name is not None and header.kind != "for" and name not in session.scope.scalars
    texts, gathering = dict(frame.loop_texts), frame.progressive
    if "progressive" in check_options("loop", header.options, OPTIONS):
        from simeq_cli.script.progressive import Progressive

        frame.progressive = Progressive(session)
    frame.loop_depth += 1
    try:
        _run_passes(executor, loop, header)
        finished = frame.progressive
    finally:
        frame.loop_depth -= 1
        frame.loop_texts, frame.progressive = texts, gathering
        if is_own:
            session.scope.scalars.pop(name or "", None)
    if finished is not gathering:
        finished.finish()


def _run_passes(executor: Executor, loop: tree.Loop, header: tree.LoopHeader) -> None:
    session, name = executor.session, header.variable
    passes = (
        _conditional_passes(executor, loop, header)
        if header.kind in ("while", "for")
        else _counted_passes(session, header)
    )
    for number, text in enumerate(passes, 1):
        if name is not None:
            session.frame.loop_texts[name] = text
        try:
            executor.run(loop.body)
        except Break:
            return
        except Continue:
            continue
        except SimeqError as error:
            _add_pass(error, loop, number, name, text)
            raise


def _add_pass(error: SimeqError, loop: tree.Loop, number: int, name: str | None, text: str) -> None:
    def worded(kind: str, fault: Message | str) -> Message:
        if name is None or text == str(number):
            return Message(
                kind,
                "{fault}, in pass {number} of the loop at line {line}",
                fault=fault,
                number=number,
                line=loop.span.line,
            )
        return Message(
            kind,
            "{fault}, in pass {number} ({index} = {value}) of the loop at line {line}",
            fault=fault,
            number=number,
            index=name,
            value=text,
            line=loop.span.line,
        )

    add_place(error, worded)


def _counted_passes(session: Session, header: tree.LoopHeader) -> Iterator[str]:
    """Sets the index for each pass, and gives what `$index` stands for."""
    words = None
    if header.kind == "foreach":
        words = _words(session, header.values)
        first, last = 1, len(words)
    else:
        ends = [_whole(session, end) for end in header.values]
        first, last = ends if header.kind == "index" else (1, ends[0])
    count = last - first + 1
    if count > limits.LOOP_PASSES:
        message = Message(
            "loop-limit", "this loop has more than {limit:,} passes, the limit", limit=limits.LOOP_PASSES
        )
        raise SimeqError(message)
    name = header.variable
    if (
        name is not None
        and header.kind == "foreach"
        and variables.kind_named(session.scope, name) not in (None, "scalar")
    ):
        name = None
    if name is not None:
        variables.checked_kind(session.scope, tree.Word(name, header.span), "scalar")
    for index in range(first, last + 1):
        if name is not None:
            session.scope.scalars[name] = Constant(float(index))
        if not index % _PROGRESS_STEP and session.frame.loop_depth == 1 and not session.callers:
            progress.advance(_("running a loop"), index - first, count)
        yield str(index) if words is None else words[index - 1]


def _whole(session: Session, expression: tree.Expression) -> int:
    with located(expression.span):
        number = converted(evaluate(expression, session), "scalar", session)
        assert isinstance(number, float)
        return whole(number)


def _words(session: Session, words: tree.Terms) -> list[str]:
    """What `foreach` goes through: its words, or the members of a list, a range, strings or a bundle."""
    texts = [str(word[0]) for word in words]
    if len(words) != 1 or not isinstance(word := words[0], tree.Word) or word.span.text.startswith('"'):
        return texts
    if "*" in word.text or "?" in word.text:
        return [member.name for member in lists.members_of(session, (tree.Literal("wildcard", *word),))]
    start = word.text.replace("[", ".").partition(".")[0]
    if session.lookup(start) is None and not start.startswith("$"):
        return texts
    value = evaluate(parse_word(word), session)
    if isinstance(value, SeriesList):
        return [session.name_of(member) for member in value.members]
    if isinstance(value, Array):
        return [
            item if isinstance(item, str) else f"{word.text}[{n}]" for n, item in enumerate(value.items, 1)
        ]
    return list(value.members) if isinstance(value, Bundle) else texts


def _conditional_passes(executor: Executor, loop: tree.Loop, header: tree.LoopHeader) -> Iterator[str]:
    session = executor.session
    if header.start is not None:
        executor.carry_out(header.start)
    passes = 0
    while not header.values or is_true(evaluate(header.values[0], session)):
        passes += 1
        if passes > session.settings.conditional_passes:
            message = Message(
                "loop-limit", "this loop has not ended after {limit:,} passes, the limit", limit=passes - 1
            )
            raise SimeqError(
                message, hint=_("check its condition, or raise the limit with `set loop_maxiter`")
            )
        value = session.lookup(header.variable) if header.variable else None
        yield f"{value:.15g}" if isinstance(value, float) else ""
        if header.step is not None:
            executor.carry_out(header.step)
        again = resolved(session, loop.header)  # the strings in its condition may have changed
        assert isinstance(again, tree.LoopHeader)
        header = again
