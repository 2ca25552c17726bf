"""What a block of restrictions does, to a system or to a regression."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError, Source
from simeq_cli.messages import Message, _
from simeq_cli.script.commands.systems import final_model, prepared
from simeq_cli.script.estimated import Estimated
from simeq_cli.script.evaluation import evaluate
from simeq_cli.script.library.values import Matrix, converted
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.script.systems import SystemText
from simeq_cli.script.tested_restrictions import restriction_test, set_test
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_restriction

if TYPE_CHECKING:
    from simeq_cli.script.session import OpenBlock, Session


def end_restrictions(session: Session, block: OpenBlock, closing_options: tree.Options) -> None:
    """Impose the block's restrictions on a system, or test them on a regression."""
    if block.opening is None:
        raise NotYetKnown
    models, opening = session.models, block.opening
    text = models.named(opening.words)
    last = models.estimated.get(text)
    is_regression = not last.is_system if last else text in models.regressions.values()
    if is_regression and last is None:
        raise NotYetKnown  # its own fault has been reported
    try:
        restrictions = (
            _from_matrices(session, text, block.lines) if _has_matrices(block.lines) else block.lines
        )
    except NotYetKnown:
        models.incomplete.add(text)
        raise
    if not block.is_complete:
        models.incomplete.add(text)
    if is_regression and last is not None:
        _restrict_regression(session, last, restrictions, {**opening.options, **closing_options}, opening)
    elif opening.words or last is not None:
        if text.restrictions and not models.is_current(text):
            message = Message(
                "restrictions-replaced",
                "as in gretl, this block replaces the earlier restrictions on the system",
            )
            session.warn(message, opening.span, _("put them in one block to impose them all"))
        text.restrictions = restrictions
    else:
        text.restrictions = [*text.restrictions, *restrictions]


def _restrict_regression(
    session: Session,
    original: Estimated,
    restrictions: list[tree.Restriction],
    options: tree.Options,
    opening: tree.Command,
) -> None:
    is_full = "full" in options
    text = original.text if is_full else copy.copy(original.text)
    text.restrictions = restrictions
    scope = original.scope.copy()
    scope.scalars, scope.values, scope.pending = (
        session.scope.scalars,
        session.scope.values,
        session.scope.pending,
    )
    model = prepared(session, text, scope, original.request._replace(span=opening.span))
    is_quiet = "quiet" in options or "silent" in options
    if is_full:
        session.adopt(model, is_quiet)
    else:
        session.report(model, is_quiet)
    set_test(session, model)
    if "quiet" in options and "silent" not in options and not session.is_quiet and not session.is_repeating:
        from simeq_cli.report.views.tests import test_blocks

        found = restriction_test(model)
        session.show(test_blocks({"restrictions_f" if found.distribution == "F" else "restrictions": found}))


def _has_matrices(lines: list[tree.Restriction]) -> bool:
    return any(isinstance(line.left, tree.Word) and line.left.text in ("R", "q") for line in lines)


def _from_matrices(
    session: Session, text: SystemText, lines: list[tree.Restriction]
) -> list[tree.Restriction]:
    """The lines `R = …` and `q = …`, which stand for R b = q, as one restriction for each row."""
    given = {line.left[0]: line for line in lines}
    if len(lines) != 2 or given.keys() != {"R", "q"}:
        message = Message(
            "matrix-restrictions", "restrictions by matrices are the two lines R = … and q = …, alone"
        )
        raise SimeqError(message, lines[0].span)
    weights, values = (_matrix(session, given[name].right) for name in ("R", "q"))
    unrestricted = copy.copy(text)
    unrestricted.restrictions = []
    model = session.models.estimated.get(text) or final_model(session, unrestricted)
    names = [
        f"b[{number},{position}]"
        for number, equation in enumerate(model.case.model.equations, 1)
        for position in range(1, len(equation.terms) + 1)
    ]
    if weights.shape != (values.size, len(names)) or not values.size:
        message = Message(
            "restriction-shape",
            "R must have a row for each element of q, and {count} columns",
            count=len(names),
        )
        raise SimeqError(message, given["R"].span)
    return [
        _restriction(row, value, names)
        for row, value in zip(weights.tolist(), values.ravel().tolist(), strict=True)
    ]


def _matrix(session: Session, expression: tree.Expression) -> Floats:
    matrix = converted(evaluate(expression, session), "matrix", session)
    assert isinstance(matrix, Matrix)
    return matrix.values


def _restriction(weights: list[float], value: float, names: list[str]) -> tree.Restriction:
    left = ""
    for weight, name in zip(weights, names, strict=True):
        if weight:
            left += " - " if weight < 0 else " + "
            left += name if abs(weight) == 1 else f"{abs(weight)!r}*{name}"
    formula = f"{left.removeprefix(' + ').strip() or 0} = {repr(value).removesuffix('.0')}"
    return parse_restriction(Source("R b = q", formula))
