"""Makes the sample of some variables from a table of cross-products."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.sample import Sample, rows_needed
from simeq_cli.data.sampling import check_sizes
from simeq_cli.data.source import CrossProducts
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.linear import linear_form
from simeq_cli.expressions.series import ONE, Column, Series
from simeq_cli.messages import Message, Words, _

_CONSTANT_NAMES = (
    "const",
    "constant",
    "constante",
    "cte",
    "cons",
    "_cons",
    "intercept",
    "(intercept)",
    "ones",
)


def sample_of_products(table: CrossProducts, variables: Mapping[str, Series], chosen: Series) -> Sample:
    """Each of `variables` must be a weighted sum of the table's, and `chosen` must be the whole sample."""
    moments = table.moments
    if chosen is not ONE:
        raise SimeqError(rows_needed("smpl", moments.source), chosen.span)
    if table.centered:
        _check_centered(table)
    elif "const" in moments.names:
        _check_count(table)
        variables = {"const": ONE, **variables}
    weights = np.column_stack([_weights(table, name, series) for name, series in variables.items()])
    factor = linalg.triangle(linalg.root(moments.products).T @ weights)
    sample = Sample(list(variables), factor, table.nobs, moments.source, int(table.centered))
    check_sizes(sample, variables)
    return sample


def _weights(table: CrossProducts, name: str, series: Series) -> Floats:
    """A variable as a weighted sum of those of the table."""
    names = table.moments.names

    def refusal(purpose: Words, where: Series) -> SimeqError:
        return SimeqError(rows_needed(purpose, table.moments.source), where.span)

    def no_value(summary: Series) -> float:
        raise refusal(_("a mean, a sum or a date"), summary)

    weights = np.zeros(len(names))
    for (atom, lag), weight in linear_form(series, (), no_value).items():
        if lag:
            raise refusal(_("the lag in {name}", name=name), series)
        if isinstance(atom, Column):
            weights[names.index(atom.name)] += weight
        elif atom is not ONE:
            raise refusal(_("{name}, which is not linear in the columns,", name=name), series)
        else:
            _check_constant(table, is_alone=series is ONE)
            if not table.centered:
                weights[names.index("const")] += weight
    return weights


def _check_constant(table: CrossProducts, is_alone: bool) -> None:
    if table.centered and is_alone:
        message = Message(
            "centered-constant", "the constant cannot be estimated from deviations from the means"
        )
        hint = _("leave const out: it is implied, and counted in the degrees of freedom")
        raise SimeqError(message, hint=hint)
    if not table.centered and "const" not in table.moments.names:
        message = Message(
            "no-constant", "{source} has no products for the constant", source=table.moments.source
        )
        hint = _("leave it out, or give the table a row and a column named const, with the sums")
        raise SimeqError(message, hint=hint)


def _check_count(table: CrossProducts) -> None:
    position = table.moments.names.index("const")
    if abs(table.moments.products[position, position] - table.nobs) > 0.5:
        raise SimeqError(
            Message(
                "wrong-count",
                "--nobs={nobs} does not agree with the product of const and const in the table",
                nobs=table.nobs,
            )
        )


def _check_centered(table: CrossProducts) -> None:
    """A constant's deviations from its mean are zeros."""
    for name, square in zip(table.moments.names, table.moments.products.diagonal(), strict=True):
        is_ones = name.casefold() in _CONSTANT_NAMES and abs(square - table.nobs) <= 0.5
        if is_ones or (name == "const" and square > 0.5):
            message = Message(
                "not-centered",
                "{source} is not centered: the product of {name} and {name} is {square:.15g},"
                " where deviations from the means give 0",
                source=table.moments.source,
                name=name,
                square=square,
            )
            raise SimeqError(message, hint=_("leave out --centered"))
