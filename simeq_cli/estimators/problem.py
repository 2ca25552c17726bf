"""A model and a sample, as the small matrices that the estimators work on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, Faults, SimeqError
from simeq_cli.estimators.eligibility import Eligibility
from simeq_cli.estimators.robust import Robustness
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.specification import Equation
from simeq_cli.options import Options
from simeq_cli.phrases import counted, listing


class Affine(NamedTuple):
    """x = offset + basis · free."""

    offset: Floats
    basis: Floats

    @classmethod
    def of(cls, wanted: Sequence[int], free: Sequence[int], form: Callable[[int], Combination]) -> Affine:
        column = {key: number for number, key in enumerate([*free, UNIT])}
        matrix = np.zeros((len(wanted), len(column)))
        for row, coefficient in enumerate(wanted):
            for key, weight in form(coefficient).items():
                matrix[row, column[key]] = weight
        return cls(matrix[:, -1], matrix[:, :-1])


class EquationDesign(NamedTuple):
    """One equation, with its own restrictions substituted: target = regressors · θ + u."""

    number: int
    equation: Equation
    dependent: Floats
    target: Floats
    regressors: Floats
    names: list[str]
    coefficients: Affine  # the equation's coefficients from θ

    @property
    def size(self) -> int:
        return len(self.names)


class EstimationProblem:
    def __init__(
        self, eligibility: Eligibility, sample: Sample, options: Options, clusters: Ints | None
    ) -> None:
        self.eligibility, self.model = eligibility, eligibility.model
        self.sample, self.options, self.clusters = sample, options, clusters
        self.warnings = list(eligibility.warnings)
        self.robustness = Robustness.of(sample, options, clusters)
        self.designs = [self._design(number) for number in eligibility.estimated]
        self.owner = np.repeat(np.arange(len(self.designs)), [design.size for design in self.designs])
        self._projections: dict[tuple[str, ...], linalg.Projection] = {}
        self._of_full_rank: set[int] = set()
        faults = Faults()
        for design in self.designs:
            with faults.gather():
                self._check_regressors(design)
        faults.raise_any()

    @cached_property
    def ties(self) -> Affine | None:
        """The stacked θ from what the restrictions across equations leave free."""
        constraints = self.model.constraints
        stacked = [c for design in self.designs for c in constraints.free_within(design.number)]
        free = [coefficient for coefficient in stacked if constraints.is_free(coefficient)]
        return Affine.of(stacked, free, constraints.overall) if len(free) < len(stacked) else None

    @property
    def free_count(self) -> int:
        return len(self.owner) if self.ties is None else self.ties.basis.shape[1]

    @property
    def shares_instruments(self) -> bool:
        return len({frozenset(self.model.instruments_of[design.number]) for design in self.designs}) == 1

    @property
    def has_endogenous_regressors(self) -> bool:
        return any(self.model.instrumented(design.number) for design in self.designs)

    def residual_df(self, design: EquationDesign) -> int:
        return self.sample.nobs - self.sample.absorbed - design.size

    def divisors(self) -> Floats:
        """Of each equation's variance. A covariance has the geometric mean of two of them."""
        counts = [self.residual_df(d) if self.options.df_corr else self.sample.nobs for d in self.designs]
        return np.array(counts, dtype=float)

    def split(self, stacked: Floats) -> list[Floats]:
        return np.split(stacked, np.cumsum([design.size for design in self.designs])[:-1])

    def residuals(self, free: Floats) -> Floats:
        parts = zip(self.designs, self.split(free), strict=True)
        return np.column_stack([design.target - design.regressors @ part for design, part in parts])

    def instruments(self, design: EquationDesign) -> linalg.Projection:
        """The projection on an equation's instruments, less any that are redundant."""
        names = self.model.instruments_of[design.number]
        if names not in self._projections:
            self._projections[names] = self._projection(names)
        return self._projections[names]

    def projected(self, design: EquationDesign) -> Floats:
        """The regressors' coordinates in the instruments' span, checked for full rank."""
        inside = self.instruments(design).inside(design.regressors)
        if design.number in self._of_full_rank:
            return inside
        verdict = self.eligibility.identification.equations[design.number]
        if verdict.identified_alone and (
            found := linalg.first_dependence(inside, linalg.norms(design.regressors))
        ):
            message = (
                f"equation {design.equation.name} is not identified in this sample:"
                f" its instruments say nothing about {design.names[found[-1]]}"
            )
            if found[:-1]:
                message += f" that they do not say about {listing(design.names[c] for c in found[:-1])}"
            raise SimeqError(message, design.equation.span, "it needs an instrument that is not redundant")
        self._of_full_rank.add(design.number)
        return inside

    def fits_exactly(self, design: EquationDesign, residual: Floats) -> bool:
        return bool(np.linalg.norm(residual) <= linalg.RANK * np.linalg.norm(design.dependent))

    def singular_residuals(self, residuals: Floats, diagonal: bool = False) -> Diagnostic | None:
        """Why the residuals' covariance matrix has no inverse, if it has none."""
        for design, residual in zip(self.designs, residuals.T, strict=True):
            if self.fits_exactly(design, residual):
                message = f"the residual covariance is singular: equation {design.equation.name} fits exactly"
                return Diagnostic(
                    message, design.equation.span, "if it is a definition, write it as an identity"
                )
        found = [] if diagonal else linalg.first_dependence(residuals, tolerance=linalg.COVARIANCE_RANK)
        if not found:
            return None
        names = listing(self.designs[column].equation.name for column in found)
        message = (
            f"the residual covariance is singular: the residuals of equations {names} are linearly dependent"
        )
        hint = "if their left-hand variables add up, as shares do, drop one of these equations"
        if len(self.designs) >= self.sample.nobs:
            hint = f"{len(self.designs)} equations need more than {self.sample.nobs} rows"
        return Diagnostic(message, self.designs[found[-1]].equation.span, hint)

    def _design(self, number: int) -> EquationDesign:
        equation, constraints = self.model.equations[number], self.model.constraints
        free = constraints.free_within(number)
        affine = Affine.of(constraints.coefficients(number), free, constraints.within)
        terms = np.column_stack([self.sample.combination(term.weights) for term in equation.terms])
        dependent = self.sample.vectors([equation.dependent])[:, 0]
        names = [equation.terms[coefficient - constraints.starts[number]].name for coefficient in free]
        return EquationDesign(
            number,
            equation,
            dependent,
            dependent - terms @ affine.offset,
            terms @ affine.basis,
            names,
            affine,
        )

    def _check_regressors(self, design: EquationDesign) -> None:
        equation = design.equation
        if self.residual_df(design) < 1:
            message = (
                f"equation {equation.name} has {counted(design.size, 'coefficient')},"
                f" and the sample has only {counted(self.sample.nobs, 'row')}"
            )
            raise SimeqError(message, equation.span, "it needs more rows than coefficients")
        upper = linalg.triangle(design.regressors)
        if found := linalg.first_dependence(upper):
            name = design.names[found[-1]]
            span = next(term.span for term in equation.terms if term.name == name)
            relation = _dependence(design.names, found)
            raise SimeqError(
                f"the regressors of equation {equation.name} are collinear: {relation}",
                span,
                "drop one of them" if found[:-1] else "drop it, or widen the sample",
            )
        condition = linalg.condition_number(upper)
        loss = condition if self.sample.rows else condition**2  # cross-products have squared it already
        if loss > linalg.ILL_CONDITIONED:
            digits = max(1, round(16 - np.log10(loss)))
            message = (
                f"the regressors of equation {equation.name} are nearly collinear (condition number"
                f" {condition:.0e}), so its estimates may be right to only {digits} digits"
            )
            self.warnings.append(Diagnostic(message, equation.span, "centre or drop some of the regressors"))

    def _projection(self, names: tuple[str, ...]) -> linalg.Projection:
        vectors, rows = self.sample.vectors(names), self.sample.nobs
        room = rows - self.sample.absorbed
        kept, dependences = linalg.independent_columns(vectors)
        if len(kept) >= room:
            message = (
                f"there are {len(names)} instruments (predetermined variables) and only"
                f" {counted(rows, 'row')}: the first stage fits every row exactly,"
                " so instrumenting would only hand back OLS"
            )
            raise SimeqError(
                message, hint=f"choose at most {room - 1} of them with instr, or use --method ols"
            )
        for found in dependences:
            message = (
                f"the instrument {names[found[-1]]} is redundant, and is dropped: {_dependence(names, found)}"
            )
            self.warnings.append(Diagnostic(message))
        return linalg.Projection(vectors[:, kept])


def _dependence(names: Sequence[str], found: list[int]) -> str:
    *earlier, last = (names[column] for column in found)
    if earlier == ["const"]:
        return f"{last} does not vary in the sample, so it repeats const"
    return (
        f"{last} is a linear combination of {listing(earlier)}" if earlier else f"{last} is zero in every row"
    )
