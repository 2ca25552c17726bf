"""The `fcast` command."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import sources
from simeq_cli.messages import Message, _, listing
from simeq_cli.script import variables
from simeq_cli.script.commands.samples import date_or_row
from simeq_cli.script.commands.systems import final_model, has_equations
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.estimated import Estimated
from simeq_cli.script.library.values import Matrix, Observations
from simeq_cli.script.plan import ForecastStep
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def _forecast(session: Session, command: tree.Command) -> None:
    model = _last_estimate(session)
    dates, names = (command.words[:2], command.words[2:]) if command.words[1:] else ((), command.words)
    if model.is_system and all(word.text in model.case.model.endogenous for word in command.words):
        dates, names = (), command.words
    if any(name.text[:1].isdigit() for name in names) or (names[1:] and not model.is_system):
        message = Message("fcast-dates", "fcast takes two dates, or none")
        raise SimeqError(message, hint=_("write it as: {form}", form="fcast 1932 1941"))
    saved_as = names[0] if names and not model.is_system else None
    if saved_as:
        variables.checked_kind(session.scope, saved_as, "series")
    step = _step(session, command, model, dates, () if saved_as else names)
    if session.is_checking:
        if saved_as:
            session.scope.pending.add(saved_as.text)
        return
    if session.is_quiet and saved_as is None and not session.script.words & {"$fcast", "$fcse"}:
        return
    _carry_out(session, model, step, saved_as, "quiet" in command.options)


def _last_estimate(session: Session) -> Estimated:
    models = session.models
    if models.last is not None and models.last.text is models.latest:
        return models.last
    if models.latest is not None and models.latest.statements and not has_equations(models.latest):
        model = final_model(session, models.latest)  # identities alone need no estimate
        models.estimated[model.text] = model
        return model
    if models.is_uncertain:
        raise NotYetKnown
    raise SimeqError(
        Message("no-estimate", "fcast needs an estimate before it"), hint=_("add: estimate method=3sls")
    )


def _step(
    session: Session,
    command: tree.Command,
    model: Estimated,
    dates: tuple[tree.Word, ...],
    shown: tuple[tree.Word, ...],
) -> ForecastStep:
    flags, endogenous = command.options, model.case.model.endogenous
    if "static" in flags and "dynamic" in flags:
        raise SimeqError(Message("options-conflict", "a forecast is either --static or --dynamic"))
    for name, span in shown:
        if name not in endogenous:
            message = Message("not-endogenous", "'{name}' is not an endogenous variable", name=name)
            raise SimeqError(message, span, _("the system explains {names}", names=listing(endogenous)))
    if session.scope.full_dating is not model.scope.full_dating:
        message = Message("data-changed", "the data or their dates have changed since the estimate")
        raise SimeqError(message, hint=_("estimate again"))
    first, last = [date_or_row(session, word) for word in dates] or (None, None)
    dynamic = "dynamic" in flags if "static" in flags or "dynamic" in flags else None
    names = tuple(word.text for word in shown)
    return ForecastStep(
        model.case, session.scope.copy(), first, last, dynamic, "out-of-sample" in flags, names, command.span
    )


def _carry_out(
    session: Session, model: Estimated, step: ForecastStep, saved_as: tree.Word | None, is_quiet: bool
) -> None:
    from simeq_cli.script.analysis.forecasting import scripted_forecast

    forecast = scripted_forecast(model.analysis, step)
    names = list(forecast.variables) if model.is_system else None
    errors = forecast.std_errors
    if not model.is_system and model.estimate.options.df_corr:  # gretl's divisor for one equation is T - k
        errors = errors * np.sqrt(len(model.rows) / (len(model.rows) - len(model.coefficients)))
    if not model.is_system and (step.dynamic is False or not _has_own_lag(model)):
        errors = np.hypot(errors, _errors_from_coefficients(session, model, forecast.rows)[:, None])
    is_past_data = forecast.rows.max() >= session.timeline.size
    observations = None if is_past_data else Observations(session.timeline, forecast.rows)
    session.models.forecast = (
        Matrix(forecast.values, names, None, observations),
        Matrix(errors, names, None, observations),
    )
    if saved_as and is_past_data:
        message = Message(
            "forecast-past-data", "a forecast that goes past the data cannot be saved as a series"
        )
        raise SimeqError(message, saved_as.span, _("first add rows with `dataset addobs`"))
    if saved_as:
        values = np.full(session.timeline.size, np.nan)
        values[forecast.rows] = forecast.values[:, 0]
        variables.replace_series(session.scope, saved_as.text, session.series(values))
    if is_quiet or saved_as:
        session.output.add_unseen(forecast, is_recorded=not (session.is_repeating or saved_as))
    else:
        session.output.add(forecast)


def _has_own_lag(model: Estimated) -> bool:
    return any(model.dependent in sources(regressor) for regressor in model.regressors)


def _errors_from_coefficients(session: Session, model: Estimated, rows: Ints) -> Floats:
    """The square root of x'Vx in each row, which gretl counts in the error of a static forecast.

    It is missing in the rows past the data.
    """
    now = {old: session.scope.series.get(name, old) for name, old in model.scope.series.items()}
    data = session.data.changed({old: session.values(new) for old, new in now.items() if old is not new})
    columns = [np.append(data.values(regressor), np.nan) for regressor in model.regressors]
    regressors = np.column_stack(columns)[np.minimum(rows, data.table.size)]
    errors: Floats = np.sqrt(np.einsum("ti,ij,tj->t", regressors, model.covariance, regressors))
    return errors


COMMANDS = {
    "fcast": Entry(_forecast, ("static", "dynamic", "out-of-sample", "no-stats"), is_declarative=True)
}
