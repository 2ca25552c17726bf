"""The keywords that several functions of the Python interface share, as an editor and `help()` show them.

Each is the command line's flag of the same name, with `_` for `-`. A flag that may be repeated has a plural
name where its values are not simply joined. None, like a flag left out, leaves the choice to the script.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


class EstimationKeywords(TypedDict, total=False):
    """
    equations: Estimate only these equations, by number or name.
    sigma: "diagonal" if the errors of different equations are uncorrelated; "full" by default.
    blocks: Groups of equations, such as ["C,I", "Wp"], whose errors are correlated only within a group.
    absorb: Variables whose fixed effects are taken out.
    weights: The variable that weights each row, the inverse of its error's relative variance.
    own_samples: Let each equation keep its own complete rows.
    iterate: Iterate SUR, 3SLS or GMM to convergence.
    k: The k of the method "kclass".
    alpha: The constant of the method "fuller"; 1 by default.
    cov: "classical" errors, or "robust" to heteroskedasticity, or "hac", to autocorrelation too.
    cluster: One or more variables by which to cluster the errors.
    lags: The number of lags for cov="hac", and for the test of autocorrelation.
    kernel: How cov="hac" weights the lags; "bartlett" by default.
    df_corr: Divide the residuals' sum of squares by T - k if true, or by T.
    dist: Take p-values and intervals from Student's "t", or from the normal, "z".
    level: The confidence level of intervals; 0.95 by default.
    """

    equations: Sequence[int | str] | int | str | None
    sigma: Literal["full", "diagonal"] | None
    blocks: Sequence[str | Sequence[str]] | None
    absorb: Sequence[str] | str | None
    weights: str | None
    own_samples: bool | None
    iterate: bool | None
    k: float | None
    alpha: float | None
    cov: Literal["classical", "robust", "hac"] | None
    cluster: Sequence[str] | str | None
    lags: int | None
    kernel: Literal["bartlett", "parzen", "qs"] | None
    df_corr: bool | None
    dist: Literal["t", "z"] | None
    level: float | None


class BootstrapKeywords(EstimationKeywords, total=False):
    """
    bootstrap: Take standard errors and percentile intervals from this many resamples.
    seed: The seed of the resampling. The same seed gives the same result.
    """

    bootstrap: int | None
    seed: int | None


class PrintoutKeywords(BootstrapKeywords, total=False):
    """
    derive: Functions of the coefficients, each written "NAME = FORMULA", to give with their errors.
    vcv: Show the covariance matrix of the coefficients.
    first_stage: Show the first-stage regressions.
    steps: Show the working, as a textbook sets it out.
    """

    derive: Sequence[str] | str | None
    vcv: bool | None
    first_stage: bool | None
    steps: bool | None


class ReadingKeywords(TypedDict, total=False):
    """
    data_dirs: Folders in which to look for the data file.
    sheet: The sheet of a workbook, or the data frame of an R file, by number or name.
    encoding: The file's encoding, such as "cp850".
    delimiter: The column separator, such as ";" or "tab".
    decimal: The decimal mark, "point" or "comma".
    missing: More marks for a missing value, such as "-999,x".
    header_row: The line that holds the names of the columns.
    data_rows: The first and last lines of data, as in "7-120" or "7-".
    transpose: If the dates run across the columns, the column that names the series; or "no".
    totals: Whether to "keep" or "drop" rows of totals.
    date_column: The column that dates the rows, or "none".
    date_order: How to read a date such as 01/02/2003: "dmy" or "mdy".
    """

    data_dirs: Sequence[str | os.PathLike[str]]
    sheet: int | str | None
    encoding: str | None
    delimiter: str | None
    decimal: Literal["point", "comma"] | None
    missing: str | None
    header_row: int | None
    data_rows: str | None
    transpose: str | None
    totals: Literal["keep", "drop"] | None
    date_column: str | None
    date_order: Literal["dmy", "mdy"] | None


def spelled_out(*groups: type) -> Callable[[_Function], _Function]:
    """Show `help()` and notebooks the keywords behind a function's `**options`.

    An editor reads them from `Unpack[...]`, which has no effect at run time. `groups` are the classes of
    this module that declare them: the one that is unpacked, after those that it extends.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for name in groups[-1].__annotations__
        ]
        function.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
        meanings = [line for group in groups for line in inspect.cleandoc(group.__doc__ or "").splitlines()]
        parts = [inspect.cleandoc(function.__doc__ or "") + "\n\nKeyword Args:", *meanings]
        function.__doc__ = "\n    ".join(parts)
        return function

    return decorate


takes_estimation = spelled_out(EstimationKeywords)
takes_bootstrap = spelled_out(EstimationKeywords, BootstrapKeywords)
takes_printout = spelled_out(EstimationKeywords, BootstrapKeywords, PrintoutKeywords)
takes_reading = spelled_out(ReadingKeywords)
