"""The `fcast` command."""

from __future__ import annotations

from simeq_cli.errors import SimeqError
from simeq_cli.phrases import listing
from simeq_cli.script.definitions import check_options
from simeq_cli.script.plan import ForecastStep, ScriptedSystem
from simeq_cli.script.scope import Scope
from simeq_cli.syntax import tree


def forecast_step(
    command: tree.Command, case: ScriptedSystem, scope: Scope, is_regression: bool
) -> ForecastStep:
    flags = command.options
    check_options("fcast", flags, ["static", "dynamic", "out-of-sample", "no-stats"])
    if flags.keys() >= {"static", "dynamic"}:
        raise SimeqError("a forecast is either --static or --dynamic", command.span)
    dates = [word.text for word in command.words if word.text[:1].isdigit()]
    if len(dates) not in (0, 2):
        raise SimeqError("fcast takes two dates, or none", command.span, "write it as: fcast 1932 1941")
    names = command.words[len(dates) :]
    for name, span in names:
        if is_regression:
            raise SimeqError(
                "simeq cannot save a forecast as a series", span, "leave the name out, to print it"
            )
        if name not in case.model.endogenous:
            hint = f"the system explains {listing(case.model.endogenous)}"
            raise SimeqError(f"'{name}' is not an endogenous variable", span, hint)
    if scope.dating is not case.scope.dating:
        raise SimeqError("the data or their dates have changed since the estimate", hint="estimate again")
    first, last = dates or (None, None)
    dynamic = "dynamic" in flags if flags.keys() & {"static", "dynamic"} else None
    shown = tuple(name.text for name in names)
    return ForecastStep(
        case, scope.copy(), first, last, dynamic, "out-of-sample" in flags, shown, command.span
    )
