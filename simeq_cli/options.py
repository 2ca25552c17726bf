"""The choices of an estimate, and their defaults. This module loads without NumPy."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from simeq_cli import limits
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.phrases import did_you_mean, listing

METHODS = {
    "ols": "Ordinary Least Squares",
    "ils": "Indirect Least Squares",
    "2sls": "Two-Stage Least Squares",
    "liml": "Limited Information Maximum Likelihood",
    "fuller": "Fuller's modified LIML",
    "kclass": "k-class",
    "sur": "Seemingly Unrelated Regressions",
    "3sls": "Three-Stage Least Squares",
    "fiml": "Full Information Maximum Likelihood",
    "gmm": "Generalized Method of Moments",
    "auto": "ILS, 2SLS or OLS, as each equation's identification allows",
}
_ALIASES = {
    "tsls": "2sls",
    "iv": "2sls",
    "mco": "ols",
    "mci": "ils",
    "vi": "2sls",
    "mc2e": "2sls",
    "mvil": "liml",
    "mc3e": "3sls",
    "mvic": "fiml",
}
CHOICES = {"dist": ("t", "z"), "cov": ("classical", "robust", "hac"), "sigma": ("full", "diagonal")}
FORMATS = ("text", "json", "csv", "markdown", "latex", "html")
SYSTEM_METHODS = ("sur", "3sls", "fiml", "gmm")
ITERATED_METHODS = ("sur", "3sls", "gmm")


def method_named(word: str) -> str:
    method = _ALIASES.get(word.strip().lower(), word.strip().lower())
    if method not in METHODS:
        nearest = did_you_mean(word, METHODS)
        hint = f"{nearest} The" if nearest else "the"
        raise SimeqError(f"unknown method '{word}'", hint=f"{hint} methods are {listing(METHODS)}")
    return method


def short_name(method: str) -> str:
    return {"fuller": "Fuller", "kclass": "k-class", "auto": "auto"}.get(method, method.upper())


class Options(NamedTuple):
    """The command line's options of the same names. None leaves a choice to the method's convention."""

    method: str | None = None
    equations: Sequence[int | str] = ()
    iterate: bool = False
    df_corr: bool | None = None
    dist: str | None = None
    cov: str | None = None
    lags: int | None = None
    cluster: str | None = None
    sigma: str = "full"
    k: float | None = None
    alpha: float | None = None
    level: float | None = None
    robust_correction: bool | None = None  # the small-sample factor on robust errors; follows df_corr

    @property
    def coverage(self) -> float:
        return self.level or 0.95

    def checked(self) -> Options:
        """The same options with the method's name and the level in their standard forms."""
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise OptionError(f"--{name} must be {listing(choices, last='or')}")
        level = self.level / 100 if self.level and 50 <= self.level < 100 else self.level
        if level is not None and not 0 < level < 1:
            raise OptionError("--level must lie between 0 and 1", hint="0.95, or 95, gives 95% intervals")
        if self.lags is not None and not 0 <= self.lags <= limits.LAG:
            raise OptionError(f"--lags must lie between 0 and {limits.LAG}")
        if not 0 <= (self.k or 0) < math.inf or not 0 <= (self.alpha or 0) < math.inf:
            raise OptionError("--k and --alpha must be finite and not negative")
        if self.cluster is not None and self.cov in ("classical", "hac"):
            raise OptionError(f"--cluster cannot go with --cov {self.cov}")
        equations = [self.equations] if isinstance(self.equations, int | str) else self.equations
        return self._replace(
            method=self.method and method_named(self.method), level=level, equations=equations
        )

    def for_method(self, method: str) -> Options:
        """The options that apply to `method`, with its conventions filled in."""
        if method == "kclass" and self.k is None:
            raise OptionError("the k-class needs its k", hint="add, for example, --k 0.5")
        least_squares = method in ("ols", "ils", "2sls", "auto")
        df_corr = least_squares if self.df_corr is None else self.df_corr
        return self._replace(
            method=method,
            iterate=self.iterate and method in ITERATED_METHODS,
            df_corr=df_corr,
            robust_correction=df_corr if self.robust_correction is None else self.robust_correction,
            dist=self.dist or ("t" if least_squares and df_corr else "z"),
            cov=self.cov or ("robust" if method == "gmm" or self.cluster else "classical"),
            sigma=self.sigma if method in ("sur", "3sls", "fiml") else "full",
            k=self.k if method == "kclass" else None,
            alpha=(1.0 if self.alpha is None else self.alpha) if method == "fuller" else None,
        )

    def unused_by(self, methods: Sequence[str]) -> list[str]:
        """A sentence for each option that was given but that none of `methods` takes."""
        takers = {
            "--iterate": (self.iterate and "fiml" not in methods, ITERATED_METHODS),
            "--sigma diagonal": (self.sigma == "diagonal", ("sur", "3sls", "fiml")),
            "--k": (self.k is not None, ("kclass",)),
            "--alpha": (self.alpha is not None, ("fuller",)),
        }
        return [
            f"{option} has no effect on {listing(methods)}: it applies to {listing(taken_by)}"
            for option, (given, taken_by) in takers.items()
            if given and not set(methods) & set(taken_by)
        ]
