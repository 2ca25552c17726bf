"""Text as a terminal shows it: harmless, measured in cells, and wrapped."""

from __future__ import annotations

import re
from unicodedata import category

from simeq_cli.messages import Words

_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and in Indic scripts
# Latin and Greek letters and simeq's symbols, which can be measured without importing rich.
_ONE_CELL_EACH = re.compile("[ -~\u00a0-\u00ac\u00ae-\u024f\u0391-\u03c9†–−…⁻]*")
_ASCII_SPELLINGS = {
    "χ²": "Chi-square",
    "R²": "R-squared",
    "⁻¹": "^-1",
    "²": "^2",
    "α": "alpha",
    "κ": "kappa",
    "λ": "lambda",
    "σ": "sigma",
    "Γ": "Gamma",
    "Δ": "Delta",
    "Φ": "Phi",
    "Π": "Pi",
    "Σ": "Sigma",
    "Ω": "Omega",
    "×": "x",
    "−": "-",
    "–": "-",
    "·": ".",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "±": "+/-",
    "∞": "inf",
    "∪": "U",
    "√": "sqrt",
    "…": "...",
    "†": "(+)",
}


def visible(words: Words) -> str:
    """`words` with their control characters spelt out, so that none can act on a terminal."""
    text = str(words)
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or char in _JOINERS or category(char) == "Zs" else ascii(char)[1:-1]
        for char in text
    )


def spell_symbols(text: str) -> str:
    """`text` with simeq's own symbols in ASCII. Other letters, which are the user's, stay."""
    if text.isascii():
        return text
    return re.sub("|".join(_ASCII_SPELLINGS), lambda match: _ASCII_SPELLINGS[match[0]], text)


def cell_width(text: str) -> int:
    """How many cells of a terminal `text` takes."""
    if text.isascii() or _ONE_CELL_EACH.fullmatch(text):
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def pad(text: str, width: int) -> str:
    return text + " " * (width - cell_width(text))


def wrap(text: str, width: int, hang: int = 0) -> list[str]:
    """Break at spaces only, so that no number or name is cut; later lines are indented by `hang` more."""
    if cell_width(text) <= width:
        return [text]
    indent = " " * (len(text) - len(text.lstrip(" ")) + hang)
    lines: list[str] = []
    line = ""
    for gap, word in re.findall("( *)([^ ]+)", text):
        if line and cell_width(line + gap + word) > width:
            lines.append(line)
            line = indent + word
        else:
            line += gap + word
    return [*lines, line]
