"""Any text as ASCII that pdflatex sets with its default fonts and no packages."""

from __future__ import annotations

import re
import unicodedata

_SPELLINGS = {
    **{char: "\\" + char for char in "&%$#_{}"},
    # A bracket or star that opens a row would be read as an argument of the \\ before it.
    **{char: "{" + char + "}" for char in "[]*"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"$\backslash$",
    "^": r"\^{}",
    "~": r"\~{}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "\u00a0": "~",
    "−": "$-$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≠": r"$\neq$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "∪": r"$\cup$",
    "⊗": r"$\otimes$",
    "√": r"$\surd$",
    "→": r"$\rightarrow$",
    "°": r"$^\circ$",
    "µ": r"$\mu$",
    "ς": r"$\varsigma$",
    "…": r"\ldots{}",
    "–": "--{}",
    "—": "---{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "†": r"\dag{}",
    "ª": r"\textsuperscript{a}",
    "º": r"\textsuperscript{o}",
    "«": "{``}",
    "»": "{''}",
    "¿": "{?`}",
    "¡": "{!`}",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    **{
        char: f"\\{name}{{}}"
        for char, name in zip(
            "ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True
        )
    },
    # TeX has no names for the Greek letters that look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_LIGATURE = re.compile(r"([-'])(?=\1)")
_MINUS = re.compile(r"(?<![^ (\[])-(?=[\d. ])")
_SPECIAL = re.compile(r"[^ -~]|[&%$#_{}\[\]*<>|\\^~`\"]")


def escaped(text: str) -> str:
    """`text` for running type, with true minus signs and no ligatures of dashes or quotes."""
    text = _MINUS.sub("−", unicodedata.normalize("NFC", text))
    pieces = _LIGATURE.sub("\\1\n", text).split("\n")
    return "{}".join(_SPECIAL.sub(lambda match: _spelt(match[0]), piece) for piece in pieces)


def typewritten(line: str) -> str:
    """A line for the typewriter font, in which every character and space keeps its column."""

    def spelt(match: re.Match[str]) -> str:
        char = match[0]
        return f"\\symbol{{{ord(char)}}}" if char.isascii() else _spelt(char)

    return _SPECIAL.sub(spelt, unicodedata.normalize("NFC", line)).replace(" ", "~")


def _spelt(char: str) -> str:
    if char in _SPELLINGS:
        return _SPELLINGS[char]
    if "α" <= char <= "ω" or "Α" <= char <= "Ω":
        name = unicodedata.name(char, "").rpartition(" ")[2].replace("LAMDA", "LAMBDA")
        if name:
            return f"$\\{name.lower() if char.islower() else name.title()}$"
    base, *marks = list(unicodedata.normalize("NFKD", char))
    form = unicodedata.decomposition(char)
    if form.startswith(("<super>", "<sub>")) and not marks and (base.isascii() or base == "−"):
        return f"${{}}{'^' if form.startswith('<super>') else '_'}{{{base.replace('−', '-')}}}$"
    if base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    # pdflatex stops at a character that it has no font for; its code point at least tells names apart.
    return f"{{[U+{ord(char):04X}]}}"
