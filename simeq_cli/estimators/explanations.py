"""A kernel's failure in the user's terms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic
from simeq_cli.estimators import failures
from simeq_cli.estimators.design import EquationDesign
from simeq_cli.messages import Message, PluralMessage, Text, _, listing

_AS_IDENTITY = _("if it is a definition, write it as an identity")


def of_equation(failure: failures.KernelFailure, design: EquationDesign) -> Diagnostic:
    """For the failures of the k-class."""
    name, span = design.equation.name, design.equation.span
    if isinstance(failure, failures.KappaTooLarge):
        message = Message(
            "k-too-large",
            "k = {k:.6g} is too large for equation {equation}: Z'(I − kM)Z is not positive definite",
            k=failure.kappa,
            equation=name,
        )
        return Diagnostic(message, span, _("k must be less than {limit:.6g}", limit=failure.limit))
    assert isinstance(failure, failures.UndefinedRoot)
    message = Message(
        "undefined-root",
        "LIML's root is not defined: equation {equation}, or its reduced form, fits exactly",
        equation=name,
    )
    return Diagnostic(message, span, _AS_IDENTITY)


def of_system(
    failure: failures.KernelFailure,
    method: Text,
    designs: Sequence[EquationDesign],
    instruments: Sequence[str],
    sample: Sample,
) -> Diagnostic:
    """For the failures of least squares on a whole system, and of GMM. `method` is its printed name."""
    if isinstance(failure, failures.BrokenIteration):
        message = Message(
            "no-convergence",
            "iterated {method} did not converge: at step {step}, {cause}",
            method=method,
            step=failure.step,
            cause=of_system(failure.cause, method, designs, instruments, sample).cause,
        )
        return Diagnostic(message, hint=_("drop --iterate"))
    if isinstance(failure, failures.EndlessIteration):
        message = Message(
            "no-convergence",
            "iterated {method} did not converge in {steps} steps; the last was of {size:.2g} standard errors",
            method=method,
            steps=failure.steps,
            size=failure.size,
        )
        return Diagnostic(message, hint=_("drop --iterate"))
    if isinstance(failure, failures.UnidentifiedByTies):
        return Diagnostic(
            Message(
                "unidentified-by-ties",
                "the restrictions across equations do not identify the system in this sample",
            )
        )
    if isinstance(failure, failures.SingularMoments):
        return _singular_moments(instruments if sample.rows else (), sample)
    return singular_covariance(failure, designs, sample.nobs)


def singular_covariance(
    failure: failures.KernelFailure, designs: Sequence[EquationDesign], nobs: int
) -> Diagnostic:
    """For the failures to invert the residuals' covariance."""
    if isinstance(failure, failures.TooFewSharedRows):
        shared = PluralMessage(
            "few-shared-rows",
            "the equations share {count} complete row, too few to estimate their errors' covariance",
            "the equations share {count} complete rows, too few to estimate their errors' covariance",
            failure.rows,
        )
        return Diagnostic(shared, hint=_("use ols or 2sls, which take one equation at a time"))
    if isinstance(failure, failures.ExactFit):
        equation = designs[failure.equation].equation
        message = Message(
            "exact-fit",
            "the residual covariance is singular: equation {equation} fits exactly",
            equation=equation.name,
        )
        return Diagnostic(message, equation.span, _AS_IDENTITY)
    assert isinstance(failure, failures.DependentResiduals)
    equations = [designs[position].equation for position in failure.equations]
    message = Message(
        "dependent-residuals",
        "the residual covariance is singular: the residuals of equations {names} are linearly dependent",
        names=listing(equation.name for equation in equations),
    )
    hint = _("if their left-hand variables add up, as shares do, drop one of these equations")
    if len(designs) >= nobs:
        hint = _("{equations} equations need more than {rows} rows", equations=len(designs), rows=nobs)
    return Diagnostic(message, equations[-1].span, hint)


def _singular_moments(instruments: Sequence[str], sample: Sample) -> Diagnostic:
    """A dummy for one row or cluster fits it exactly, which leaves its own moment no variance."""
    hint = _("drop it, or use 2sls or 3sls")
    for name in instruments:
        rows = _rows_picked_out(sample.raw_column(name))
        if len(rows) == 1:
            message = Message(
                "single-row-dummy",
                "GMM's weights are singular: the instrument '{name}' picks out a single row, {row}",
                name=name,
                row=sample.need_rows().timeline.label(int(sample.need_rows().positions[rows[0]])),
            )
            return Diagnostic(message, hint=hint)
        for factor in sample.clusters:
            if len(np.unique(factor.codes[rows])) == 1:
                message = Message(
                    "single-cluster-dummy",
                    "GMM's weights are singular: the instrument '{name}' picks out one cluster of {factor}",
                    name=name,
                    factor=factor.name,
                )
                return Diagnostic(message, hint=hint)
    message = Message("singular-moments", "the covariance of the moment conditions is singular")
    return Diagnostic(
        message, hint=_("an instrument may be non-zero in too few rows or clusters; drop it, or use 3sls")
    )


def _rows_picked_out(values: Floats) -> Ints:
    """The rows in which a variable differs from its median, which for a dummy is its commoner value."""
    return np.flatnonzero(values != np.median(values))
