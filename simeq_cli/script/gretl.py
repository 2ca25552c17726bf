"""gretl's commands that simeq skips or refuses, and its spellings of an estimate's options."""

from __future__ import annotations

import re
from typing import Any

from simeq_cli.errors import SimeqError, located
from simeq_cli.messages import Message, _
from simeq_cli.options import CHOICES, Options, method_named
from simeq_cli.script.command_options import check_options
from simeq_cli.syntax import tree
from simeq_cli.syntax.unsupported import GRETL_BLOCKS

MODEL_KEYWORDS = ("equation", "identity", "endog", "instr")
# These only print or draw, so that leaving them out changes no estimate.
SKIPPED = """
    adf anova bds bkw boxplot coeffsum corrgm cusum difftest flush fractint freq help hfplot hurst info
    kpss labels levinlin meantest normtest panplot panspec pergm qlrtest qqplot reset rmplot runs
    scatters setinfo spearman textplot varlist vartest vif xcorrgm xtab
    """.split()  # noqa: SIM905
REFUSED = [
    *GRETL_BLOCKS,
    *"""
    ar ar1 arch arima arma biprobit chow clear coint data dpanel duration eqnprint garch graphpg heckit
    hsk include intreg johansen join lad launch leverage logistic logit mahal makepkg markers midasreg
    modprint mpols negbin orthdev panel pca pkg poisson probit quantreg run setmiss setopt shell sscanf
    stdize tabprint tobit var vecm
    """.split(),  # noqa: SIM905
]

# Each of these sets the field of `Options` that has its name.
_SWITCHES = ("iterate", "own-samples", "vcv", "first-stage", "steps")
_FLAGS = (*_SWITCHES, "df-corr", "no-df-corr", "geomean", "robust")
_OF_DISPLAY = ("verbose", "simple-print", "anova", "no-tests", "silent", "print-final")
# The options that take a value, each with an example of one.
_VALUED = {
    "cluster": "region",
    "weights": "population",
    "absorb": "firm,year",
    "block": "C,I",
    "derive": '"ratio = b[2]/b[3]"',
    "cov": "hac",
    "kernel": "parzen",
    "lags": "1",
    "sigma": "diagonal",
    "dist": "z",
    "k": "1",
    "alpha": "1",
    "bootstrap": "999",
    "seed": "1",
}
_NUMBERS: dict[str, type[float]] = {"lags": int, "bootstrap": int, "seed": int, "k": float, "alpha": float}
_OF_TSLS = ("liml", "gmm", "two-step")


def method_in(words: tuple[tree.Word, ...]) -> tuple[str | None, list[tree.Word]]:
    """The method of `method=3sls`, however it is spaced, and the words before it."""
    for position, word in enumerate(words):
        if re.match(r"method(=|$)", word.text):
            with located(word.span._replace(end=words[-1].span.end)):
                name = "".join(later.text for later in words[position:]).removeprefix("method")
                return method_named(name.removeprefix("=").strip('"')), list(words[:position])
    return None, list(words)


def estimation_options(command: str, given: tree.Options) -> tree.Options:
    """The options of `estimate`, `end system` or a regression, checked and under their full names."""
    if "ar" in given:
        message = Message(
            "unknown-option", "simeq has no option --{name} for {command}", name="ar", command=command
        )
        raise SimeqError(
            message, given["ar"].span, _("write it as: {form}", form="equation y const x --ar=1")
        )
    own = _OF_TSLS if command == "tsls" else ()
    given = check_options(command, given, [*_FLAGS, *_OF_DISPLAY, *(f"{name}=" for name in _VALUED), *own])
    for first, second in (("df-corr", "no-df-corr"), ("liml", "gmm")):
        if first in given and second in given:
            message = Message(
                "options-conflict", "--{first} cannot go with --{second}", first=first, second=second
            )
            raise SimeqError(message, given[second].span, _("leave one out"))
    if "two-step" in given and "gmm" not in given:
        raise SimeqError(Message("two-step", "--two-step goes with --gmm"), given["two-step"].span)
    return given


def estimation_choices(command: str, method: str | None, given: tree.Options) -> dict[str, Any]:
    """The options of an estimate, as fields of `Options`."""
    choices: dict[str, Any] = {"method": "liml" if "liml" in given else method}
    if "gmm" in given:
        is_one_step = "two-step" not in given and "iterate" not in given
        choices |= {"method": "gmm", "gmm_start": "identity", "one_step": is_one_step}
    choices |= {name.replace("-", "_"): True for name in _SWITCHES if name in given}
    if "geomean" in given and method in ("sur", "3sls"):
        choices["df_corr"] = True
    elif "df-corr" in given or "no-df-corr" in given:
        choices["df_corr"] = "df-corr" in given
    if command == "tsls" and "cluster" in given and "no-df-corr" in given:
        choices["robust_correction"] = True  # gretl drops the factor for ols, and keeps it here
    choices |= {name: _value(name, given[name]) for name in _VALUED if name in given}
    if "derive" in choices:
        choices["derive"] = (choices["derive"],)
    if "block" in choices:
        choices["blocks"] = choices.pop("block").split(";")
    try:
        Options(**choices).checked().for_method(choices["method"] or "")
    except SimeqError as error:
        raise SimeqError.of(error.diagnostics) from None  # the script's fault, not wrong usage
    return choices


def _value(name: str, written: tree.Word) -> str | float:
    text = written.text
    try:
        if name in _NUMBERS:
            return _NUMBERS[name](text)
        if text and text in CHOICES.get(name, [text]):
            return text
    except ValueError:
        pass
    message = Message("option-value", "--{name} needs a valid value", name=name)
    raise SimeqError(message, written.span, _("write, for example, {form}", form=f"--{name}={_VALUED[name]}"))
