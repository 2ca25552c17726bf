"""The one place where a figure is rounded for reading."""

from __future__ import annotations

from simeq_cli.report.blocks import Number

MISSING = "NA"
_RATIO_DIGITS = 4
_SMALLEST_FIXED_P = 1e-4
_LARGEST_EXACT_COUNT = 1e15
_FEWEST_DECIMALS_OF_P = 3


def is_count(number: Number) -> bool:
    """Whether `number` is a whole one that is shown in full, with no decimal point."""
    value = number.value
    return (
        number.kind == "plain" and value is not None and abs(value) < _LARGEST_EXACT_COUNT and not value % 1
    )


def rounded(number: Number, digits: int) -> str:
    """The figure alone, without its brackets and stars."""
    value, kind = number.value, number.kind
    if value is None or value != value:
        return MISSING
    value += 0.0  # turns -0.0 into 0.0
    if number.decimals is not None and kind != "plain" and abs(value) < _LARGEST_EXACT_COUNT:
        return _fixed_p(value, number.decimals) if kind == "p" else f"{value:.{number.decimals}f}"
    if kind == "p":
        return f"{value:.2e}" if 0 < abs(value) < _SMALLEST_FIXED_P else f"{value:.4f}"
    if kind == "plain":
        return f"{value:.0f}" if is_count(number) else f"{value:.{digits}g}"
    text = f"{value:#.{digits if kind == 'value' else _RATIO_DIGITS}g}"
    return text.replace(".e", "e").rstrip(".")


def _fixed_p(p_value: float, decimals: int) -> str:
    """With enough places to read it against 0.05 and 0.01, and never as zero."""
    places = max(decimals, _FEWEST_DECIMALS_OF_P)
    smallest = 10.0**-places
    return f"<{smallest:.{places}f}" if p_value < smallest else f"{p_value:.{places}f}"


def split_at_point(number: Number, digits: int) -> tuple[str, str]:
    """What stands before the decimal point, and the rest, brackets included."""
    text = rounded(number, digits)
    point = text.find(".")
    if point < 0:
        point = text.find("e") if "e" in text else len(text)
    return number.brackets[:1] + text[:point], text[point:] + number.brackets[1:]
