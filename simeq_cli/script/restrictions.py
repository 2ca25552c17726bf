"""`b[1,2] - b[C,W] = 0` to weights on the system's coefficients."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from simeq_cli.errors import SimeqError, located
from simeq_cli.messages import Message, PluralMessage, _, did_you_mean, listing
from simeq_cli.model.selection import find_equation
from simeq_cli.model.specification import Equation, Restriction
from simeq_cli.script.scope import Scope
from simeq_cli.script.terms import NotLinear, combined, linear
from simeq_cli.syntax import tree

_CONSTANT = -1  # the key of a linear form's constant; those from 0 up are coefficients


def resolve_restriction(text: tree.Restriction, equations: Sequence[Equation], scope: Scope) -> Restriction:
    """A linear restriction on the coefficients of `equations`. Any other raises NotLinear."""

    def weights_of(node: tree.Expression) -> dict[int, Fraction]:
        number = coefficient_number(node, equations)
        if number is not None:
            return {number: Fraction(1)}
        message = Message("not-a-coefficient", "'{text}' is not a coefficient", text=node.span.text)
        raise SimeqError(
            message, node.span, _("write b[EQUATION,TERM], by number or by name: b[1,2] or b[C,W]")
        )

    try:
        left, right = (linear(side, scope, weights_of, _CONSTANT) for side in (text.left, text.right))
    except NotLinear as error:
        message = Message("nonlinear-restriction", "this restriction is not linear")
        hint = _("simeq takes weighted sums of coefficients; write b[1,2]/b[1,3] = 2 as b[1,2] = 2*b[1,3]")
        raise NotLinear(message, error.diagnostics[0].span, hint) from None
    weights = combined([left, combined([right], -1)], 1)
    value = -weights.pop(_CONSTANT, Fraction(0))
    if not weights:
        raise SimeqError(Message("empty-restriction", "this restricts no coefficient"), text.span)
    return Restriction(weights, value, text.span)


def coefficient_number(node: tree.Expression, equations: Sequence[Equation]) -> int | None:
    """The number, from 0 through the system, of `b[C,W]`, `b[2]` or `b2`; None for any other expression."""
    if isinstance(node, tree.Literal) and node.kind == "coefficient":
        subscript = node.text.strip()
    elif isinstance(node, tree.Word) and re.fullmatch(r"b[0-9]+", node.text):
        subscript = node.text[1:]
    else:
        return None
    with located(node.span):
        parts = re.fullmatch(r"(`[^`]*`\s*|[^,`]*),(.*)", subscript)
        if parts is None and len(equations) > 1:
            message = Message("coefficient-needs-equation", "in a system a coefficient needs its equation")
            raise SimeqError(message, hint=_("write b[EQUATION,TERM]"))
        if parts is None:
            return _term_position(subscript, equations[0])
        index = find_equation(parts[1].strip().strip("`"), equations)
        before = sum(len(equation.terms) for equation in equations[:index])
        return before + _term_position(parts[2].strip(), equations[index])


def _term_position(key: str, equation: Equation) -> int:
    names = [term.name for term in equation.terms]
    if re.fullmatch(r"[0-9]{1,9}", key):
        if 1 <= int(key) <= len(names):
            return int(key) - 1
        out_of_range = PluralMessage(
            "coefficient-out-of-range",
            "equation {equation} has {count} coefficient, numbered from 1",
            "equation {equation} has {count} coefficients, numbered from 1",
            len(names),
            equation=equation.name,
        )
        raise SimeqError(out_of_range, hint=_("they are {names}", names=listing(names)))
    if key.strip("`") in names:
        return names.index(key.strip("`"))
    spellings = [_standard_spelling(name) for name in names]
    if _standard_spelling(key) in spellings:
        return spellings.index(_standard_spelling(key))
    message = Message(
        "unknown-term", "equation {equation} has no term '{term}'", equation=equation.name, term=key
    )
    raise SimeqError(
        message, hint=did_you_mean(key, names) or _("its terms are {names}", names=listing(names))
    )


def _standard_spelling(term: str) -> str:
    """One spelling for `P(-1)` and `P_1`, and for `(Z - w)` and `Z-w`."""
    compact = re.sub(r"[\s`]", "", term)
    return re.sub(r"[()]", "", re.sub(r"\(-([0-9]+)\)", r"_\1", compact))
