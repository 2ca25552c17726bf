"""What gretl takes and simeq does not, so that it is not reported as a slip of the pen."""

from __future__ import annotations

from simeq_cli.errors import SimeqError, Span

# Those that a script with series, scalars and lists is likely to call.
_FUNCTIONS = """acos acosh aggregate asin asinh atan atan2 atanh bincoeff bkfilt boxcox bwfilt cdemean cdf
    cdummify cnorm cols corr cosh cov critical cum dayspan deflist deseas det diag digamma dnorm dropcoll
    dsort dummify easterday ecdf epochday exists fcstats filter firstobs fracdiff gammafun gini hpfilt inlist
    interpol inv invcdf invmills isconst isdiscrete isdummy isnan isodate isoweek kurtosis lags lastobs
    lincomb ljungbox lngamma loess logistic lrvar meanc mnormal mols monthlen movavg muniform nadarwat nelem
    normal npv obslabel ones orthdev pdf pexpand pmax pmean pmin pnobs polyfit princomp psd pshrink psum
    pvalue pxnobs pxsum qnorm quantile randgen randgen1 randint ranking replace resample rows seasonals seq
    sgn sinh skewness sort sortby sprintf square sst stack stdize strlen sumall sumc tan tanh transp uniform
    uniq values varname varnum weekday wmean wsd wvar xmax xmin zeros"""


def unsupported(what: str, span: Span, hint: str | None = None) -> SimeqError:
    hint = hint or "docs/language.md lists what simeq takes from gretl"
    return SimeqError(f"simeq does not support gretl's {what}", span, hint)


def check_function(name: str, span: Span) -> None:
    if name in _FUNCTIONS.split():
        raise unsupported(f"function '{name}'", span, "docs/language.md lists the functions")
