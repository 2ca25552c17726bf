"""`b[1,2] - b[C,W] = 0` to weights on the system's coefficients."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from simeq_cli.errors import SimeqError, located
from simeq_cli.model.selection import find_equation
from simeq_cli.model.specification import Equation, Restriction
from simeq_cli.phrases import counted, did_you_mean, listing
from simeq_cli.script.scope import Scope
from simeq_cli.script.terms import NotLinear, combined, linear
from simeq_cli.syntax import tree

_VALUE = -1


def resolve_restriction(text: tree.Restriction, equations: Sequence[Equation], scope: Scope) -> Restriction:
    def leaf(node: tree.Expression) -> dict[int, Fraction]:
        if isinstance(node, tree.Literal) and node.kind == "coefficient":
            inside = node.text
        elif isinstance(node, tree.Word) and re.fullmatch(r"b[0-9]+", node.text):
            inside = node.text[1:]
        else:
            hint = "write b[EQUATION,TERM], by number or by name: b[1,2] or b[C,W]"
            raise SimeqError(f"'{node.span.text}' is not a coefficient", node.span, hint)
        with located(node.span):
            return {_coefficient(inside, equations): Fraction(1)}

    try:
        left, right = (linear(side, scope, leaf, _VALUE) for side in (text.left, text.right))
    except NotLinear as error:
        hint = "simeq takes weighted sums of coefficients; write b[1,2]/b[1,3] = 2 as b[1,2] = 2*b[1,3]"
        raise SimeqError("this restriction is not linear", error.diagnostics[0].span, hint) from None
    weights = combined([left, combined([right], -1)], 1)
    value = -weights.pop(_VALUE, Fraction(0))
    if not weights:
        raise SimeqError("this restricts no coefficient", text.span)
    return Restriction(weights, value, text.span)


def _coefficient(inside: str, equations: Sequence[Equation]) -> int:
    parts = re.fullmatch(r"(`[^`]*`\s*|[^,`]*),(.*)", inside.strip())
    if parts is None and len(equations) > 1:
        raise SimeqError("in a system a coefficient needs its equation", hint="write b[EQUATION,TERM]")
    number = find_equation(parts[1].strip().strip("`"), equations) if parts else 0
    before = sum(len(equation.terms) for equation in equations[:number])
    return before + _term((parts[2] if parts else inside).strip(), equations[number])


def _term(key: str, equation: Equation) -> int:
    names = [term.name for term in equation.terms]
    if re.fullmatch(r"[0-9]{1,9}", key):
        if not 1 <= int(key) <= len(names):
            message = f"equation {equation.name} has {counted(len(names), 'coefficient')}, numbered from 1"
            raise SimeqError(message, hint=f"they are {listing(names)}")
        return int(key) - 1
    plain = [_plain(name) for name in names]
    if key.strip("`") in names:
        return names.index(key.strip("`"))
    if _plain(key) in plain:
        return plain.index(_plain(key))
    hint = did_you_mean(key, names) or f"its terms are {listing(names)}"
    raise SimeqError(f"equation {equation.name} has no term '{key}'", hint=hint)


def _plain(term: str) -> str:
    """One spelling for `P(-1)` and `P_1`, and for `(Z - w)` and `Z-w`."""
    return re.sub(r"[()]", "", re.sub(r"\(-([0-9]+)\)", r"_\1", re.sub(r"[\s`]", "", term)))
