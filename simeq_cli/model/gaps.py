"""Checks the identities against the data."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Weights
from simeq_cli.model.structure import identity_weights


def identity_gaps(model: Model, sample: Sample) -> list[Diagnostic]:
    hint = "check the identity and the data; FIML and forecasts take it to hold exactly"
    return [
        Diagnostic(
            f"the identity for {identity.variable} does not hold in the data: {gap}", identity.span, hint
        )
        for identity in model.identities
        if (gap := _gap(identity_weights(identity), sample))
    ]


def _gap(weights: Weights, sample: Sample) -> str | None:
    if sample.rows is None:
        size = np.linalg.norm(sample.combination(weights))
        scale = linalg.norms(sample.vectors(list(weights))) @ [abs(float(w)) for w in weights.values()]
        return (
            f"the gap's root mean square is {size / np.sqrt(sample.nobs):.3g}"
            if size > linalg.IDENTITY_GAP * scale
            else None
        )
    columns, index, timeline, _ = sample.rows
    gaps, scales = np.zeros((2, sample.nobs))
    for name, weight in weights.items():
        term = float(weight) * columns[sample.names.index(name)][index]
        gaps += term
        scales += np.abs(term)
    failing = np.flatnonzero(np.abs(gaps) > linalg.IDENTITY_GAP * scales)
    if not len(failing):
        return None
    worst = failing[np.argmax(np.abs(gaps[failing]))]
    place = ("row " if timeline.kind == "undated" else "") + timeline.label(int(index[worst]))
    return f"the left side less the right is {gaps[worst]:.3g} in {place}" + (
        f", the largest of {len(failing)} gaps" if len(failing) > 1 else ""
    )
