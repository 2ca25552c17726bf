"""A forecast's errors and intervals: from its linearisation, or from draws."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.dynamics.draws import Sampling, Simulated, draw, summarised
from simeq_cli.dynamics.linearisation import forecast_errors
from simeq_cli.dynamics.simulation import Simulator
from simeq_cli.dynamics.solution import error_root
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.script.analysis.experiments import Solvable

_MOST_DRAWS = 1_000_000
_MOST_CELLS = 100_000_000  # dates × variables × draws


def read_sampling(
    model: Model, draws: int | None, seed: int | None, disturbances: str | None
) -> Sampling | None:
    """What the flags of a stochastic simulation ask for; None without `draws`."""
    if disturbances not in (None, "resampled", "normal"):
        raise OptionError(Message("bad-disturbances", "--disturbances must be resampled or normal"))
    if draws is None:
        if seed is not None or disturbances is not None:
            message = Message("needs-draws", "--seed and --disturbances go with --draws")
            raise OptionError(message, hint=_("add, for example, --draws 1000"))
        return None
    if not 2 <= draws <= _MOST_DRAWS:
        raise OptionError(Message("bad-draws", "--draws must lie between 2 and {limit}", limit=_MOST_DRAWS))
    if seed is not None and seed < 0:
        raise OptionError(Message("bad-seed", "--seed must not be negative"))
    if not model.equations:
        message = Message(
            "nothing-to-draw", "a model of identities alone has no disturbances or estimates to draw"
        )
        raise SimeqError(message, hint=_("leave out --draws"))
    return Sampling(draws, seed or 0, disturbances or "resampled")


def normal_intervals(solvable: Solvable, simulator: Simulator, path: Floats) -> tuple[Floats, Floats, Floats]:
    """The standard errors from the disturbances alone, and the ends of the intervals."""
    values, estimate = path[:, :, 0], solvable.estimate
    if estimate is None:
        unknown = np.full(values.shape, np.nan)
        return unknown, unknown, unknown
    errors = forecast_errors(simulator, path, solvable.coefficients, error_root(estimate.fitted))
    margins = two_sided_critical(estimate.options.coverage, None) * errors
    with np.errstate(invalid="ignore"):
        return errors, values - margins, values + margins


def simulate(
    solvable: Solvable, sampling: Sampling, paths: list[tuple[Simulator, Floats]], columns: list[int]
) -> Simulated:
    """`paths` holds the forecast and then, under a scenario, the baseline. Both get the same draws."""
    estimate, (simulator, path) = solvable.estimate, paths[0]
    assert estimate is not None
    if path.size * sampling.draws > _MOST_CELLS:
        message = Message(
            "limit", "the draws would fill more than {limit:,} cells, the limit", limit=_MOST_CELLS
        )
        raise SimeqError(message, hint=_("ask for fewer draws or fewer dates"))
    coefficients, disturbances = draw(estimate.fitted, sampling, len(path))
    drawn, is_solved = [], np.ones(sampling.draws, dtype=bool)
    for solver, central in paths:
        solved = solver.solve(coefficients, disturbances, central[:, :, 0], strict=False)
        is_solved &= (np.isfinite(solved) | np.isnan(central)).all(axis=(0, 1))
        drawn.append(
            solved[np.ix_(np.flatnonzero(simulator.schedule.forecast_rows.shown), np.array(columns))]
        )
    failed = int((~is_solved).sum())
    if sampling.draws - failed < 2:
        message = Message(
            "failed-draws",
            "{failed} of the {draws} draws have no solution",
            failed=failed,
            draws=sampling.draws,
        )
        raise SimeqError(message, hint=_("shorten the forecast, or leave out --draws"))
    if failed:
        message = Message(
            "failed-draws",
            "draws with no solution are left out: {failed} of {draws}; the bands may be too narrow",
            failed=failed,
            draws=sampling.draws,
        )
        hint = _("a draw fails where, say, a variable under a logarithm falls below zero")
        solvable.warnings.append(Diagnostic(message, hint=hint))
    scenario, *baseline = (values[:, :, is_solved] for values in drawn)
    return summarised(sampling, scenario, baseline[0] if baseline else None, estimate.options.coverage)
