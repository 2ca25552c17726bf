"""gretl's commands and option spellings, as far as simeq needs to know them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from simeq_cli.errors import Diagnostic, SimeqError, located
from simeq_cli.options import CHOICES, Options, method_named
from simeq_cli.phrases import did_you_mean
from simeq_cli.script.definitions import check_options
from simeq_cli.syntax import tree
from simeq_cli.syntax.unsupported import unsupported


def _words(text: str) -> list[str]:
    return text.split()


MODEL_KEYWORDS = ("equation", "identity", "endog", "instr")
_KEYWORDS = _words("""system end restrict estimate open series genr scalar list logs lags diff ldiff sdiff
    square rename smpl setobs ols tsls fcast""")
# These only print or draw, so that leaving them out changes no number.
_DISPLAYING = _words("""adf anova bds bkw boxplot coeffsum corr corrgm cusum difftest flush fractint freq
    gnuplot help hfplot hurst info kpss labels levinlin meantest modtest normtest panplot panspec pergm print
    printf pvalue qlrtest qqplot reset rmplot runs scatters setinfo spearman summary textplot varlist vartest
    vif xcorrgm xtab""")
_HARMLESS_SETTINGS = ("echo", "messages", "verbose", "warnings")
_BLOCKS = _words("foreign function gmm if loop mle mpi nls outfile plot")
_DEFINING = _words(
    "append bundle data dataset dummify include join matrix nulldata orthdev pca run stdize string"
)
_OTHERS = _words("""add ar ar1 arch arima arma biprobit break catch chow clear coint delete discrete dpanel
    duration elif else endif endloop eqnprint eval garch heckit hsk intreg johansen lad launch leverage
    logistic logit mahal markers midasreg modeltab modprint mpols negbin omit panel pkg poisson probit
    quantreg set setmiss setopt shell sprintf store tabprint tobit var vecm wls continue graphpg makepkg
    sscanf""")
_FLAGS = ("iterate", "df-corr", "no-df-corr", "geomean", "robust")
_OF_DISPLAY = ("verbose", "simple-print", "vcv", "anova", "no-tests")
_VALUED = ("cluster", "cov", "lags", "sigma", "dist", "k", "alpha")


def in_force(statements: list[tree.Statement]) -> Iterator[tree.Statement]:
    """The statements up to `quit`. Of a block that simeq refuses, such as a loop, only its first line."""
    blocks: list[str] = []
    for statement in statements:
        first, second = (*statement.span.text.split(maxsplit=2), "")[:2]
        if not blocks and first == "quit" and isinstance(statement, tree.Command):
            return
        if not blocks:
            yield statement
        if isinstance(statement, tree.Command) and statement.keyword.text in _BLOCKS:
            blocks.append(statement.keyword.text)
        elif blocks and f"end{blocks[-1]}" in (first, first + second):
            blocks.pop()


def may_define_names(command: tree.Command) -> bool:
    """Whether later lines may use names that gretl would have made in this command."""
    return command.keyword.text in (*_BLOCKS, *_DEFINING, "fcast", "open", "rename")


def is_model_line(command: tree.Command) -> bool:
    """Whether a refused command was meant as part of a system."""
    name = command.keyword.text
    is_gretls = name in (*_KEYWORDS, *_OTHERS, *_BLOCKS, *_DEFINING, *_DISPLAYING)
    return not is_gretls and did_you_mean(name, MODEL_KEYWORDS) is not None


def skipped(command: tree.Command) -> Diagnostic | None:
    """The warning for a command that simeq can leave out. Any other command is an error."""
    name, span = command.keyword
    if name == "set" and command.words and command.words[0].text in _HARMLESS_SETTINGS:
        return None
    if command.words and command.words[0].text.startswith("[") and "=" in command.span.text:
        hint = f"write it as: series {name} = obs == obsnum(1931) ? value : {name}"
        raise SimeqError("simeq cannot set a single observation", command.span, hint)
    if name in _DISPLAYING or name == "list":
        return Diagnostic(f"simeq skips gretl's '{name}', which changes no estimate", span)
    if name.startswith("!"):
        raise SimeqError("a script cannot run shell commands", span)
    if name in (*_OTHERS, *_BLOCKS, *_DEFINING):
        name += f" {command.words[0].text[:40]}" if name == "set" and command.words else ""
        raise unsupported(f"'{name}'", span)
    if name == "equations":
        raise unsupported("'equations'", span, "write an `equation` line for each dependent variable")
    nearest = did_you_mean(name, [*MODEL_KEYWORDS, *_KEYWORDS])
    hint = nearest or "a system is made of equation, identity, endog and instr lines"
    raise SimeqError(f"unknown command '{name[:40]}'", span, hint)


def method_in(words: tuple[tree.Word, ...]) -> tuple[str | None, list[tree.Word]]:
    """The method of `method=3sls`, however it is spaced, and the words before it."""
    for position, word in enumerate(words):
        if re.match(r"method(=|$)", word.text):
            span = word.span._replace(end=words[-1].span.end)
            with located(span):
                name = "".join(later.text for later in words[position:]).removeprefix("method")
                if (name := name.removeprefix("=").strip('"')) == "wls":
                    raise unsupported("method 'wls'", span)
                return method_named(name), list(words[:position])
    return None, list(words)


def estimation_options(command: str, method: str | None, given: tree.Options) -> dict[str, Any]:
    """The options of `estimate`, `end system`, `ols` or `tsls`, under simeq's names."""
    if "gmm" in given:
        message = "gretl's --gmm starts from unit weights and simeq's GMM from 2SLS, so their figures differ"
        raise SimeqError(message, given["gmm"].span, "for simeq's, leave it out and add: estimate method=gmm")
    check_options(command, given, [*_FLAGS, *_OF_DISPLAY, *_VALUED, *["liml"] * (command == "tsls")])
    if given.keys() >= {"df-corr", "no-df-corr"}:
        raise SimeqError("--df-corr cannot go with --no-df-corr", given["no-df-corr"].span, "leave one out")
    options: dict[str, Any] = {"method": "liml" if "liml" in given else method}
    if "iterate" in given:
        options["iterate"] = True
    if "geomean" in given and method in ("sur", "3sls"):
        options["df_corr"] = True
    elif given.keys() & {"df-corr", "no-df-corr"}:
        options["df_corr"] = "no-df-corr" not in given
    if command == "tsls" and given.keys() >= {"cluster", "no-df-corr"}:
        options["robust_correction"] = True  # gretl drops the factor for ols, and keeps it here
    for name in (name for name in _VALUED if name in given):
        text, span = given[name]
        try:
            options[name] = int(text) if name == "lags" else float(text) if name in ("k", "alpha") else text
        except ValueError:
            text = ""
        if not text or text not in CHOICES.get(name, [text]):
            example = CHOICES[name][-1] if name in CHOICES else "region" if name == "cluster" else "1"
            raise SimeqError(f"--{name} needs a valid value", span, f"write, for example, --{name}={example}")
    try:
        Options(**options).checked().for_method(options["method"] or "")
    except SimeqError as error:
        raise SimeqError.of(error.diagnostics) from None  # the script's fault, not wrong usage
    return options
