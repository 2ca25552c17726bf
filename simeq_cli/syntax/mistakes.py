"""A syntax error in the user's terms."""

from __future__ import annotations

import re

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, Text, _

_FORMS = {
    "identity": "identity X = C + I + G",
    "endog": "endog C I Y",
    "instr": "instr const G T K(-1)",
    "ols": "ols y const x1 x2",
    "tsls": "tsls y const x w ; const z w",
    "wls": "wls w y const x",
    "series": "series z = x + y",
    "genr": "genr z = x + y",
    "scalar": "scalar k = 2",
    "matrix": "matrix m = {1, 2; 3, 4}",
    "list": "list L = x1 x2 x3",
    "smpl": "smpl x > 0 --restrict",
    "loop": "loop i = 1..10",
    "function": "function scalar f (series x, scalar k[1])",
    "printf": 'printf "%g\\n", x',
    "restriction": "b[1,2] - 2*b[2,2] = 0",
    "scenario": "G = G + 1 from 1933 to 1936",
}
_WITH_TERMS = ("equation", "endog", "instr", "ols", "tsls", "wls")
_NAME = r"[^\W\d]\w*"
_WRITTEN_COEFFICIENT = r"(?:[cC]\([0-9]+\)|[\w.]+)"  # a1, 0.5, or EViews' c(1)
_BRACKETS = ("()", "[]", "{}")


def explain_mistake(text: str, position: int, line: Span, rule: str) -> SimeqError:
    """The error for a statement that stops making sense at `position`."""
    keyword = rule
    if rule == "statement":
        keyword = "".join(re.sub(r'^(catch\s+)?((\w+|"[^"]*")\s*<-)?', "", text).split()[:1])
    found = re.match(r"--[\w-]+|[$@]?[\w.]+|\S?", text[position:])
    word = found[0] if found else ""
    span = Span(line.source, line.start + position, line.start + position + len(word))
    if rule == "restriction" and re.search("[<>!=]=|[<>]", text):
        message = Message("inequality", "a restriction is an equality, written with one '='")
        return SimeqError(message, line, _usual_form(keyword))
    if not word:
        return _unfinished(text, span, keyword)
    if word in '"`' and text.count(word) % 2:
        return _never_closed(word, word, span)
    hint = _hint_in_terms(text, position, word, keyword) if keyword in _WITH_TERMS else None
    hint = hint or _hint(text, position, word, keyword) or _usual_form(keyword)
    return SimeqError(Message("unexpected", "unexpected '{text}'", text=word[:40]), span, hint)


def equation_line(formula: str) -> str | None:
    """The `equation` line for a textbook's `C = a0 + a1*P + u`, if the formula has that form."""
    left, _sign, right = formula.partition("=")
    if not re.search(r"[+*]|-(?![^()]*\))", right):
        return None  # in `C = const P` no name is a coefficient
    terms = []
    parts = [part.strip() for part in re.split(r"[-+](?![^()]*\))", right) if part.strip()]
    for position, part in enumerate(parts):
        if product := re.fullmatch(rf"{_WRITTEN_COEFFICIENT}\s*[*\s]\s*(\S.*)", part):
            terms.append(product[1])
        elif not re.fullmatch(_WRITTEN_COEFFICIENT, part):
            return None
        elif position == 0:
            terms.append("const")
        elif position < len(parts) - 1:
            return None
    if len(terms) < 1 + (terms[:1] == ["const"]) or not left.strip():
        return None
    return " ".join(["equation", left.strip(), *terms])


def _usual_form(keyword: str) -> Text | None:
    if keyword == "equation":
        return _("list the dependent variable, then the regressors, with no '=' or '+': equation C const P")
    return _("write it as: {form}", form=_FORMS[keyword]) if keyword in _FORMS else None


def _unfinished(text: str, span: Span, keyword: str) -> SimeqError:
    for pair in _BRACKETS:
        if text.count(pair[0]) > text.count(pair[1]):
            return _never_closed(pair[0], pair[1], span)
    return SimeqError(Message("short-line", "the line ends too soon"), span, _usual_form(keyword))


def _never_closed(opening: str, closing: str, span: Span) -> SimeqError:
    message = Message("unclosed-bracket", "a '{sign}' is never closed", sign=opening)
    return SimeqError(message, span, _("add the missing '{sign}'", sign=closing))


def _hint_in_terms(text: str, position: int, word: str, keyword: str) -> Text | None:
    before, rest = text[:position], text[position:]
    if before.count("(") != before.count(")"):
        return None
    if (
        word == "="
        and keyword == "equation"
        and "^" not in rest
        and (form := equation_line(text.removeprefix("equation")))
    ):
        return _("list the variables without their coefficients: {form}", form=form)
    if word == "=" and keyword == "equation" and re.search(r"\^\s*[^\W\d]", rest):
        return _(
            "equations must be linear in their coefficients; take logs, as in: equation log(y) const log(x)"
        )
    left = re.search(rf"({_NAME})\s*$", before)
    if left is None or left[1] == keyword:
        return None
    if lag := re.match(r"-\s*([0-9]+)\b", rest):
        return _("a lag goes in brackets: {term}", term=f"{left[1]}(-{lag[1]})")
    if rest.startswith("- "):
        return _("(P - G) is one term; to take variables out of a list, first write: list M = L - P")
    if (right := re.match(rf"([-+/^])({_NAME}|[0-9]+)", rest)) and not before.endswith(" "):
        term = f"({left[1]} {right[1]} {right[2]})"
        return _(
            "put an expression in brackets, as in {term}; separate terms have spaces between them", term=term
        )
    return None


def _hint(text: str, position: int, word: str, keyword: str) -> Text | None:
    if word == ")" and text.count("(") < text.count(")"):
        return _("it closes no '('")
    is_second_sign = keyword in ("series", "genr", "scalar") and "=" in text[:position]
    if word == "=" and (keyword in ("smpl", "if", "elif") or is_second_sign):
        return _("to compare, write '=='")
    if word == "," and re.search(r"\d,\d", text[max(position - 1, 0) : position + 2]):
        return _("in a script, numbers take a decimal point")
    if word == "&":
        return _("write '&&' for and, '||' for or")
    if word.startswith("@") and word[1:]:
        return _("there is no string named {name}", name=word[1:])
    if re.match(r"[\d.]+[^\W\d]", word):
        return _("write a product with '*', and put a name that starts with a digit in `backquotes`")
    if not keyword.islower() and (form := equation_line(text)):
        return _("an equation to estimate lists only its variables: {form}", form=form)
    return None
