"""`omit`, `add` and `modtest`: tests of the last equation that was estimated."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.inference import gretl_tests
from simeq_cli.inference.added_terms import lagrange_multiplier
from simeq_cli.inference.statistic import NotApplicable, Statistic
from simeq_cli.messages import Message, Text, _, alternatives, listing, ngettext
from simeq_cli.script import factors, lists
from simeq_cli.script.commands.regressions import refit
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.library.values import whole
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.estimated import Estimated
    from simeq_cli.script.session import Session

_KINDS_OF_MODTEST = (
    "autocorr",
    "arch",
    "normality",
    "white",
    "white-nocross",
    "breusch-pagan",
    "squares",
    "logs",
)


def omit(session: Session, command: tree.Command) -> None:
    """Test that some coefficients are zero, and estimate the equation again without them."""
    options, model = command.options, _last_equation(session, command)
    named = _positions(session, model, _listed(session, command, model))
    if "auto" in options:
        if "test-only" in options:
            raise SimeqError(Message("opposite-options", "omit takes --auto or --test-only, but not both"))
        named = _eliminated(session, command, model, named)
        if not named:
            _say(session, command, [_("No regressor is omitted.")])
            return
    elif not named:
        message = Message("nothing-to-omit", "omit needs the regressors to leave out")
        raise SimeqError(message, hint=_("write, for example: omit x2 x3"))
    _test_zeros(session, command, model, named)
    if "test-only" not in options and len(named) < len(model.regressors):
        session.adopt(_without(session, command, model, named), _is_quiet(command))


def add(session: Session, command: tree.Command) -> None:
    """Estimate the equation again with more regressors, and test that their coefficients are zero."""
    model = _last_equation(session, command)
    added = _listed(session, command, model)
    if not added:
        message = Message("nothing-to-add", "add needs the regressors to add")
        raise SimeqError(message, hint=_("write, for example: add x2 x3"))
    names = [session.name_of(series) for series in added]
    if repeated := [name for name in names if name in _names(session, model.regressors)]:
        raise SimeqError(Message("already-regressor", "{name} is already a regressor", name=repeated[0]))
    columns = _in_rows(session, model, added)
    if np.isnan(columns).any():
        message = Message(
            "added-missing",
            "{name} is missing in some rows of the last estimate, so the two equations cannot be compared",
            name=names[int(np.isnan(columns).any(axis=0).argmax())],
        )
        raise SimeqError(message, hint=_("estimate the larger equation first, and then use omit"))
    if "lm" in command.options:
        test = _applied(command, lambda: _lagrange_multiplier(session, model, columns))
        _report(session, command, "lagrange_multiplier", test._replace(own_null=_all_zero(names)))
        return
    instruments = model.instruments
    if instruments is not None and "both" in command.options:
        known = _names(session, instruments)
        instruments = [*instruments, *(series for series in added if session.name_of(series) not in known)]
    larger = refit(session, model, [*model.regressors, *added], instruments, command.span)
    _test_zeros(session, command, larger, _positions(session, larger, added))
    session.adopt(larger, _is_quiet(command))


def modtest(session: Session, command: tree.Command) -> None:
    """Test the last equation's residuals, or its linearity."""
    kinds = [kind for kind in _KINDS_OF_MODTEST if kind in command.options]
    if len(kinds) != 1 or len(command.words) > 1:
        message = Message(
            "modtest-kind",
            "modtest takes one of {options}, and perhaps an order",
            options=alternatives(f"--{kind}" for kind in _KINDS_OF_MODTEST),
        )
        raise SimeqError(message, hint=_("write, for example: modtest 4 --autocorr"))
    model = _last_equation(session, command)
    key, test = _modtest(session, command, model, kinds[0])
    _report(session, command, key, _applied(command, test))


def _modtest(
    session: Session, command: tree.Command, model: Estimated, kind: str
) -> tuple[str, Callable[[], Statistic]]:
    """The key under which a test is printed, and the function that computes it."""
    estimate = model.estimate
    if kind in ("autocorr", "arch"):
        order = whole(session.number(command.words[0])) if command.words else 0
        order = order or session.timeline.frequency
        if not 0 < order < len(model.rows):
            raise SimeqError(Message("test-order", "the order must lie between 1 and the number of rows"))
        if kind == "arch":
            return "arch", lambda: gretl_tests.arch(estimate, order)
        starts_late = bool(session.rows[0] not in model.rows)
        return "autocorrelation_lm", lambda: gretl_tests.autocorrelation(estimate, order, starts_late)
    if kind == "normality":
        return "normality", lambda: gretl_tests.normality(estimate)
    if kind == "breusch-pagan":
        return "breusch_pagan_variance", lambda: gretl_tests.breusch_pagan(
            estimate, "robust" in command.options
        )
    if kind in ("squares", "logs"):
        return "lagrange_multiplier", lambda: _linearity(session, model, kind)
    key = "white" if model.instruments is None else "pesaran_taylor"
    return key, lambda: gretl_tests.white(estimate, squares_only=kind == "white-nocross")


def _linearity(session: Session, model: Estimated, kind: str) -> Statistic:
    """The test for the regressors' squares, or for the logs of those that are always positive."""
    columns = _in_rows(session, model, model.regressors)
    if kind == "squares":
        test = _lagrange_multiplier(session, model, columns**2)
        return test._replace(own_null=_("the squares of the regressors add nothing"))
    test = _lagrange_multiplier(session, model, np.log(columns[:, (columns > 0).all(axis=0)]))
    return test._replace(own_null=_("the logs of the regressors add nothing"))


def _lagrange_multiplier(session: Session, model: Estimated, added: Floats) -> Statistic:
    if model.keyword != "ols" or not {"weights", "absorb"}.isdisjoint(model.options):
        raise NotApplicable(Message("needs-ols", "it follows an estimate by OLS"))
    columns = _in_rows(session, model, [model.dependent, *model.regressors])
    test = lagrange_multiplier(columns[:, 0], columns[:, 1:], added)
    return test._replace(not_robust=model.estimate.options.cov != "classical")


def _eliminated(session: Session, command: tree.Command, model: Estimated, named: Sequence[int]) -> list[int]:
    """The positions that --auto drops: in turn the least significant, until all pass the cutoff."""
    given = command.options["auto"]
    cutoff = session.number(given) if given.text else 0.1
    if not 0 < cutoff < 1:
        raise SimeqError(Message("cutoff-range", "the cutoff of --auto must lie between 0 and 1"), given.span)
    names = _names(session, model.regressors)
    candidates = list(named) or [position for position, name in enumerate(names) if name != "const"]
    dropped: list[int] = []
    current, steps = model, []
    while candidates and len(dropped) < len(names) - 1:
        remaining = [position for position in range(len(names)) if position not in dropped]
        tests = {
            position: gretl_tests.zero_coefficients(current.estimate, [remaining.index(position)])
            for position in candidates
        }
        weakest = min(tests, key=lambda position: tests[position].statistic)
        p_value = tests[weakest].p_value or 0.0
        if p_value <= cutoff:
            break
        steps.append(_("Dropping {name} (p-value {p:.3f})", name=names[weakest], p=p_value))
        candidates.remove(weakest)
        dropped.append(weakest)
        current = _without(session, command, model, dropped)
    _say(session, command, steps)
    return sorted(dropped)


def _without(
    session: Session, command: tree.Command, model: Estimated, positions: Sequence[int]
) -> Estimated:
    regressors = [series for position, series in enumerate(model.regressors) if position not in positions]
    instruments = model.instruments
    if instruments is not None and "both" in command.options:
        omitted = _names(session, [model.regressors[position] for position in positions])
        instruments = [series for series in instruments if session.name_of(series) not in omitted]
    return refit(session, model, regressors, instruments, command.span)


def _last_equation(session: Session, command: tree.Command) -> Estimated:
    model = session.last_model()
    if model.keyword == "system":
        message = Message(
            "needs-one-equation",
            "{command} follows ols, wls or tsls, not a system",
            command=command.keyword.text,
        )
        raise SimeqError(message, hint=_("test a system with restrict, or with `simeq test`"))
    return model


def _listed(session: Session, command: tree.Command, model: Estimated) -> list[Series]:
    """The series that a command lists. A column of text stands for its dummies, as it does in an equation."""
    members = []
    for member in lists.members_of(session, command.terms):
        column = factors.text_column(session.scope, member)
        members += factors.dummies_of(session.data, column, member, model.rows) if column else [member]
    return [session.scope.resolve(member, in_model=True) for member in members]


def _names(session: Session, members: Sequence[Series]) -> list[str]:
    return [session.name_of(series) for series in members]


def _positions(session: Session, model: Estimated, members: Sequence[Series]) -> list[int]:
    """Where these series stand among the regressors. They are matched by name, as they may have changed."""
    names, wanted = _names(session, model.regressors), dict.fromkeys(_names(session, members))
    for name in wanted:
        if name not in names:
            message = Message("not-a-regressor", "{name} is not a regressor of the last estimate", name=name)
            raise SimeqError(message, hint=_("its regressors are {names}", names=listing(names)))
    return [names.index(name) for name in wanted]


def _in_rows(session: Session, model: Estimated, members: Sequence[Series]) -> Floats:
    return np.column_stack([session.values(series)[model.rows] for series in members])


def _test_zeros(session: Session, command: tree.Command, model: Estimated, positions: Sequence[int]) -> None:
    as_chi_square = "chi-square" in command.options
    test = _applied(command, lambda: gretl_tests.zero_coefficients(model.estimate, positions, as_chi_square))
    null = _all_zero(_names(session, [model.regressors[position] for position in positions]))
    _report(session, command, "wald" if as_chi_square else "wald_f", test._replace(own_null=null))


def _all_zero(names: Sequence[str]) -> Text:
    return ngettext(
        "the coefficient of {names} is zero",
        "the coefficients of {names} are zero",
        len(names),
        names=listing(names),
    )


def _applied(command: tree.Command, test: Callable[[], Statistic]) -> Statistic:
    try:
        return test()
    except NotApplicable as refusal:
        message = Message(
            "test-not-applicable",
            "the test of {command} cannot be made here: {reason}",
            command=command.keyword.text,
            reason=refusal.diagnostics[0].cause,
        )
        raise SimeqError(message, hint=refusal.diagnostics[0].advice) from None


def _is_quiet(command: tree.Command) -> bool:
    return "quiet" in command.options or "silent" in command.options


def _say(session: Session, command: tree.Command, sentences: Sequence[Text]) -> None:
    if sentences and not _is_quiet(command):
        from simeq_cli.report.document import Lines

        session.show([Lines(sentences)])


def _report(session: Session, command: tree.Command, key: str, test: Statistic) -> None:
    """Set `$test` and `$pvalue`. As in gretl, --quiet still prints the test, and --silent does not."""
    session.set_test(test.statistic, np.nan if test.p_value is None else test.p_value)
    if "silent" not in command.options and session.progressive is None and not session.is_quiet:
        from simeq_cli.report.views.tests import test_blocks

        session.show(test_blocks({key: test}))


COMMANDS = {
    "omit": Entry(omit, options=("test-only", "chi-square", "auto=", "both", "silent")),
    "add": Entry(add, options=("lm", "both", "chi-square", "silent")),
    "modtest": Entry(modtest, options=(*_KINDS_OF_MODTEST, "robust", "silent")),
}
