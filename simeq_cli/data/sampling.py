"""Makes the sample of some variables, from rows or from a table of cross-products."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.sample import Rows, Sample
from simeq_cli.data.source import CrossProducts
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.linear import linear_form
from simeq_cli.expressions.series import ONE, Column, Dating, Series
from simeq_cli.phrases import counted, listing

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
_LARGEST = 1e70  # fourth powers of the data must stay within double precision


def sample_of_rows(
    data: Dataset,
    variables: Mapping[str, Series],
    chosen: Series,
    dating: Dating,
    usable: Flags | None = None,
) -> Sample:
    """The `chosen` rows that are `usable` and complete in all the `variables`, of which ONE is the first."""
    timeline = dating.timeline
    wanted = data.flags(chosen)
    if not wanted.any():
        cause = "no row meets the conditions of smpl" if len(wanted) else f"{data.table.source} has no rows"
        raise SimeqError(f"the sample is empty: {cause}", chosen.span)
    columns = [data.values(series) for series in variables.values()]
    complete = wanted.copy() if usable is None else wanted & usable
    for column in columns[1:]:
        complete &= ~np.isnan(column)
    if not complete.any():
        raise _no_complete_row(variables, columns, wanted)
    index = timeline.order[complete[timeline.order]]
    with np.errstate(over="ignore", invalid="ignore"):
        sample = Sample.of_rows(
            list(variables), Rows(columns, index, timeline, int(wanted.sum()) - len(index))
        )
    _check_sizes(sample, variables)
    return sample


def sample_of_products(table: CrossProducts, variables: Mapping[str, Series], chosen: Series) -> Sample:
    moments = table.moments

    def refusal(what: str, series: Series) -> SimeqError:
        return SimeqError(
            f"{what} needs rows of data, and {moments.source} holds only cross-products", series.span
        )

    def no_value(series: Series) -> float:
        raise refusal("a mean, a sum or a date", series)

    if chosen is not ONE:
        raise refusal("smpl", chosen)
    if table.centered:
        _check_centered(table)
    has_const = "const" in moments.names and not table.centered
    if has_const and abs(moments.products[(moments.names.index("const"),) * 2] - table.nobs) > 0.5:
        raise SimeqError(
            f"--nobs={table.nobs} does not agree with the product of const and const in the table"
        )
    variables = {"const": ONE, **variables} if has_const else variables
    weights = np.zeros((len(moments.names), len(variables)))
    for column, (name, series) in enumerate(variables.items()):
        for (atom, lag), weight in linear_form(series, (), no_value).items():
            if lag or not (atom is ONE or isinstance(atom, Column)):
                raise refusal(
                    f"the lag in {name}" if lag else f"{name}, which is not linear in the columns,", series
                )
            if atom is ONE and table.centered and series is ONE:
                hint = "leave const out: it is implied, and counted in the degrees of freedom"
                raise SimeqError("the constant cannot be estimated from deviations from the means", hint=hint)
            if atom is ONE and not has_const and not table.centered:
                hint = "leave it out, or give the table a row and a column named const, with the sums"
                raise SimeqError(f"{moments.source} has no products for the constant", hint=hint)
            if atom is not ONE or has_const:
                weights[moments.names.index(atom.name or "const"), column] += weight
    factor = linalg.triangle(linalg.root(moments.products).T @ weights)
    sample = Sample(list(variables), factor, table.nobs, moments.source, int(table.centered))
    _check_sizes(sample, variables)
    return sample


def _check_centered(table: CrossProducts) -> None:
    """A constant's deviations from its mean are zeros."""
    for name, square in zip(table.moments.names, table.moments.products.diagonal(), strict=True):
        is_ones = name.casefold() in _CONSTANT_NAMES and abs(square - table.nobs) <= 0.5
        if is_ones or (name == "const" and square > 0.5):
            raise SimeqError(
                f"{table.moments.source} is not centered: the product of {name} and {name} is {square:.15g}, "
                "where deviations from the means give 0",
                hint="leave out --centered",
            )


def group_codes(data: Dataset, series: Series) -> Ints:
    """A code from 0 for each distinct value or label of a variable, and −1 where it is missing."""
    try:
        values = data.values(series)
    except SimeqError:
        if not isinstance(series, Column):
            raise
    else:
        is_exact = np.nanmax(np.abs(values), initial=0) < 2**53  # longer codes would merge
        if is_exact or not isinstance(series, Column):
            return np.where(np.isnan(values), -1, np.unique(values, return_inverse=True)[1])
    cells = data.table.texts(series.name)
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(["", *cells]), -1)}
    return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def _no_complete_row(variables: Mapping[str, Series], columns: Sequence[Floats], wanted: Flags) -> SimeqError:
    rows = int(wanted.sum())
    missing = {
        name: int(np.isnan(column[wanted]).sum()) for name, column in zip(variables, columns, strict=True)
    }
    if absent := [name for name, count in missing.items() if count == rows]:
        cause = f"{listing(absent)} {'is' if len(absent) == 1 else 'are'} missing in every row"
        return SimeqError(f"the sample is empty: {cause}", variables[absent[0]].span)
    counts = listing(f"{name} in {count}" for name, count in missing.items() if count)
    message = f"the sample is empty: none of its {counted(rows, 'row')} is complete"
    return SimeqError(message, hint=f"values are missing for {counts or 'the clusters'}")


def _check_sizes(sample: Sample, variables: Mapping[str, Series]) -> None:
    for name, size in zip(variables, np.abs(sample.factor).max(axis=0), strict=True):
        if size and not 1 / _LARGEST < size < _LARGEST:
            message = f"the values of {name} are too {'small' if size < 1 else 'large'} to compute with"
            raise SimeqError(message, variables[name].span, "rescale it with `series`")
