"""`ols`, `tsls` and `wls`, and `equations`, which writes several equations at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.data.dataset import Computed, Dataset
from simeq_cli.errors import SimeqError, Span
from simeq_cli.estimators.quick import fit_quickly
from simeq_cli.expressions.series import ONE, Series
from simeq_cli.messages import Message, _
from simeq_cli.script import lists, naming
from simeq_cli.script.commands import systems
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.estimated import Estimated, QuickResult, Request
from simeq_cli.script.evaluation import evaluate
from simeq_cli.script.library.values import Array, Matrix, SeriesList, Value, converted
from simeq_cli.script.scope import Reference
from simeq_cli.script.systems import SystemText
from simeq_cli.script.terms import references
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_QUICK_OPTIONS = {"quiet", "no-df-corr", "no-tests", "simple-print"}


def regression(session: Session, statement: tree.Regression) -> None:
    """Carry out `ols`, `tsls` or `wls`."""
    keyword, options = statement.keyword, statement.options
    if (keyword == "tsls") != (statement.equation.instruments is not None):
        message = Message("instruments", "tsls takes instruments after a ';', and ols and wls take none")
        raise SimeqError(message, hint=_("write it as: {form}", form="tsls y const x w ; const z w"))
    text = SystemText(statement.equation.label, statement.span, session.scope)
    text.method = "2sls" if keyword == "tsls" else "ols"
    session.models.enter(text, session.line, is_regression=True)
    if _fitted_quickly(session, text, statement):
        return
    equation = statement.equation._replace(label=None)
    if keyword == "wls":
        equation, options = _weighted(session, equation, options)
    text.statements.append(systems.expanded_equation(session, text, equation))
    systems.estimate(session, text, _request(session, statement._replace(options=options), text.method))
    if "liml" in options and ("robust" in options or "cluster" in options):
        session.warn(
            Message("robust-liml", "these standard errors are robust; gretl gives classical ones with --liml")
        )


def _request(session: Session, statement: tree.Regression, method: str) -> Request:
    """--jackknife is --robust under `set hc_version 3a`. So, as in gretl, time series get HAC errors."""
    options = dict(statement.options)
    if (jackknife := options.pop("jackknife", None)) is None:
        return systems.request_for(session, statement.keyword, method, options, statement.span)
    options["robust"] = jackknife
    request = systems.request_for(session, statement.keyword, method, options, statement.span)
    settings = session.settings.robust._replace(hc_version="3a")
    return request._replace(choices={**request.choices, "robust_settings": settings})


def _weighted(
    session: Session, equation: tree.Equation, options: tree.Options
) -> tuple[tree.Equation, tree.Options]:
    """`wls w y x` as `ols y x --weights=w`."""
    weights = lists.members_of(session, equation.terms[:1])
    if len(weights) != 1 or len(equation.terms) < 2 or "weights" in options:
        message = Message("wls-form", "wls takes one variable of weights, then the equation")
        raise SimeqError(message, hint=_("write it as: {form}", form="wls w y const x"))
    option = tree.Word(weights[0].name, equation.terms[0].span)
    return equation._replace(terms=equation.terms[1:]), {**options, "weights": option}


def _fitted_quickly(session: Session, text: SystemText, statement: tree.Regression) -> bool:
    """Fit a plain quiet regression from its columns, once its line has been through the full checks."""
    options, equation = statement.options, statement.equation
    is_quiet = "quiet" in options or session.progressive is not None or session.is_quiet
    if not is_quiet or statement.keyword == "wls" or not options.keys() <= _QUICK_OPTIONS:
        return False
    if not session.output.has_seen(session.line) or not (source := session.scope.source):
        return False
    terms, instruments = (
        _plain_terms(session, equation.terms),
        _plain_terms(session, equation.instruments or ()),
    )
    if not terms or instruments is None or not isinstance(source.content, Dataset):
        return False
    dependent = terms.pop(0)[1]
    terms.sort(key=lambda term: term[1] is not ONE)
    outside = [series for _name, series in instruments]
    if not terms or dependent in outside or (outside and terms[0][1] is ONE and ONE not in outside):
        return False
    rows, values = session.rows, source.content.values
    regressors = [series for _name, series in terms]
    try:
        columns = np.array([values(series) for series in (*outside, *regressors, dependent)])
    except SimeqError:  # perhaps a column of text
        return False
    columns = columns.take(rows, axis=1)
    if np.count_nonzero(np.isnan(columns)):
        complete = ~np.isnan(columns).any(axis=0)
        rows, columns = rows[complete], columns[:, complete]
    fit = fit_quickly(columns, len(outside))
    if fit is None:
        return False
    text.statements.append(tree.Equation(None, equation.terms, equation.instruments, equation.span))
    choices = {"method": text.method, "df_corr": "no-df-corr" not in options}
    quick = QuickResult(fit, [name for name, _series in terms], rows, columns[-1], columns[len(outside) : -1])
    request = Request(statement.keyword, options, choices, statement.span)
    session.adopt(Estimated(session, text, session.scope, request, quick), quiet=True)
    return True


def _plain_terms(session: Session, terms: tree.Terms) -> list[tuple[str, Series]] | None:
    """The name and series of each term; None unless all are variables, lists or lags."""
    scope, found = session.scope, []
    for term in terms:
        if isinstance(term, tree.Word) and (
            series := ONE if term.text == "const" else scope.series.get(term.text)
        ):
            found.append((term.text, series))
            continue
        members = references(term, scope)
        if members is None:
            return None
        found += [(member.name, scope.resolve(member, in_model=True)) for member in members]
    return found


def refit(
    session: Session,
    model: Estimated,
    regressors: Sequence[Series],
    instruments: Sequence[Series] | None,
    span: Span,
    same_rows: bool = True,
) -> Estimated:
    """A regression with other regressors and instruments, under the same options.

    With `same_rows` it uses no row that `model` did not; otherwise it uses the present sample.
    """
    scope = session.scope.copy()
    text = SystemText(None, span, scope)
    text.method = model.text.method
    names = {series: name for name, series in model.case.model.specification.series.items()}

    def term(members: Sequence[Series]) -> tree.Terms:
        words = (tree.Word(names.get(series) or session.name_of(series), span) for series in members)
        pinned = (Reference(word, 0, series) for word, series in zip(words, members, strict=True))
        return (systems.listed(text, pinned, span),)

    text.statements.append(
        tree.Equation(
            None, term([model.dependent, *regressors]), term(instruments) if instruments else None, span
        )
    )
    if same_rows:
        session.check_same_data(model)
        used = np.zeros(session.timeline.size)
        used[model.rows] = 1
        scope.sample, scope.conditions = Computed(used), model.scope.conditions
    revised = systems.prepared(session, text, scope, model.request._replace(span=span))
    revised.is_revision = True
    return revised


def _equations(session: Session, command: tree.Command) -> None:
    """Two lists, a list and an array of lists, or a matrix with a row of ID numbers for each equation."""
    given = [evaluate(term, session) for term in command.terms]
    rows: list[list[Series]]
    if len(given) == 1 and isinstance(given[0], Matrix):
        rows = [_row_of_numbers(session, row) for row in given[0].values.tolist()]
    elif len(given) == 2:
        left = _members(session, given[0])
        sides = given[1].items if isinstance(given[1], Array) else [given[1] for _each in left]
        if len(sides) != len(left):
            raise SimeqError(
                Message("equations-form", "the array must hold one list for each dependent variable")
            )
        rows = [[dependent, *_members(session, side)] for dependent, side in zip(left, sides, strict=True)]
    else:
        raise SimeqError(
            Message("equations-form", "equations takes two lists, a list and an array of lists, or a matrix")
        )
    text = systems.system_being_written(session, command.span)
    for row in rows:
        term = systems.listed(text, naming.references_to(session, row, command.span), command.span)
        systems.add_line(session, tree.Equation(None, (term,), None, command.span))


def _row_of_numbers(session: Session, row: list[float]) -> list[Series]:
    """As in gretl, zeros at the end of a row fill it out, unless they are its only constant's place."""
    while len(row) > 2 and not row[-1]:
        row = row[:-1]
    return _members(session, Matrix(np.array([row])))


def _members(session: Session, value: Value) -> list[Series]:
    members = converted(value, "list", session)
    assert isinstance(members, SeriesList)
    return list(members.members)


COMMANDS = {"equations": Entry(_equations, is_declarative=True)}
