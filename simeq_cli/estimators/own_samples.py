"""The problem of a system in which each equation keeps its own complete rows."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags
from simeq_cli.data.incomplete_sample import IncompleteSample
from simeq_cli.errors import Diagnostic, Faults, SimeqError
from simeq_cli.estimators.design import EquationDesign
from simeq_cli.estimators.eligibility import Eligibility
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.estimators.system import SystemArrays
from simeq_cli.messages import Message, _, listing
from simeq_cli.model.resolver import Model
from simeq_cli.options import Options, method_label


def own_samples_problem(
    eligibility: Eligibility, sample: IncompleteSample, options: Options
) -> EstimationProblem:
    """The problem on the rows that some equation can use. It is an ordinary one if they all can."""
    model = eligibility.model
    present = np.column_stack([_complete_rows(model, n, sample, options) for n in eligibility.estimated])
    used = np.asarray(present.any(axis=1))
    if present[used].all():
        return _OnCompleteRows(eligibility, sample.completed(used), options)
    problem = _OnOwnRows(eligibility, sample.narrowed(used), options, present[used])
    is_gls = options.method == "sur" or (options.method == "3sls" and problem.shares_instruments)
    if is_gls and problem.robustness is None and options.sigma == "full":
        message = Message(
            "own-samples-errors",
            "the equations' rows differ, so {method}'s classical standard errors, which are those of R's"
            " systemfit, are too small where the errors are correlated",
            method=method_label(options.method or ""),
        )
        problem.warnings.append(Diagnostic(message, hint=_("--cov robust gives valid ones")))
    return problem


def _complete_rows(model: Model, number: int, sample: IncompleteSample, options: Options) -> Flags:
    equation = model.equations[number]
    needed = [equation.dependent, *equation.regressors]
    if options.method not in ("ols", "sur"):
        needed += model.instruments_of[number]
    rows = sample.complete_in(needed)
    if not rows.any():
        message = Message(
            "empty-own-sample", "equation {equation} has no complete row", equation=equation.name
        )
        raise SimeqError(message, equation.span)
    return rows


class _OnCompleteRows(EstimationProblem):
    """Its sample holds only the variables that are complete in its rows, which after OLS may not be all."""

    def kept_instruments(self, names: tuple[str, ...]) -> list[str]:
        if lacking := [name for name in names if name not in self.sample.names]:
            raise SimeqError(
                Message(
                    "incomplete-instruments",
                    "under --own-samples, some of the equation's rows have no value for {names}",
                    names=listing(lacking),
                )
            )
        return super().kept_instruments(names)


class _OnOwnRows(EstimationProblem):
    """The coordinates are the rows of any equation, and each one's vectors are zero outside its own."""

    has_own_samples = True

    def __init__(
        self, eligibility: Eligibility, sample: IncompleteSample, options: Options, present: Flags
    ) -> None:
        self._incomplete, self._present = sample, present
        self._rows_of = dict(zip(eligibility.estimated, present.T, strict=True))
        self._alone: dict[int, EstimationProblem] = {}
        self._own_projections: dict[int, linalg.Projection] = {}
        super().__init__(eligibility, sample, options)

    @cached_property
    def arrays(self) -> SystemArrays:
        return super().arrays._replace(present=self._present)

    def alone(self, design: EquationDesign) -> tuple[EstimationProblem, EquationDesign]:
        problem = self._alone[design.number]
        return problem, problem.designs[0]

    def instruments(self, design: EquationDesign) -> linalg.Projection:
        number = design.number
        if number not in self._own_projections:
            names = self._alone[number].kept_instruments(self.model.instruments_of[number])
            vectors = self.sample.vectors(names) * self._rows_of[number][:, None]
            self._own_projections[number] = linalg.Projection(vectors)
        return self._own_projections[number]

    def _checked_designs(self) -> list[EquationDesign]:
        # Each equation's tests take the HAC lags that the whole estimate states.
        lags = self.robustness.lags if self.robustness and self.options.cov == "hac" else self.options.lags
        options, designs, faults = self.options._replace(lags=lags), [], Faults()
        for number, rows in self._rows_of.items():
            with faults.gather():
                eligibility = self.eligibility._replace(chosen=[number], estimated=[number], warnings=[])
                alone = _OnCompleteRows(eligibility, self._incomplete.completed(rows), options)
                self.warnings += alone.warnings
                alone.warnings, alone.ties = self.warnings, None
                self._alone[number] = alone
            whole = EquationDesign.of(self.model, number, self.sample)
            designs.append(
                whole._replace(
                    dependent=whole.dependent * rows,
                    target=whole.target * rows,
                    regressors=whole.regressors * rows[:, None],
                )
            )
        faults.raise_any()
        return designs
