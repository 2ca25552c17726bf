"""One system of a script, and all that can be asked of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simeq_cli.inference.results import Comparison, Estimate
from simeq_cli.model.identification import Identification
from simeq_cli.script.analysis.estimation import COMPARED_METHODS, SystemAnalysis
from simeq_cli.script.plan import Plan, ScriptedSystem

if TYPE_CHECKING:
    from simeq_cli.dynamics.forecast import Forecast
    from simeq_cli.dynamics.multipliers import Multipliers
    from simeq_cli.dynamics.reduced_form import ReducedForm


class System:
    """The keyword `options` of its methods are the fields of `Options`, named as on the command line."""

    def __init__(self, scripted: ScriptedSystem, plan: Plan) -> None:
        self.analysis = SystemAnalysis(scripted, plan)  # not part of the public interface
        self.model = scripted.model

    def identify(self, sigma: str | None = None, **options: Any) -> Identification:
        return self.analysis.identify(sigma, **options)

    def estimate(self, method: str | None = None, **options: Any) -> Estimate:
        return self.analysis.estimate(method, **options)

    def test(
        self, method: str | None = None, hypotheses: Sequence[str] | str = (), **options: Any
    ) -> Estimate:
        return self.analysis.test(method, hypotheses, **options)

    def compare(self, methods: Sequence[str] | str = COMPARED_METHODS, **options: Any) -> Comparison:
        return self.analysis.compare(methods, **options)

    def reduced_form(self, method: str | None = None, **options: Any) -> ReducedForm:
        from simeq_cli.script.analysis.solving import reduced_form

        return reduced_form(self.analysis, method, **options)

    def multipliers(self, method: str | None = None, **options: Any) -> Multipliers:
        from simeq_cli.script.analysis.solving import multipliers

        return multipliers(self.analysis, method, **options)

    def forecast(self, method: str | None = None, **options: Any) -> Forecast:
        from simeq_cli.script.analysis.forecasting import forecast

        return forecast(self.analysis, method, **options)
