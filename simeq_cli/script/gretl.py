"""gretl's commands and option spellings, as far as simeq needs to know them."""

from __future__ import annotations

import re
from typing import Any

from simeq_cli.errors import Diagnostic, SimeqError, located
from simeq_cli.options import CHOICES, method_named
from simeq_cli.phrases import did_you_mean
from simeq_cli.script.definitions import check_options
from simeq_cli.syntax import tree


def _words(text: str) -> list[str]:
    return text.split()


_KEYWORDS = _words("""equation identity endog instr system end restrict estimate open series genr scalar list
    logs lags diff ldiff sdiff square rename smpl setobs ols tsls fcast""")
# These only print or draw, so that leaving them out changes no number.
_DISPLAYING = _words("""print printf summary labels info varlist corr freq xtab corrgm xcorrgm pergm gnuplot
    textplot scatters boxplot qqplot setinfo modtest normtest adf kpss vif reset flush""")
_HARMLESS_SETTINGS = ("echo", "messages", "verbose", "warnings")
_OTHERS = _words("""add append ar ar1 arch arima biprobit break bundle catch chow clear coeffsum coint cusum
    data dataset delete discrete dpanel dummify duration elif else endif endloop eval foreign function garch
    gmm heckit hsk if include intreg johansen join lad launch leverage logistic logit loop markers matrix mle
    mpols negbin nls nulldata omit outfile panel pca plot poisson probit quantreg run set setmiss shell
    spearman store string tabprint tobit var vecm wls""")
_FLAGS = ("iterate", "df-corr", "no-df-corr", "geomean", "robust", "verbose", "simple-print", "liml", "gmm")
_VALUED = ("cluster", "cov", "lags", "sigma", "dist", "k", "alpha")


def skipped(command: tree.Command) -> Diagnostic | None:
    """The warning for a command that simeq can leave out. Any other command is an error."""
    name, span = command.keyword
    if name == "set" and command.words and command.words[0].text in _HARMLESS_SETTINGS:
        return None
    if name in _DISPLAYING:
        return Diagnostic(f"simeq skips gretl's '{name}', which changes no estimate", span)
    if name in _OTHERS or name.startswith("!"):
        hint = "docs/language.md lists what simeq takes from gretl"
        raise SimeqError(f"simeq does not support gretl's '{name[:40]}'", span, hint)
    hint = did_you_mean(name, _KEYWORDS) or "a system is made of equation, identity, endog and instr lines"
    raise SimeqError(f"unknown command '{name[:40]}'", span, hint)


def method_in(words: tuple[tree.Word, ...]) -> tuple[str | None, list[tree.Word]]:
    """The method of `method=3sls`, however it is spaced, and the words before it."""
    for position, word in enumerate(words):
        if re.match(r"method(=|$)", word.text):
            span = word.span._replace(end=words[-1].span.end)
            with located(span):
                name = "".join(later.text for later in words[position:]).removeprefix("method")
                return method_named(name.removeprefix("=").strip('"')), list(words[:position])
    return None, list(words)


def estimation_options(command: str, given: tree.Options) -> dict[str, Any]:
    """The options of `estimate`, `end system`, `ols` or `tsls`, under simeq's names."""
    check_options(
        command, given, [f for f in (*_FLAGS, *_VALUED) if command == "tsls" or f not in ("liml", "gmm")]
    )
    options: dict[str, Any] = {}
    if given.keys() & {"liml", "gmm"}:
        options["method"] = "liml" if "liml" in given else "gmm"
    if "iterate" in given:
        options["iterate"] = True
    if given.keys() & {"df-corr", "geomean", "no-df-corr"}:
        options["df_corr"] = "no-df-corr" not in given
    for name in given.keys() & set(_VALUED):
        text, span = given[name]
        try:
            options[name] = int(text) if name == "lags" else float(text) if name in ("k", "alpha") else text
        except ValueError:
            text = ""
        if not text or text not in CHOICES.get(name, [text]):
            example = CHOICES[name][-1] if name in CHOICES else "region" if name == "cluster" else "1"
            raise SimeqError(f"--{name} needs a valid value", span, f"write, for example, --{name}={example}")
    return options
