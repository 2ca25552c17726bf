"""Estimates with their standard errors, ratios, p-values and intervals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.inference.distributions import two_sided_critical, two_sided_p
from simeq_cli.options import Options


class Coefficient(NamedTuple):
    """A coefficient or a derived quantity. If restrictions fix it, its error is 0 and it has no test."""

    name: str
    estimate: float
    std_error: float
    statistic: float | None
    p_value: float | None
    ci_low: float
    ci_high: float

    def without_test(self) -> Coefficient:
        """For one whose standard error is only rounding error."""
        return self._replace(statistic=None, p_value=None)


def coefficient_table(
    names: Sequence[str], estimates: Floats, std_errors: Floats, df: int, options: Options
) -> list[Coefficient]:
    """A row for each name. `options` says if the ratios are normal, or t with `df` degrees of freedom."""
    t_df = df if options.dist == "t" else None
    critical = two_sided_critical(options.coverage, t_df)
    rows = []
    for name, estimate, std_error in zip(names, estimates.tolist(), std_errors.tolist(), strict=True):
        ratio = estimate / std_error if std_error > 0 else None
        p_value = None if ratio is None else two_sided_p(ratio, t_df)
        margin = critical * std_error
        rows.append(
            Coefficient(name, estimate, std_error, ratio, p_value, estimate - margin, estimate + margin)
        )
    return rows


def with_intervals(rows: Sequence[Coefficient], low: Floats, high: Floats) -> list[Coefficient]:
    """The same rows with other intervals, such as a bootstrap's."""
    ends = np.column_stack([low, high]).tolist()
    return [row._replace(ci_low=pair[0], ci_high=pair[1]) for row, pair in zip(rows, ends, strict=True)]
