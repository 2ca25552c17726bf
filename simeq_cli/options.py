"""The choices of an estimate, and their defaults. This module loads without NumPy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from simeq_cli import limits
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, Text, _, alternatives, did_you_mean, listing, pgettext

METHOD_TITLES = {
    "ols": _("Ordinary Least Squares"),
    "ils": _("Indirect Least Squares"),
    "2sls": _("Two-Stage Least Squares"),
    "liml": _("Limited Information Maximum Likelihood"),
    "fuller": _("Fuller's modified LIML"),
    "kclass": _("k-class"),
    "sur": _("Seemingly Unrelated Regressions"),
    "wls": _("Weighted Least Squares"),
    "3sls": _("Three-Stage Least Squares"),
    "fiml": _("Full Information Maximum Likelihood"),
    "gmm": _("Generalized Method of Moments"),
    "auto": _("ILS, 2SLS or OLS, as each equation's identification allows"),
}
_LABELS = {
    "ols": pgettext("short name of a method", "OLS"),
    "ils": pgettext("short name of a method", "ILS"),
    "2sls": pgettext("short name of a method", "2SLS"),
    "liml": pgettext("short name of a method", "LIML"),
    "fuller": pgettext("short name of a method", "Fuller"),
    "kclass": pgettext("short name of a method", "k-class"),
    "sur": pgettext("short name of a method", "SUR"),
    "wls": pgettext("short name of a method", "WLS"),
    "3sls": pgettext("short name of a method", "3SLS"),
    "fiml": pgettext("short name of a method", "FIML"),
    "gmm": pgettext("short name of a method", "GMM"),
    "auto": pgettext("short name of a method", "auto"),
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
CHOICES = {
    "dist": ("t", "z"),
    "cov": ("classical", "robust", "hac"),
    "sigma": ("full", "diagonal"),
    "kernel": ("bartlett", "parzen", "qs"),
}
FORMATS = ("text", "json", "csv", "markdown", "latex", "html")
SYSTEM_METHODS = ("sur", "3sls", "fiml", "gmm")
ITERATED_METHODS = ("sur", "3sls", "gmm")
SIGMA_METHODS = ("sur", "3sls", "fiml")  # those that weight the equations by the errors' covariance
_LEAST_SQUARES_METHODS = ("ols", "ils", "2sls", "auto")


def method_named(word: str) -> str:
    """The key of `METHOD_TITLES` that a name or an alias stands for."""
    name = word.strip().lower()
    method = _ALIASES.get(name, name)
    if method in METHOD_TITLES:
        return method
    hint = _("the methods are {methods}", methods=listing(METHOD_TITLES))
    if nearest := did_you_mean(word, METHOD_TITLES):
        hint = _("{question} The methods are {methods}", question=nearest, methods=listing(METHOD_TITLES))
    raise SimeqError(Message("unknown-method", "unknown method '{name}'", name=word), hint=hint)


def method_label(method: str) -> Text:
    """A method's name in a column's heading or in a sentence, such as 2SLS."""
    return _LABELS[method]


class Options(NamedTuple):
    """The command line's options of the same names. None leaves a choice to the method's convention."""

    method: str | None = None
    equations: Sequence[int | str] = ()
    iterate: bool = False
    df_corr: bool | None = None
    dist: str | None = None
    cov: str | None = None
    lags: int | None = None
    cluster: str | None = None  # one variable, or several with commas between them
    sigma: str = "full"
    k: float | None = None
    alpha: float | None = None
    level: float | None = None
    robust_correction: bool | None = None  # the small-sample factor on robust errors; follows df_corr
    weights: str | None = None
    absorb: str | None = None  # as `cluster`
    own_samples: bool = False
    blocks: Sequence[str] = ()  # each lists, with commas, some equations whose errors may be correlated
    kernel: str | None = None  # of the HAC covariance; Bartlett's by default
    derive: Sequence[str] = ()
    vcv: bool = False
    first_stage: bool = False
    bootstrap: int | None = None
    seed: int | None = None
    steps: bool = False
    # The rest have no flag: gretl's options and settings choose them in a script.
    lag_rule: str = "nw1"  # the rule that gives the HAC lags from the sample's size, nw1 or nw2
    hc_version: str | None = None  # 2, 3 or 3a: robust errors that allow for each row's leverage
    gmm_start: str = "2sls"  # or "identity", where GMM's first step has unit weights
    one_step: bool = False  # GMM stops after that first step

    @property
    def coverage(self) -> float:
        return self.level or 0.95

    def checked(self) -> "Options":
        """The same options in their standard forms. Values that are wrong for any model are refused."""
        is_percentage = self.level is not None and 50 <= self.level < 100
        options = self._replace(
            method=self.method and method_named(self.method),
            level=self.level / 100 if self.level and is_percentage else self.level,
            equations=[self.equations] if isinstance(self.equations, int | str) else self.equations,
            cluster=_with_commas(self.cluster),
            absorb=_with_commas(self.absorb),
            blocks=_blocks(self.blocks),
            derive=[self.derive] if isinstance(self.derive, str) else self.derive,
        )
        _check_values(options)
        _check_combinations(options)
        return options

    def for_method(self, method: str, is_triangular: bool = False) -> "Options":
        """The options that apply to `method`, with its conventions filled in."""
        if method == "wls":  # gretl's name for SUR with uncorrelated errors
            return self._replace(sigma="diagonal", blocks=()).for_method("sur")
        if method == "kclass" and self.k is None:
            message = Message("missing-k", "the k-class needs its k")
            raise OptionError(message, hint=_("add, for example, --k 0.5"))
        is_least_squares = method in _LEAST_SQUARES_METHODS
        df_corr = is_least_squares if self.df_corr is None else self.df_corr
        alpha = 1.0 if self.alpha is None else self.alpha
        return self._replace(
            method=method,
            iterate=self.iterate and method in ITERATED_METHODS,
            df_corr=df_corr,
            robust_correction=df_corr if self.robust_correction is None else self.robust_correction,
            dist=self.dist or ("t" if is_least_squares and df_corr else "z"),
            cov=self.cov or ("robust" if method == "gmm" or self.cluster else "classical"),
            sigma=self.sigma if method in _diagonal_methods(is_triangular) else "full",
            k=self.k if method == "kclass" else None,
            alpha=alpha if method == "fuller" else None,
        )

    def unused_by(self, methods: Sequence[str], is_triangular: bool = False) -> list[Message]:
        """A message for each option that was given but that none of `methods` takes."""
        used = {"sur" if method == "wls" else method for method in methods}
        takers = {
            "--iterate": (self.iterate and "fiml" not in used, ITERATED_METHODS),
            "--sigma diagonal": (self.sigma == "diagonal", _diagonal_methods(is_triangular)),
            "--k": (self.k is not None, ("kclass",)),
            "--alpha": (self.alpha is not None, ("fuller",)),
        }
        return [
            Message(
                "unused-option",
                "{option} has no effect on {methods}: it applies to {takers}",
                option=option,
                methods=listing(methods),
                takers=listing(taken_by),
            )
            for option, (is_given, taken_by) in takers.items()
            if is_given and used.isdisjoint(taken_by)
        ]

    def refuse_for_solving(self) -> None:
        """Refuse the options under which the estimated system has no one reduced form."""
        if self.own_samples:
            message = Message(
                "own-samples-solving",
                "--own-samples cannot go with a reduced form, multipliers or a forecast",
            )
            raise OptionError(message, hint=_("they need one sample for the whole system: leave it out"))

    def refuse_for_forecast(self) -> None:
        """Refuse the options under which a forecast, or its standard error, would be wrong."""
        self.refuse_for_solving()
        if self.absorb:
            message = Message(
                "absorb-forecast", "--absorb cannot go with a forecast, which needs the effects themselves"
            )
            raise OptionError(message, hint=_("write the effects into the equations, with dummify()"))


def _diagonal_methods(is_triangular: bool) -> tuple[str, ...]:
    """Those that a diagonal Σ bears on. It makes OLS consistent if the system is triangular."""
    return ("ols", *SIGMA_METHODS) if is_triangular else SIGMA_METHODS


def _with_commas(names: str | Sequence[str | int] | None) -> str | None:
    """A repeated flag, or a list in Python, as the one text that a single flag would give."""
    if names is None or isinstance(names, str):
        return names
    return ",".join(map(str, names)) or None


def _blocks(blocks: str | Sequence[str | Sequence[str | int]]) -> tuple[str, ...]:
    listed = [blocks] if isinstance(blocks, str) else blocks
    texts = [_with_commas(block) or "" for block in listed]
    return tuple(block for text in texts for block in text.split(";"))  # a script gives its option only once


def _check_values(options: Options) -> None:
    for name, choices in CHOICES.items():
        if getattr(options, name) not in (None, *choices):
            raise OptionError(
                Message(
                    "bad-choice", "--{option} must be {choices}", option=name, choices=alternatives(choices)
                )
            )
    if options.level is not None and not 0 < options.level < 1:
        message = Message("bad-level", "--level must lie between 0 and 1")
        raise OptionError(message, hint=_("0.95, or 95, gives 95% intervals"))
    if options.lags is not None and not 0 <= options.lags <= limits.LAG:
        raise OptionError(Message("bad-lags", "--lags must lie between 0 and {limit}", limit=limits.LAG))
    if not 0 <= (options.k or 0) < math.inf or not 0 <= (options.alpha or 0) < math.inf:
        raise OptionError(Message("bad-k", "--k and --alpha must be finite and not negative"))


def _check_combinations(options: Options) -> None:
    if options.cluster is not None and options.cov in ("classical", "hac"):
        raise _conflict("--cluster", f"--cov {options.cov}")
    if options.blocks and options.sigma == "diagonal":
        raise _conflict("--block", "--sigma diagonal")
    if options.hc_version and options.absorb:
        raise _conflict(f"hc_version {options.hc_version}", "--absorb")
    if options.own_samples and options.absorb:
        raise _conflict("--own-samples", "--absorb")


def _conflict(first: str, second: str) -> OptionError:
    return OptionError(
        Message("conflicting-options", "{first} cannot go with {second}", first=first, second=second)
    )
