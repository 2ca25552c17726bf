"""A model and a sample, checked, as the arrays that the kernels work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, Faults
from simeq_cli.estimators import design as designing
from simeq_cli.estimators.design import EquationDesign
from simeq_cli.estimators.eligibility import Eligibility
from simeq_cli.estimators.robust import Robustness
from simeq_cli.estimators.system import Affine, SystemArrays, blocks_of
from simeq_cli.options import SIGMA_METHODS, Options

__all__ = ["EquationDesign", "EstimationProblem"]


class EstimationProblem:
    """The equations that are to be estimated, as `designs`. Instruments are checked when first wanted.

    θ stacks what each equation's own restrictions leave free, and `owner` gives each entry's equation.
    """

    has_own_samples = False

    def __init__(self, eligibility: Eligibility, sample: Sample, options: Options) -> None:
        self.eligibility, self.model = eligibility, eligibility.model
        self.sample, self.options = sample, options
        self.warnings = list(eligibility.warnings)
        self.robustness = Robustness.of(sample, options)
        self._projections: dict[tuple[str, ...], linalg.Projection] = {}
        self._of_full_rank: set[int] = set()
        self.designs = self._checked_designs()
        self.owner = np.repeat(np.arange(len(self.designs)), [design.size for design in self.designs])

    @cached_property
    def arrays(self) -> SystemArrays:
        """What the kernels of OLS and SUR take."""
        equations = [design.arrays() for design in self.designs]
        return SystemArrays(
            equations, self.ties, self.sample.effective_nobs, self.divisors(), self.correlated
        )

    def instrumented_arrays(self) -> SystemArrays:
        """The same with the instruments, which must identify each equation in this sample."""
        equations, faults = [], Faults()
        for design in self.designs:
            with faults.gather():
                self.projected(design)
                equations.append(design.arrays(self.instruments(design)))
        faults.raise_any()
        return self.arrays._replace(equations=equations)

    @cached_property
    def ties(self) -> Affine | None:
        """θ from what the restrictions across equations leave free."""
        constraints = self.model.constraints
        stacked = [each for design in self.designs for each in constraints.free_within(design.number)]
        free = [coefficient for coefficient in stacked if constraints.is_free(coefficient)]
        return designing.affine_map(stacked, free, constraints.overall) if len(free) < len(stacked) else None

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The positions of the equations in each block of Σ that --block states."""
        return blocks_of(self._stated_blocks)

    @cached_property
    def correlated(self) -> Flags:
        """Equations × equations: the cells of Σ that the method does not take to be zero."""
        if self.options.method not in SIGMA_METHODS:
            return np.ones((len(self.designs), len(self.designs)), dtype=bool)
        if self.options.sigma == "diagonal":
            return np.eye(len(self.designs), dtype=bool)
        return self._stated_blocks

    @property
    def free_count(self) -> int:
        return self.arrays.free_count

    @property
    def shares_instruments(self) -> bool:
        distinct_lists = {self.model.instruments_of[design.number] for design in self.designs}
        return len({frozenset(names) for names in distinct_lists}) == 1

    @property
    def has_endogenous_regressors(self) -> bool:
        return any(self.model.instrumented(design.number) for design in self.designs)

    def alone(self, design: EquationDesign) -> tuple[EstimationProblem, EquationDesign]:
        """The problem and the design in which the equation has an ordinary sample of just its rows."""
        return self, design

    def residual_df(self, design: EquationDesign) -> int:
        sample = self.alone(design)[0].sample
        return sample.nobs - sample.absorbed - design.size

    def divisors(self) -> Floats:
        """Of each equation's variance. A covariance has the geometric mean of two of them."""
        if self.options.df_corr:
            return np.array([self.residual_df(design) for design in self.designs], dtype=float)
        return self._row_counts()

    def split(self, stacked: Floats) -> list[Floats]:
        """Each equation's part of θ."""
        return self.arrays.split(stacked)

    def residuals(self, free: Floats) -> Floats:
        """Coordinates × equations, at θ = `free`."""
        return self.arrays.residuals(free)

    def residual_covariance(self, residuals: Floats) -> Floats:
        """Equations × equations, with the divisor T."""
        return self.arrays.residual_covariance(residuals, self._row_counts())

    def coefficients(self, free: Floats) -> Floats:
        """All the coefficients, restricted ones too, at θ = `free`."""
        offsets = np.concatenate([design.coefficients.offset for design in self.designs])
        return offsets + self.for_every_coefficient(free[:, None])[:, 0]

    def for_every_coefficient(self, root: Floats) -> Floats:
        """The root of a covariance of θ, as that of all the coefficients."""
        parts = zip(self.designs, self.split(root), strict=True)
        return np.vstack([design.coefficients.basis @ part for design, part in parts])

    def instruments(self, design: EquationDesign) -> linalg.Projection:
        """The projection on an equation's instruments, less any that are redundant."""
        names = self.model.instruments_of[design.number]
        if names not in self._projections:
            self._projections[names] = linalg.Projection(self.sample.vectors(self.kept_instruments(names)))
        return self._projections[names]

    def kept_instruments(self, names: tuple[str, ...]) -> list[str]:
        """Those of `names` that are not redundant. Warnings name the others."""
        kept, warnings = designing.independent_instruments(names, self.sample)
        self.warnings += [warning for warning in warnings if warning not in self.warnings]
        return kept

    def projected(self, design: EquationDesign) -> Floats:
        """The regressors' coordinates in the instruments' span, checked for full rank."""
        instruments = self.instruments(design)
        verdict = self.eligibility.identification.equations[design.number]
        if verdict.identified_alone and design.number not in self._of_full_rank:
            designing.check_rank(design, instruments, self.sample.rank_tolerance)
            self._of_full_rank.add(design.number)
        return instruments.inside(design.regressors)

    def fits_exactly(self, design: EquationDesign, residual: Floats) -> bool:
        return bool(np.linalg.norm(residual) <= linalg.RANK * np.linalg.norm(design.dependent))

    def singular_residuals(self, residuals: Floats, diagonal: bool = False) -> Diagnostic | None:
        """Why the residuals' covariance matrix, or its `diagonal`, has no inverse, if it has none."""
        count = len(self.designs)
        cells = np.eye(count, dtype=bool) if diagonal else np.ones((count, count), dtype=bool)
        failure = self.arrays.singularity(residuals, cells)
        if failure is None:
            return None
        from simeq_cli.estimators.explanations import singular_covariance

        return singular_covariance(failure, self.designs, self.sample.nobs)

    @cached_property
    def _stated_blocks(self) -> Flags:
        labels = np.array([self.eligibility.block_of[design.number] for design in self.designs])
        return np.asarray(labels[:, None] == labels)

    def _row_counts(self) -> Floats:
        return np.array([self.alone(design)[0].sample.effective_nobs for design in self.designs], dtype=float)

    def _checked_designs(self) -> list[EquationDesign]:
        designs = [
            EquationDesign.of(self.model, number, self.sample) for number in self.eligibility.estimated
        ]
        faults = Faults()
        for design in designs:
            with faults.gather():
                designing.check_rows(design, self.sample.nobs, self.sample.absorbed)
                self.warnings += designing.check_regressors(design, self.sample)
        faults.raise_any()
        return designs
