"""One system of a script, and all that can be asked of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from simeq_cli.api.keywords import takes_bootstrap, takes_estimation, takes_printout
from simeq_cli.inference.results import Comparison, Estimate
from simeq_cli.model.identification import Identification
from simeq_cli.script.analysis.estimation import COMPARED_METHODS, SystemAnalysis
from simeq_cli.script.plan import Plan, ScriptedSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from simeq_cli.api.keywords import BootstrapKeywords, EstimationKeywords, PrintoutKeywords
    from simeq_cli.classroom.monte_carlo import MonteCarlo
    from simeq_cli.classroom.symbolic import SymbolicForm
    from simeq_cli.dynamics.forecast import Forecast
    from simeq_cli.dynamics.multipliers import Multipliers
    from simeq_cli.dynamics.reduced_form import ReducedForm


class System:
    """A model with its data, as `load` returns it. Each method does the work of the command of its name.

    A `method` is one of "ols", "ils", "2sls", "liml", "fuller", "kclass", "wls", "sur", "3sls", "fiml",
    "gmm" and "auto". The default is the script's own; failing that 2SLS, or OLS if no regressor is
    endogenous. The data are read and factored once, however many methods are then used.

    Nothing is printed. Every result has `warnings`, and bad input raises `SimeqError`.
    """

    def __init__(self, scripted: ScriptedSystem, plan: Plan) -> None:
        self.analysis = SystemAnalysis(scripted, plan)  # not part of the public interface
        self.model = scripted.model

    def identify(self, sigma: str | None = None, *, steps: bool = False) -> Identification:
        """Check each equation's order and rank conditions. No data are needed.

        Args:
            sigma: "diagonal" if the errors of different equations are uncorrelated, which can identify.
            steps: Show each equation's rank matrix, with a determinant that does not vanish.
        """
        return self.analysis.identify(sigma)._replace(steps=steps)

    @takes_printout
    def estimate(self, method: str | None = None, **options: Unpack[PrintoutKeywords]) -> Estimate:
        """Estimate the system by `method`, once it is found to be identified."""
        return self.analysis.estimate(method, **options)

    @takes_printout
    def test(
        self,
        method: str | None = None,
        hypotheses: Sequence[str] | str = (),
        **options: Unpack[PrintoutKeywords],
    ) -> Estimate:
        """Estimate the system by `method`, with every specification test that applies.

        Args:
            hypotheses: Statements such as "b[C,P] = b[I,P]", for one joint Wald test.
        """
        return self.analysis.test(method, hypotheses, **options)

    @takes_printout
    def compare(
        self, methods: Sequence[str] | str = COMPARED_METHODS, **options: Unpack[PrintoutKeywords]
    ) -> Comparison:
        """Estimate the system by each of the `methods`. One that cannot run leaves why in `failures`."""
        return self.analysis.compare(methods, **options)

    @takes_estimation
    def reduced_form(
        self, method: str | None = None, *, symbolic: bool = False, **options: Unpack[EstimationKeywords]
    ) -> ReducedForm | SymbolicForm:
        """B and Γ by `method`, the reduced form that they imply, and the unrestricted one by OLS.

        Args:
            symbolic: Give formulas in the structural coefficients, as a script with no data always does.
        """
        from simeq_cli.script.analysis.solving import reduced_form
        from simeq_cli.script.analysis.steps import has_no_data, symbolic_reduced_form

        if symbolic or has_no_data(self.analysis):
            return symbolic_reduced_form(self.analysis, method, **options)
        return reduced_form(self.analysis, method, **options)

    @takes_bootstrap
    def multipliers(
        self,
        method: str | None = None,
        *,
        horizon: int = 10,
        exogenous: Sequence[str] | str = (),
        endogenous: Sequence[str] | str = (),
        first: int | str | None = None,
        scenarios: Sequence[str] | str = (),
        track: bool = False,
        percent: bool = False,
        **options: Unpack[BootstrapKeywords],
    ) -> Multipliers:
        """The effects over time of one more unit of each exogenous variable, with their standard errors.

        Args:
            horizon: The last period.
            exogenous: The variables to change; all of them by default.
            endogenous: The variables to show; all of them by default.
            first: Take derivatives along the baseline from this date, as a non-linear model needs.
            scenarios: Changes to that baseline, as for `forecast`.
            track: Give every relation the add-factors with which that baseline equals the data.
            percent: Give the effects as percentages of that baseline.
        """
        from simeq_cli.script.analysis.multipliers import multipliers

        return multipliers(
            self.analysis,
            method,
            horizon=horizon,
            exogenous=exogenous,
            endogenous=endogenous,
            first=first,
            scenarios=scenarios,
            track=track,
            percent=percent,
            **options,
        )

    @takes_estimation
    def forecast(
        self,
        method: str | None = None,
        *,
        first: int | str | None = None,
        last: int | str | None = None,
        dynamic: bool = True,
        scenarios: Sequence[str] | str = (),
        endogenous: Sequence[str] | str = (),
        track: bool = False,
        percent: bool = False,
        draws: int | None = None,
        seed: int | None = None,
        disturbances: str | None = None,
        **options: Unpack[EstimationKeywords],
    ) -> Forecast:
        """Solve the model over a range of dates: by default those after the sample, or else the sample.

        Args:
            first: The first date.
            last: The last date, which may lie past the data.
            dynamic: Take the lags of endogenous variables from the solution, rather than from the data.
            scenarios: Lines such as "G = G + 1 from 1933" or "hold r", or names of `scenario` blocks.
            endogenous: The variables to show; all of them by default.
            track: Give every relation the add-factors with which the baseline equals the data.
            percent: Show a scenario's effects as percentages of the baseline.
            draws: Take errors and intervals from this many draws of the disturbances and the coefficients.
            seed: The seed of the random draws. The same seed gives the same result.
            disturbances: "resampled", the default, draws them from the residuals; "normal" does not.
        """
        from simeq_cli.script.analysis.forecasting import forecast

        return forecast(
            self.analysis,
            method,
            first=first,
            last=last,
            dynamic=dynamic,
            scenarios=scenarios,
            endogenous=endogenous,
            track=track,
            percent=percent,
            draws=draws,
            seed=seed,
            disturbances=disturbances,
            **options,
        )

    @takes_estimation
    def montecarlo(
        self,
        methods: Sequence[str] | str = (),
        *,
        draws: int | None = None,
        seed: int | None = None,
        truth: str | None = None,
        **options: Unpack[EstimationKeywords],
    ) -> MonteCarlo:
        """Each method's bias, spread and coverage, over samples drawn from the estimated system.

        Args:
            methods: Those to try; OLS and 2SLS by default.
            draws: The number of samples; 1000 by default.
            seed: The seed of the random draws. The same seed gives the same result.
            truth: The method whose estimates are taken as true; 2SLS by default.
        """
        from simeq_cli.script.analysis.simulating import montecarlo

        return montecarlo(self.analysis, methods, draws=draws, seed=seed, truth=truth, **options)
