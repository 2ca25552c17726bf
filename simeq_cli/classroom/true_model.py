"""An estimated model taken as true: given disturbances, it makes new samples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.messages import Message, _, listing
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.generic import GenericSystem
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Equation, Term
from simeq_cli.model.structure import dependent_relations, structural_matrix


class TrueModel(ABC):
    """The estimated equations and the identities, completed so that they determine every endogenous variable.

    A variable that they leave open, such as the regressor of a lone IV equation, is `supplied` with an
    equation: its regression on the predetermined variables. The supplied equations come
    last. Under weights the residuals are times √w, so that all have one variance, and so are the
    errors that `draw` takes.
    """

    is_dynamic = False  # lagged endogenous variables are drawn too

    def __init__(self, model: Model, fitted: FittedSystem, supplied: Sequence[str]) -> None:
        """`model` has only the equations that were fitted, as `estimated_part` gives it."""
        self._problem = problem = fitted.problem
        self._sample = sample = problem.sample
        self.supplied = tuple(supplied)
        equations, coefficients = list(model.equations), [fitted.coefficients]
        vectors = [problem.residuals(fitted.fit.free)]
        degrees = [problem.residual_df(design) for design in problem.designs]
        if self.supplied:
            names = self._reduced_form_regressors()
            regressors, targets = sample.vectors(names), sample.vectors(self.supplied)
            reduced = linalg.least_squares(regressors, targets)
            equations += [_reduced_equation(model, variable, names) for variable in self.supplied]
            coefficients += list(reduced.T)
            vectors.append(targets - regressors @ reduced)
            degrees += [sample.nobs - sample.absorbed - len(names) for _variable in self.supplied]
        self.model = _with_equations(model, equations)
        self.coefficients = np.concatenate(coefficients)
        self._residual_vectors = np.hstack(vectors)
        self.residual_df = np.array(degrees)

    @cached_property
    def residuals(self) -> Floats:
        """Equations × rows."""
        return self._sample.as_rows(self._residual_vectors).T

    @property
    def error_covariance(self) -> Floats:
        """The residuals' covariance with the divisor T, and zero where the estimate took it to be."""
        covariance: Floats = self._residual_vectors.T @ self._residual_vectors / self._sample.effective_nobs
        return covariance if self.supplied else covariance * self._problem.correlated

    def residuals_at(self, coefficients: Floats) -> Floats:
        """Those of the estimated equations alone, at other values of their coefficients."""
        problem = self._problem
        starts, constraints = self.model.constraints.starts, problem.model.constraints
        free = [
            start + coefficient - constraints.starts[design.number]
            for design, start in zip(problem.designs, starts, strict=False)
            for coefficient in constraints.free_within(design.number)
        ]
        return self._sample.as_rows(problem.residuals(coefficients[free])).T

    @abstractmethod
    def draw(self, errors: Floats) -> Floats:
        """From draws × equations × rows, the sample's variables as draws × variables × rows.

        A draw that has no solution is not finite.
        """

    def _unweighted(self, errors: Floats) -> Floats:
        weights = self._sample.weights
        return errors if weights is None else errors / np.sqrt(weights)

    def _reduced_form_regressors(self) -> list[str]:
        sample, predetermined = self._sample, self._problem.model.predetermined
        kept = linalg.independent_columns(sample.vectors(predetermined))[0]
        if len(kept) >= sample.nobs - sample.absorbed:
            message = Message(
                "cannot-draw",
                "new samples need a reduced form for {names}, and there are too few rows to estimate it",
                names=listing(self.supplied),
            )
            raise SimeqError(message, hint=_("give every endogenous variable an equation or an identity"))
        return [predetermined[column] for column in kept]


class LinearModel(TrueModel):
    """B y + Γ x = u, with x held at its data. Any fixed effects keep their estimates."""

    def __init__(self, model: Model, fitted: FittedSystem) -> None:
        super().__init__(model, fitted, undetermined(model))
        model, sample = self.model, self._sample
        b = structural_matrix(model, self.coefficients)[:, : len(model.endogenous)]
        sizes = linalg.norms(sample.vectors(model.endogenous))
        if involved := linalg.first_dependence((b * np.where(sizes > 0, sizes, 1)).T):
            raise SimeqError(*dependent_relations(model, involved))
        # A new sample is the real one with its residuals' effects swapped for those of new errors.
        self._effects = np.zeros((len(sample.names), len(model.equations)))
        endogenous = [sample.names.index(name) for name in model.endogenous]
        self._effects[endogenous] = np.linalg.inv(b)[:, : len(model.equations)]

    def draw(self, errors: Floats) -> Floats:
        values: Floats = self._effects @ self._unweighted(errors)
        values += self._without_errors
        return values

    @property
    def can_draw_factors(self) -> bool:
        return self._spare_rows >= len(self.model.equations)

    def draw_factors(self, generator: np.random.Generator, draws: int) -> Floats:
        """Samples with normal errors, as draws × coordinates × variables, at a cost that is free of T.

        Rotating the rows leaves independent normal errors as they were. So one may take the rotation after
        which x fills only the first few rows. The other rows hold nothing but errors, and their
        cross-products are those of a random triangle (Bartlett, 1933; Anderson, 2003, An Introduction to
        Multivariate Statistical Analysis, section 7.2).
        """
        height, count = self._residual_vectors.shape
        errors = generator.standard_normal((draws, height + count, count))
        errors[:, height:] = np.triu(errors[:, height:])
        squares = generator.chisquare(self._spare_rows - np.arange(count), size=(draws, count))
        errors[:, height + np.arange(count), np.arange(count)] = np.sqrt(squares)
        factors: Floats = np.tensordot(errors, (self._effects @ linalg.root(self.error_covariance)).T, axes=1)
        factors[:, :height] += self._sample.factor - self._residual_vectors @ self._effects.T
        return factors

    @property
    def _spare_rows(self) -> int:
        return self._sample.nobs - self._sample.absorbed - len(self._residual_vectors)

    @cached_property
    def _without_errors(self) -> Floats:
        values: Floats = self._sample.raw_values().T - self._effects @ self._unweighted(self.residuals)
        return values


def estimated_part(model: Model, fitted: FittedSystem) -> Model:
    """The model without the equations that were not chosen, or are not identified."""
    return _with_equations(model, [model.equations[design.number] for design in fitted.problem.designs])


def _with_equations(model: Model, equations: Sequence[Equation]) -> Model:
    """The model with these equations, and no restrictions. Every variable keeps its role."""
    return model._replace(
        specification=model.specification._replace(equations=tuple(equations), restrictions=()),
        constraints=Constraints(equations, ()),
        instruments_of=tuple(model.predetermined for _equation in equations),
    )


def undetermined(model: Model) -> list[str]:
    """The endogenous variables that no relation of the linear view determines."""
    system = GenericSystem(model)
    if system.flaw and len(system.kept) < len(model.equations) + len(model.identities):
        raise SimeqError(*system.flaw)
    return system.lacking


def _reduced_equation(model: Model, variable: str, regressors: list[str]) -> Equation:
    span = model.equations[0].span
    terms = tuple(Term(name, {name: Fraction(1)}, span) for name in regressors)
    return Equation(variable, variable, terms, None, span)
