"""A few plain sentences on what an equation's tests say, at the 5% level."""

from __future__ import annotations

from simeq_cli.inference.cautions import describe_strength
from simeq_cli.inference.results import EquationEstimate, Estimate
from simeq_cli.inference.statistic import Statistic
from simeq_cli.messages import Message, Text, _, listing
from simeq_cli.report.document import Block, Lines
from simeq_cli.report.views.statistic_names import title

_SMALLEST_P = 0.0001


def verdict_blocks(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    sentences = [
        *_strength(equation),
        *_validity(equation),
        *_endogeneity(equation),
        *_errors(estimate, equation),
    ]
    if not sentences:
        return []
    return [
        Lines(
            [_("What the tests say, at the 5% level:"), *(_("- {sentence}", sentence=s) for s in sentences)]
        )
    ]


def _test(equation: EquationEstimate, *keys: str) -> tuple[Statistic, Text] | None:
    """The first of those tests that the equation has, and its name and p-value as a sentence quotes them."""
    for key in keys:
        test = equation.tests.get(key)
        if isinstance(test, Statistic) and test.p_value is not None:
            if test.p_value < _SMALLEST_P:
                return test, _("{test}, p < {p}", test=title(key), p=f"{_SMALLEST_P:.4f}")
            return test, _("{test}, p = {p}", test=title(key), p=f"{test.p_value:.4f}")
    return None


def _strength(equation: EquationEstimate) -> list[Text]:
    if equation.strength is None:
        return []
    measure = describe_strength(equation.strength)
    if not equation.strength.is_weak:
        return [_("The instruments are not weak ({measure}).", measure=measure)]
    if equation.confidence_sets:
        return [
            _(
                "The instruments are weak ({measure}), so the estimates may be biased and the tests of the"
                " instruments and of OLS may mislead. Rely on the confidence sets above.",
                measure=measure,
            )
        ]
    return [
        _(
            "The instruments are weak ({measure}), so the estimates may be biased and the tests of the"
            " instruments and of OLS may mislead.",
            measure=measure,
        )
    ]


def _validity(equation: EquationEstimate) -> list[Text]:
    reason = equation.reasons.get("sargan")
    if equation.instrumented and isinstance(reason, Message) and reason.kind == "test-exactly-identified":
        return [_("The equation is exactly identified, so the validity of its instruments cannot be tested.")]
    found = _test(equation, "hansen_j", "sargan")
    if found is None or found[0].not_robust:
        return []
    test, evidence = found
    if test.rejects:
        return [
            _(
                "The over-identifying restrictions are rejected ({evidence}): some instrument may be"
                " correlated with the error, or may belong in the equation.",
                evidence=evidence,
            )
        ]
    return [_("The over-identifying restrictions are not rejected ({evidence}).", evidence=evidence)]


def _endogeneity(equation: EquationEstimate) -> list[Text]:
    found = _test(equation, "wu_hausman")
    if found is None:
        return []
    test, evidence = found
    if test.rejects:
        sentence = _(
            "The exogeneity of {regressors} is rejected ({evidence}): if the instruments are valid, OLS is"
            " inconsistent.",
            regressors=listing(equation.instrumented),
            evidence=evidence,
        )
        return [sentence]
    return [
        _(
            "The exogeneity of {regressors} is not rejected ({evidence}): 2SLS does not differ from OLS by"
            " more than chance.",
            regressors=listing(equation.instrumented),
            evidence=evidence,
        )
    ]


def _errors(estimate: Estimate, equation: EquationEstimate) -> list[Text]:
    """A sentence for each test of the residuals that rejects, or else one for all of them."""
    keys = ("autocorrelation", "heteroskedasticity", "normality")
    found = {key: result for key in keys if (result := _test(equation, key))}
    sentences = [_flaw(estimate, key, evidence) for key, (test, evidence) in found.items() if test.rejects]
    if found and not sentences:
        return [_("No test of the residuals rejects ({tests}).", tests=listing(map(title, found)))]
    return sentences


def _flaw(estimate: Estimate, key: str, evidence: Text) -> Text:
    options = estimate.options
    if key == "normality":
        return _(
            "The errors are not normal ({evidence}), which matters mainly in small samples.",
            evidence=evidence,
        )
    if key == "autocorrelation":
        if options.cov == "hac" or options.cluster:
            return _("The errors are autocorrelated ({evidence}).", evidence=evidence)
        return _(
            "The errors are autocorrelated ({evidence}): consider --cov hac, and distrust lagged"
            " endogenous variables as instruments.",
            evidence=evidence,
        )
    if options.cov == "classical":
        return _("The errors are heteroskedastic ({evidence}): use --cov robust.", evidence=evidence)
    return _(
        "The errors are heteroskedastic ({evidence}), which the covariance allows for.", evidence=evidence
    )
