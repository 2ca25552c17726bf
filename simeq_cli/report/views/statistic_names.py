"""What each test is called, and its null hypothesis, by its key."""

from __future__ import annotations

from typing import NamedTuple

from simeq_cli.messages import Text, _


class Names(NamedTuple):
    title: Text
    null: Text
    family: Text | None = None  # its name in a list of tests that do not apply, if several share one


_VALID = _("valid instruments")
_EXOGENOUS = _("OLS is consistent")
_WEAK = _("weak instruments")
_UNCORRELATED = _("uncorrelated errors")
_BLOCKS = _("uncorrelated blocks")
_CONSTANT = _("constant variance")
_INDEPENDENT = _("no autocorrelation")
_HYPOTHESES = _("hypotheses hold")
_RESTRICTIONS = _("restrictions hold")
_HAUSMAN = _("Hausman")
_BREUSCH_PAGAN = _("Breusch-Pagan")

TESTS = {
    "sargan": Names(_("Sargan"), _VALID),
    "basmann": Names(_("Basmann"), _VALID),
    "lr_overid": Names(_("LR over-identification"), _VALID),
    "anderson_rubin_overid": Names(_("Anderson-Rubin"), _VALID),
    "hansen_j": Names(_("Hansen's J"), _VALID),
    "hansen_sargan": Names(_("Hansen-Sargan"), _VALID),
    "hausman": Names(_HAUSMAN, _EXOGENOUS),
    "wu_hausman": Names(_("Wu-Hausman"), _EXOGENOUS),
    "hausman_ols_variance": Names(_("Hausman, OLS variance"), _EXOGENOUS, _HAUSMAN),
    "hausman_iv_variance": Names(_("Hausman, IV variance"), _EXOGENOUS, _HAUSMAN),
    "hausman_separate_variances": Names(_("Hausman, own variances"), _EXOGENOUS, _HAUSMAN),
    "first_stage_f": Names(_("First-stage F"), _("no first stage")),
    "sanderson_windmeijer": Names(_("Sanderson-Windmeijer"), _("not identified")),
    "cragg_donald": Names(_("Cragg-Donald"), _WEAK),
    "kleibergen_paap": Names(_("Kleibergen-Paap"), _WEAK),
    "effective_f": Names(_("Effective F"), _WEAK),
    "autocorrelation": Names(_("Godfrey"), _INDEPENDENT),
    "heteroskedasticity": Names(_("Pagan-Hall"), _CONSTANT),
    "normality": Names(_("Doornik-Hansen"), _("normal errors")),
    "breusch_pagan": Names(_BREUSCH_PAGAN, _UNCORRELATED),
    "breusch_pagan_iv": Names(_("Breusch-Pagan, for IV"), _UNCORRELATED, _BREUSCH_PAGAN),
    "lr_diagonal": Names(_("LR, diagonal Σ"), _UNCORRELATED),
    "breusch_pagan_blocks": Names(_("Breusch-Pagan, blocks"), _BLOCKS),
    "lr_blocks": Names(_("LR, blocks"), _BLOCKS),
    "hausman_blocks": Names(_HAUSMAN, _EXOGENOUS, _("Hausman of a block")),
    "wald": Names(_("Wald"), _HYPOTHESES),
    "wald_f": Names(_("Wald, as an F"), _HYPOTHESES),
    "restrictions": Names(_("Restrictions, Wald"), _RESTRICTIONS, _("Restrictions")),
    "restrictions_f": Names(_("Restrictions, F"), _RESTRICTIONS, _("Restrictions")),
    "restrictions_lr": Names(_("Restrictions, LR"), _RESTRICTIONS, _("Restrictions")),
    # Those of a script's modtest.
    "autocorrelation_lm": Names(_("Breusch-Godfrey"), _INDEPENDENT),
    "white": Names(_("White"), _CONSTANT),
    "pesaran_taylor": Names(_("Pesaran-Taylor"), _CONSTANT),
    "breusch_pagan_variance": Names(_BREUSCH_PAGAN, _CONSTANT),
    "arch": Names(_("ARCH"), _("no ARCH effect")),
    "lagrange_multiplier": Names(_("Lagrange multiplier"), _HYPOTHESES),
}
SETS = {"anderson_rubin": _("Anderson-Rubin set"), "clr": _("Conditional LR set")}


def title(key: str, regressor: str = "") -> Text:
    """The name of a test or a confidence set, with the regressor that it is about."""
    name = SETS[key] if key in SETS else TESTS[key].title
    return _("{test}, {regressor}", test=name, regressor=regressor) if regressor else name


def family(key: str) -> Text:
    """The name that the forms of one test share."""
    return SETS[key] if key in SETS else TESTS[key].family or TESTS[key].title
