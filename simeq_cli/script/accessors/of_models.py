"""The accessors of an estimate, with gretl's meanings and shapes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, did_you_mean, listing
from simeq_cli.script.estimated import Estimated
from simeq_cli.script.library.table import as_value
from simeq_cli.script.library.values import Bundle, Matrix, Observations, SeriesList, Value
from simeq_cli.script.terms import references
from simeq_cli.syntax.tree import Expression, Terms, Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

__all__ = ["ACCESSORS", "BY_TERM", "Estimated", "by_term"]

Accessor = Callable[["Session", Estimated], object]
BY_TERM = ("coeff", "stderr", "vcv")
_STATISTICS = "ess sigma rsq trsq lnl aic bic hqc Fstat chisq rho dw df ncoeff T sargan hausman diagtest"


def by_term(session: Session, model: Estimated, name: str, terms: Terms) -> float:
    """`$coeff(x)`, `$stderr(x)` or `$vcv(x, z)`."""
    if len(terms) != (2 if name == "vcv" else 1):
        raise SimeqError(Message("accessor-form", "${name} cannot be used in this way", name=name))
    first = _position(session, model, terms[0])
    if name == "coeff":
        return float(model.coefficients[first])
    if name == "stderr":
        return float(model.covariance[first, first] ** 0.5)
    return float(model.covariance[first, _position(session, model, terms[1])])


def _position(session: Session, model: Estimated, term: Expression) -> int:
    names = model.names
    name = term.text if isinstance(term, Word) else " ".join(term.span.text.split())
    if name not in names:
        name = _other_name(session, model, term) or name
    if names.count(name) == 1:
        return names.index(name)
    if name in names:
        message = Message("ambiguous-term", "{name} is in several equations", name=name)
        raise SimeqError(message, term.span, _("give the coefficient's position, as in $coeff[2]"))
    hint = did_you_mean(name, names) or _("its terms are {names}", names=listing(names))
    raise SimeqError(Message("unknown-term", "the estimate has no term {name}", name=name), term.span, hint)


def _other_name(session: Session, model: Estimated, term: Expression) -> str | None:
    """The model's name for a term that is written another way, as `x(-1)` is `x_1`."""
    squeezed = {name.replace(" ", ""): name for name in model.names}
    written = term.span.text.replace(" ", "").strip("`")
    if found := squeezed.get(written) or squeezed.get(written[1:-1]):
        return found
    members = references(term, session.scope) or []
    if len(members) == 1 and members[0].name in model.names:
        return members[0].name
    value = session.scope.resolve(members[0]) if len(members) == 1 else session.evaluate(term)
    series = model.case.model.specification.series
    return next((name for name in model.names if series.get(name) is value), None)


def _by_row(session: Session, model: Estimated, part: int) -> Value:
    """Fitted values or residuals: a series after one equation, and a matrix after a system."""
    values = model.fitted_and_residuals[part]
    if model.is_system:
        return Matrix(values.copy(), observations=Observations(model.scope.dating.timeline, model.rows))
    session.check_same_data(model)
    spread = np.full(session.timeline.size, np.nan)
    spread[model.rows] = values[:, 0]
    return session.series(spread)


def _regressors(session: Session, model: Estimated) -> SeriesList:
    equations = range(len(model.case.model.equations))
    terms = {term.name: term for equation in equations for term in model.terms(equation)}
    members = [model.series_of(term) for term in terms.values()]
    for name, series in zip(terms, members, strict=True):
        if not session.name_of(series):  # a term such as log(x)
            series.name = name
    return SeriesList(members)


def _dependents(_session: Session, model: Estimated) -> SeriesList:
    system = model.case.model
    return SeriesList([system.specification.series[equation.dependent] for equation in system.equations])


def _statistic(name: str) -> Accessor:
    def read(_session: Session, model: Estimated) -> object:
        if (fit := model.quick_fit) is not None:
            size = len(fit.coefficients)
            known = {"ess": fit.ssr, "T": fit.nobs, "ncoeff": size, "df": fit.nobs - size}
            if "no-df-corr" not in model.options:
                known["sigma"] = (fit.ssr / (fit.nobs - size)) ** 0.5
            if name in known:
                return known[name]
        from simeq_cli.inference.gretl_statistics import STATISTICS

        return STATISTICS[name](model.estimate)

    return read


def _structural(position: int) -> Accessor:
    def read(_session: Session, model: Estimated) -> Matrix:
        from simeq_cli.dynamics.reduced_form import gretl_matrices

        if not model.is_system:
            raise SimeqError(Message("needs-system", "this accessor needs the estimate of a system"))
        return Matrix(gretl_matrices(model.estimate)[position])

    return read


def _bundle(session: Session, model: Estimated) -> Bundle:
    """`$system` or `$model`: every accessor that applies to the estimate, under gretl's keys."""
    keys = {"sysGamma": "Gamma", "sysA": "A", "sysB": "B"}
    members: dict[str, Value] = {
        "command": model.keyword,
        "method": model.estimate.method.replace("2sls", "tsls"),
    }
    for name, read in ACCESSORS.items():
        if read is not _bundle:
            try:
                members[keys.get(name, name)] = as_value(read(session, model))
            except SimeqError:
                continue
    members["neqns"] = float(len(model.case.model.equations))
    if not model.is_system:
        members["depvar"] = model.case.model.equations[0].dependent
    members["parnames"] = as_value(list(model.names))
    return Bundle(members)


ACCESSORS: dict[str, Accessor] = {
    "coeff": lambda _session, model: model.coefficients.copy(),
    "stderr": lambda _session, model: model.std_errors,
    "vcv": lambda _session, model: model.covariance.copy(),
    "yhat": lambda session, model: _by_row(session, model, 0),
    "uhat": lambda session, model: _by_row(session, model, 1),
    "xlist": _regressors,
    "ylist": _dependents,
    **{name: _statistic(name) for name in _STATISTICS.split()},
    "nrsq": _statistic("trsq"),
    "sysGamma": _structural(0),
    "sysA": _structural(1),
    "sysB": _structural(2),
    "system": _bundle,
    "model": _bundle,
}
