"""The rows whose label names a statistic of the other rows, and whose numbers bear that out."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.summary_rows import agree

_WORDS = {
    "total": r"(?:grand |gran |sub[- ]?)?total(?:s|es)?|sumas?|sum",
    "mean": r"mean|average|avg\.?|medias?|promedio",
    "median": r"mediana?",
    "variance": r"variance|varianza",
    "count": r"count|recuento|^n$",
    "max": r"m[aá]x(?:imum|imo|\.)?",
    "min": r"m[ií]n(?:imum|imo|\.)?",
    "sd": r"s\.d\.|^sd$|std\.?|(?:std?\.?|standard) ?dev(?:iation|\.)?"
    r"|desv(?:iaci[oó]n|\.)? ?(?:t[ií]p(?:ica|\.)?|est(?:[aá]ndar|\.)?)",
}
_ANY = "|".join(f"(?P<{name}>{words})" for name, words in _WORDS.items())
_SPAN = r"\(?\d{4}(?: ?(?:[-–/]|a|to) ?\d{2,4})?\)?"
# The whole label, as against a word that a name such as Total SA may have too.
SUMMARY_LABEL = re.compile(rf"(?:{_ANY})(?: general| {_SPAN})?:?", re.IGNORECASE)
SUMMARY_WORD = re.compile(rf"(?<!\w)(?:{_ANY})(?!\w)", re.IGNORECASE)
TOTAL_WORD = re.compile(rf"(?<!\w)(?:{_WORDS['total']})(?!\w)", re.IGNORECASE)
# A sector, a person, North, South Dakota.
EVERYDAY_LABELS = frozenset(("media", "medias", "suma", "max", "min", "count", "n", "sd"))

_CLOSE = 0.05  # in standard deviations
_JUDGED_ROWS = 30  # of those with one label
_MOST_LABELS = 200


def labelled_summaries(labels: Sequence[str], table: Floats, is_whole: bool = True) -> list[int]:
    """The rows that are about what their labels say. `is_whole` is false if more rows follow these."""
    named = {label: str(word.lastgroup) for label in set(labels) if (word := SUMMARY_WORD.search(label))}
    if not named:
        return []
    places = defaultdict(list)
    for row, label in enumerate(labels):
        places[label].append(row)
    plain = np.array([label not in named for label in labels])
    if np.count_nonzero(plain) < 2:
        return []
    first, last = np.flatnonzero(plain)[[0, -1]]
    at_ends = {named[label] for label in (*labels[:first], *(labels[last + 1 :] if is_whole else ()))}
    found: list[int] = []
    for label in sorted(named, key=lambda label: -places[label][-1])[:_MOST_LABELS]:
        rows = places[label]
        statistic = named[label]
        # An average may be weighted, and a total's terms unknown. But Total Bran amid the rows is a name.
        is_name = len(rows) == 1 and statistic not in at_ends and not SUMMARY_LABEL.fullmatch(label)
        loosely = label.lower() not in EVERYDAY_LABELS and not (statistic == "total" and is_name)
        others = [at for other, at in places.items() if other not in named] if len(rows) > 1 else []
        judged = rows[:_JUDGED_ROWS]
        for terms in _possible_terms(judged, plain, others):
            if _are_about(statistic, table[judged], [table[some] for some in terms], loosely):
                found += rows
                break
    # Under one summary, the rest of the block are summaries too.
    closing = [row for row in found if row > last and len(places[labels[row]]) == 1]
    return sorted({*found, *range(min(closing, default=len(labels)), len(labels))})


def _possible_terms(rows: list[int], plain: Flags, others: list[list[int]]) -> Iterator[list[list[int]]]:
    """For each row: all plain rows, or in a panel those of its period; the run above; the run below."""
    if len(rows) == 1:
        yield [np.flatnonzero(plain).tolist()]
    else:
        yield [[at[turn] for at in others if turn < len(at)] for turn in range(len(rows))]
    edges = np.flatnonzero(np.diff(plain, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    after = np.searchsorted(starts, rows)
    for runs in after - 1, after:
        if runs[0] >= 0 and runs[-1] < len(starts) and len(set(runs.tolist())) == len(rows):
            yield [list(range(starts[run], ends[run])) for run in runs]


def _are_about(statistic: str, rows: Floats, terms: list[Floats], loosely: bool) -> bool:
    """Whether most columns hold the statistic, in nearly all of the rows."""
    with np.errstate(all="ignore"):
        if statistic == "total":
            sums = np.array([np.nansum(some, axis=0) if len(some) > 1 else 0 * rows[0] for some in terms])
            if (agree(rows, sums).mean(axis=0) >= 0.8).any():
                return True
        # The total of a rate is its average.
        readings = (statistic, "mean") if statistic == "total" else (statistic,)
        verdicts = []
        for column in range(rows.shape[1]):
            pairs = [(row[column], some[:, column]) for row, some in zip(rows, terms, strict=True)]
            pairs = [(value, some[~np.isnan(some)]) for value, some in pairs if not np.isnan(value)]
            if pairs := [(value, some) for value, some in pairs if len(some) > 1]:
                shares = (np.mean([_is_about(one, *pair, loosely) for pair in pairs]) for one in readings)
                verdicts.append(max(shares) >= 0.8)
    return bool(2 * sum(verdicts) > len(verdicts))


def _is_about(statistic: str, value: float, terms: Floats, loosely: bool) -> bool:
    spread = terms.std(ddof=1)
    if statistic == "total":
        # Some of its terms may be absent, or be there twice, as regions and as their provinces.
        is_sum = abs(value - terms.sum()) <= 1e-3 * abs(value) and abs(value) > np.abs(terms).max()
        return bool(is_sum or (loosely and abs(value) > 1.5 * np.abs(terms).max()))
    if statistic in ("mean", "median"):
        centre = terms.mean() if statistic == "mean" else np.median(terms)
        return bool(abs(value - centre) <= (1 if loosely else _CLOSE) * spread)
    if statistic in ("sd", "variance"):
        given = value if statistic == "sd" else np.sqrt(value)
        return bool((1 - _CLOSE) * terms.std() <= given <= (1 + _CLOSE) * spread)
    if statistic == "count":
        return bool(value == len(terms))
    extreme = terms.max() if statistic == "max" else terms.min()
    return bool(abs(value - extreme) <= 1e-3 * abs(value) and len(np.unique(terms)) > 2)
