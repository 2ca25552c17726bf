"""A model that a script has asked to estimate. The work is done when a result is first needed."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import Span
from simeq_cli.expressions.series import Applied, Constant, Series
from simeq_cli.model.resolver import resolve
from simeq_cli.model.specification import Term
from simeq_cli.script.factors import with_dummies
from simeq_cli.script.mixtures import doubtful_instruments
from simeq_cli.script.plan import ScriptedSystem
from simeq_cli.script.scope import Scope
from simeq_cli.script.systems import SystemText, specify
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.estimators.quick import QuickFit
    from simeq_cli.inference.results import Estimate
    from simeq_cli.script.analysis.estimation import SystemAnalysis
    from simeq_cli.script.session import Session


class Request(NamedTuple):
    """How a model is to be estimated: `options` as written, and `choices` as fields of `Options`."""

    keyword: str  # ols, tsls, wls or system
    options: tree.Options
    choices: Mapping[str, Any]
    span: Span

    @property
    def is_robust(self) -> bool:
        """gretl's --robust, whose meaning depends on the data. Its GMM implies it."""
        return "robust" in self.options or "gmm" in self.options


class QuickResult(NamedTuple):
    """A regression that was fitted straight from its columns, which hold the `rows` that it used."""

    fit: QuickFit
    names: list[str]
    rows: Ints
    dependent: Floats
    regressors: Floats  # k × T


class Estimated:
    """`scope` is a snapshot, so a later change to the data or the sample does not alter the estimate."""

    def __init__(
        self,
        session: Session,
        text: SystemText,
        scope: Scope,
        request: Request,
        quick: QuickResult | None = None,
    ) -> None:
        self._session, self._quick = session, quick
        self.text, self.scope, self.request = text, scope.copy(), request
        self.keyword, self.options = request.keyword, request.options
        self.restrictions = tuple(text.restrictions)
        self.is_quick = quick is not None
        self.is_revision = False  # made from another model, by `omit`, `add` or `restrict`

    @cached_property
    def case(self) -> ScriptedSystem:
        """The model with its names resolved and its roles settled."""
        scope = self.scope.copy()
        text = with_dummies(self.text, scope)
        text.restrictions = list(self.restrictions)
        request = self.request
        model = resolve(specify(text, scope))
        if self.is_system:
            model = model._replace(warnings=(*model.warnings, *doubtful_instruments(model)))
        return ScriptedSystem(model, scope, request.choices, request.is_robust, request.span)

    @cached_property
    def analysis(self) -> SystemAnalysis:
        from simeq_cli.script.analysis.estimation import SystemAnalysis

        return SystemAnalysis(self.case, self._session.plan())

    @cached_property
    def estimate(self) -> Estimate:
        return self.analysis.estimate()

    @property
    def is_system(self) -> bool:
        return self.keyword == "system"

    @property
    def names(self) -> list[str]:
        """Of the coefficients, through all the equations."""
        if self._quick:
            return self._quick.names
        return [
            term.name for design in self.estimate.fitted.problem.designs for term in design.equation.terms
        ]

    @property
    def coefficients(self) -> Floats:
        return self._quick.fit.coefficients if self._quick else self.estimate.fitted.coefficients

    @cached_property
    def covariance(self) -> Floats:
        if self._quick is None:
            return self.estimate.vcov
        root = self._quick.fit.covariance_root("no-df-corr" not in self.options)
        return root @ root.T

    @property
    def std_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    @property
    def quick_fit(self) -> QuickFit | None:
        return self._quick.fit if self._quick else None

    @cached_property
    def rows(self) -> Ints:
        """The rows of the data that the estimate used, in time order."""
        if self._quick:
            return self._quick.rows
        return self.estimate.fitted.problem.sample.need_rows("$uhat").positions

    @property
    def dependent(self) -> Series:
        """Of the first equation."""
        model = self.case.model
        return model.specification.series[model.equations[0].dependent]

    @property
    def regressors(self) -> list[Series]:
        """Of the first equation, in the order of its coefficients."""
        return [self.series_of(term) for term in self.terms(0)]

    @property
    def instruments(self) -> list[Series] | None:
        """Of the first equation; None after `ols` or `wls`."""
        model = self.case.model
        if self.keyword in ("ols", "wls"):
            return None
        return [model.specification.series[name] for name in model.instruments_of[0]]

    def terms(self, equation: int) -> tuple[Term, ...]:
        """An equation's terms, less the constant and any others that fixed effects swallow."""
        model = self.estimate.fitted.problem.model if self.request.choices.get("absorb") else self.case.model
        return model.equations[equation].terms

    def series_of(self, term: Term) -> Series:
        """What one coefficient multiplies."""
        series = self.case.model.specification.series
        if list(term.weights.values()) == [1]:
            return series[next(iter(term.weights))]
        parts = (Applied("*", Constant(float(weight)), series[name]) for name, weight in term.weights.items())
        total = Applied("+", *parts)
        total.name = term.name
        return total

    @cached_property
    def fitted_and_residuals(self) -> tuple[Floats, Floats]:
        """Each has a row for each of `rows`, and a column for each estimated equation."""
        if self._quick:
            fitted = self.coefficients @ self._quick.regressors
            return fitted[:, None], (self._quick.dependent - fitted)[:, None]
        from simeq_cli.estimators import row_values

        _rows, actuals, residuals = row_values.in_sample(self.estimate.fitted)
        return actuals - residuals, residuals
