"""A syntax error in the user's terms."""

from __future__ import annotations

import re

from simeq_cli.errors import SimeqError, Span
from simeq_cli.syntax.unsupported import check_function, unsupported

_FORMS = {
    "equation": "list the dependent variable, then the regressors, with no '=' or '+': equation C const P",
    "identity": "write it as: identity X = C + I + G",
    "endog": "list the variables with spaces between them: endog C I Y",
    "instr": "list the variables with spaces between them: instr const G T K(-1)",
    "ols": "write it as: ols y const x1 x2",
    "tsls": "write it as: tsls y const x w ; const z w",
    "series": "write it as: series name = expression",
    "genr": "write it as: genr name = expression",
    "scalar": "write it as: scalar name = expression",
    "list": "write it as: list name = x1 x2 x3",
    "smpl": "write it as: smpl 1921 1941, or as: smpl x > 0 --restrict",
    "restriction": "write it as: b[1,2] - 2*b[2,2] = 0",
    "scenario": "write it as: G = G + 1 from 1933 to 1936",
}
_WITH_LISTS = (
    "equation",
    "endog",
    "instr",
    "ols",
    "tsls",
    "list",
    "logs",
    "lags",
    "diff",
    "ldiff",
    "sdiff",
    "square",
)
_NAME_THEM = "name each variable; a product of two is written (P*G)"


def explain_mistake(text: str, position: int, line: Span, rule: str) -> SimeqError:
    """The error for a statement that stops making sense at `position`."""
    keyword = text.split()[0] if rule == "statement" else rule
    hint = _FORMS.get(keyword)
    found = re.match(r"--[\w-]+|[$@]?[\w.]+|\S?", text[position:])
    word = found[0] if found else ""
    span = Span(line.source, line.start + position, line.start + position + len(word))
    if rule == "restriction" and re.search("[<>!=]=|[<>]", text):
        return SimeqError("a restriction is an equality, written with one '='", line, hint)
    if not word:
        if text.count("(") > text.count(")"):
            return SimeqError("a '(' is never closed", span, "add the missing ')'")
        return SimeqError("the line ends too soon", span, hint)
    if word in '"`' and text.count(word) % 2:
        return SimeqError(f"this {word} is never closed", span, f"add the missing {word}")
    if word[0] in "$@" and word[1:]:
        hint = "a script cannot use the results of an estimate" if word[0] == "$" else "write the text out"
        return unsupported(f"'{word[:40]}'", span, hint)
    if rule == "statement" and (error := _gretl_only(text, position, line)):
        return error
    if word == ")":
        hint = "it closes no '('" if text.count("(") < text.count(")") else hint
    elif word == "=" and (keyword == "smpl" or (keyword in ("series", "genr") and "=" in text[:position])):
        hint = "to compare, write '=='"
    elif word == "," and re.search(r"\d,\d", text[max(position - 1, 0) : position + 2]):
        hint = "in a script, numbers take a decimal point"
    elif word in "&|":
        hint = "write '&&' for and, '||' for or"
    elif re.match(r"[\d.]+[^\W\d]", word):
        hint = "write a product with '*', and put a name that starts with a digit in `backquotes`"
    return SimeqError(f"unexpected '{word[:40]}'", span, hint)


def _gretl_only(text: str, position: int, line: Span) -> SimeqError | None:
    """The error for a statement that gretl might read past `position`."""

    def place(start: int, end: int) -> Span:
        return Span(line.source, line.start + start, line.start + end)

    rest, before = text[position:], text[:position]
    if call := re.search(r"\b(\w+)\([^()]*$", before):
        check_function(call[1], place(*call.span(1)))
    keyword = re.sub(r'^(\w+|"[^"]*")\s*<-', "", text).split()[:1]
    if keyword == ["list"] and "=" not in before:
        if action := re.fullmatch(r"list\s+(?:(print)\s+\w+|\w+\s+(print|delete))", text):
            return unsupported(f"'list … {action[1] or action[2]}'", line, "leave this line out")
    elif keyword and keyword[0] in _WITH_LISTS and before.count("(") == before.count(")"):
        for item in re.finditer(r"[^\s;=]+", text):
            if item.start() <= position < item.end():
                if re.fullmatch(r"\w+\.\.\w+", item[0]):
                    return unsupported("ranges of variables", place(*item.span()), "name each variable")
                if re.fullmatch(r"(?!\d)[\w*?]+", item[0]) and rest[0] in "*?":
                    return unsupported("wildcards in a list", place(*item.span()), _NAME_THEM)
        if operator := re.match(r"\|\||&&|\^" if keyword == ["list"] else r"-(?=\s)", rest):
            hint = "`list M = A B` joins lists, `list M = A - B` subtracts one, and (P - G) is one term"
            return unsupported(f"'{operator[0]}' here", place(position, position + operator.end()), hint)
    elif rest[0] == "{" or (rest[0] == "[" and "=" in before):
        return unsupported("matrices and subscripts", place(position, position + 1))
    return None
