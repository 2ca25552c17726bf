"""Checks the identities against the data."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Message, Text, _
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Weights
from simeq_cli.model.structure import identity_weights


def identity_gaps(model: Model, sample: Sample) -> list[Diagnostic]:
    """A warning for each identity whose two sides differ in the sample by more than rounding."""
    hint = _("check the identity and the data; FIML and forecasts take it to hold exactly")
    measure = _overall_gap if sample.rows is None else _largest_gap
    warnings = []
    for identity in model.identities:
        gap = measure(identity_weights(identity), sample)
        if gap is not None:
            message = Message(
                "identity-gap",
                "the identity for {variable} does not hold in the data: {gap}",
                variable=identity.variable,
                gap=gap,
            )
            warnings.append(Diagnostic(message, identity.span, hint))
    return warnings


def _overall_gap(weights: Weights, sample: Sample) -> Text | None:
    """For a table of cross-products, which cannot say in which row the gap lies."""
    size = np.linalg.norm(sample.combination(weights))
    scale = linalg.norms(sample.vectors(list(weights))) @ [abs(float(w)) for w in weights.values()]
    if size <= linalg.IDENTITY_GAP * scale:
        return None
    return _("the gap's root mean square is {size:.3g}", size=size / np.sqrt(sample.nobs))


def _largest_gap(weights: Weights, sample: Sample) -> Text | None:
    rows = sample.rows
    assert rows is not None
    gaps, scales = np.zeros((2, sample.nobs))
    for name, weight in weights.items():
        term = float(weight) * rows.columns[sample.names.index(name)][rows.positions]
        gaps += term
        scales += np.abs(term)
    failing = np.flatnonzero(np.abs(gaps) > linalg.IDENTITY_GAP * scales)
    if not len(failing):
        return None
    worst = failing[np.argmax(np.abs(gaps[failing]))]
    label = rows.timeline.label(int(rows.positions[worst]))
    place = _("row {number}", number=label) if rows.timeline.kind == "undated" else label
    if len(failing) == 1:
        return _("the left side less the right is {gap:.3g} in {place}", gap=gaps[worst], place=place)
    return _(
        "the left side less the right is {gap:.3g} in {place}, the largest of {count} gaps",
        gap=gaps[worst],
        place=place,
        count=len(failing),
    )
