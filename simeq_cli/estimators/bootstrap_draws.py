"""The coefficients of a bootstrap's replications, and the errors and intervals that follow from them."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.messages import Text, _

Scheme = Literal["rows", "clusters", "wild", "residuals", "wild residuals"]


class Spread(NamedTuple):
    """Standard errors, and the ends of the percentile intervals. Each has the shape of the estimates."""

    std_errors: Floats
    low: Floats
    high: Floats


class BootstrapDraws(NamedTuple):
    """`coefficients` is replications × coefficients, without the replications that failed."""

    scheme: Scheme
    seed: int
    coefficients: Floats
    failed: int
    widening: float = 1.0  # of the intervals: Student's critical value over the normal one, for few clusters

    def spread(self, values: Floats, estimates: Floats, coverage: float) -> Spread:
        """The errors and intervals of any figures that are functions of the coefficients.

        `values` holds the figures at each row of `coefficients`, along its first axis. `estimates` holds
        them at the sample's own estimates. A figure that is not finite in some replication gets NaN.
        See Efron and Tibshirani (1993), An Introduction to the Bootstrap, chapters 6 and 13.
        """
        tail = (1 - coverage) / 2
        with np.errstate(over="ignore", invalid="ignore"):
            deviations = values - estimates
            # Weibull's rule takes the (B + 1)α-th of B values, so that 999 draws give the 25th and 975th.
            below, above = self.widening * np.quantile(deviations, [tail, 1 - tail], axis=0, method="weibull")
            return Spread(np.std(deviations, axis=0, ddof=1), estimates + below, estimates + above)

    @property
    def description(self) -> Text:
        """For a printout's line of conventions."""
        draws, seed = len(self.coefficients), self.seed
        if self.scheme == "rows":
            return _("bootstrap of the rows ({draws} draws, seed {seed})", draws=draws, seed=seed)
        if self.scheme == "clusters":
            return _("bootstrap of the clusters ({draws} draws, seed {seed})", draws=draws, seed=seed)
        if self.scheme == "wild":
            return _("wild bootstrap of the clusters ({draws} draws, seed {seed})", draws=draws, seed=seed)
        if self.scheme == "wild residuals":
            return _("wild bootstrap of the residuals ({draws} draws, seed {seed})", draws=draws, seed=seed)
        return _("bootstrap of the residuals ({draws} draws, seed {seed})", draws=draws, seed=seed)

    def record(self) -> dict[str, object]:
        """For JSON, as `conventions.bootstrap`."""
        draws = len(self.coefficients) + self.failed
        return {"scheme": self.scheme, "draws": draws, "failed": self.failed, "seed": self.seed}
