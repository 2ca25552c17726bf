"""The warnings that an estimate's own figures give rise to."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

from simeq_cli.errors import Diagnostic
from simeq_cli.inference.equation_estimate import FittedEquation
from simeq_cli.inference.system_figures import SystemFigures
from simeq_cli.inference.weak_instruments import RULE_OF_THUMB, Strength
from simeq_cli.messages import Message, PluralMessage, Text, _, listing

# Under these numbers of clusters, tests reject too often. GMM also estimates its weights from the clusters.
_FEW_CLUSTERS = 30
_FEW_CLUSTERS_FOR_GMM = 50
_CLUSTERS_FOR_EACH_MOMENT = 5
_FEW_EFFECTIVE_CLUSTERS = 4
_MOST_LISTED = 6


def cautions(figures: SystemFigures, equations: Sequence[FittedEquation]) -> list[Diagnostic]:
    return [
        *_weak_instruments(equations, figures.requests.every_test),
        *_few_clusters(figures),
        *_concentrated_instruments(figures, equations),
        *_vanishing_errors(figures),
    ]


def describe_strength(strength: Strength) -> Text:
    """The measure's name and value, with the critical value that an effective F falls short of."""
    value, threshold = _rounded(strength.value), _rounded(strength.threshold)
    if strength.key == "effective_f" and strength.is_weak:
        return _("effective F {value} against {threshold}", value=value, threshold=threshold)
    if strength.key == "effective_f":
        return _("effective F {value}", value=value)
    if strength.key == "kleibergen_paap":
        return _("Kleibergen-Paap F {value}", value=value)
    if strength.key == "cragg_donald":
        return _("Cragg-Donald F {value}", value=value)
    return _("first-stage F {value}", value=value)


def _rounded(value: float) -> str:
    """To three digits, but with no exponent for a large value."""
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _weak_instruments(equations: Sequence[FittedEquation], every_test: bool) -> list[Diagnostic]:
    by_rule: list[Text] = []
    by_critical_value: list[Text] = []
    for equation in equations:
        strength = None if equation.method in ("ols", "sur") else equation.strength
        if strength is not None and strength.is_weak:
            entry = _("{name} ({measure})", name=equation.name, measure=describe_strength(strength))
            (by_critical_value if strength.key == "effective_f" else by_rule).append(entry)
    messages = []
    if by_rule:
        messages.append(
            PluralMessage(
                "weak-instruments",
                "weak instruments, with an F under {threshold}, in equation {equations}",
                "weak instruments, with an F under {threshold}, in equations {equations}",
                len(by_rule),
                threshold=RULE_OF_THUMB,
                equations=listing(by_rule, _MOST_LISTED),
            )
        )
    if by_critical_value:
        messages.append(
            PluralMessage(
                "weak-instruments",
                "weak instruments, with an F under its critical value, in equation {equations}",
                "weak instruments, with an F under its critical value, in equations {equations}",
                len(by_critical_value),
                equations=listing(by_critical_value, _MOST_LISTED),
            )
        )
    hint = _("estimates may be biased and intervals too narrow")
    if not every_test:
        hint = _("estimates may be biased and intervals too narrow; see `simeq test`")
    return [Diagnostic(message, hint=hint) for message in messages]


def _few_clusters(figures: SystemFigures) -> list[Diagnostic]:
    problem = figures.problem
    clusters = None if problem.robustness is None else problem.robustness.groups
    if not clusters:
        return []
    if problem.options.method == "gmm":
        moments = sum(problem.instruments(design).rank for design in problem.designs)
        needed = max(_FEW_CLUSTERS_FOR_GMM, _CLUSTERS_FOR_EACH_MOMENT * moments)
        if moments > problem.free_count and clusters < needed:
            message = Message(
                "few-clusters",
                "there are only {clusters} clusters to weight {moments} moment conditions,"
                " so GMM's standard errors may be too small",
                clusters=clusters,
                moments=moments,
            )
            return [Diagnostic(message, hint=_("2sls with the same --cluster is more reliable"))]
    if clusters >= _FEW_CLUSTERS or figures.bootstrap is not None:
        return []
    message = Message(
        "few-clusters",
        "there are only {clusters} clusters, so the standard errors may be too small",
        clusters=clusters,
    )
    if len(problem.sample.clusters) > 1:  # the bootstrap takes only one kind of cluster
        hint = _("compare them with those of --bootstrap 999, clustered by one of the variables")
    else:
        hint = _("compare them with those of --bootstrap 999")
    return [Diagnostic(message, hint=hint)]


def _concentrated_instruments(
    figures: SystemFigures, equations: Sequence[FittedEquation]
) -> list[Diagnostic]:
    """It takes a pass over the rows, so it comes only with the whole battery of tests."""
    if not figures.requests.every_test or not figures.problem.options.cluster:
        return []
    warnings = []
    for equation in equations:
        counts = equation.battery.form.effective_clusters() if equation.strength else {}
        if names := [name for name, count in counts.items() if count < _FEW_EFFECTIVE_CLUSTERS]:
            message = Message(
                "concentrated-instruments",
                "in equation {equation}, nearly all the variation of {names} lies in a few clusters,"
                " so its instrumental-variable errors, tests and sets cannot be trusted",
                equation=equation.name,
                names=listing(names, _MOST_LISTED),
            )
            warnings.append(Diagnostic(message, hint=_("use instruments that vary in more of the clusters")))
    return warnings


def _vanishing_errors(figures: SystemFigures) -> list[Diagnostic]:
    if not figures.has_vanishing_error.any():
        return []
    names = [
        _("{term} in {equation}", term=term.name, equation=design.equation.name)
        for design in figures.problem.designs
        for term in design.equation.terms
    ]
    message = Message(
        "vanishing-error",
        "the robust standard error is zero, and means nothing, for {coefficients}",
        coefficients=listing(compress(names, figures.has_vanishing_error), _MOST_LISTED),
    )
    return [Diagnostic(message, hint=_("such a coefficient rests on a single row or cluster"))]
