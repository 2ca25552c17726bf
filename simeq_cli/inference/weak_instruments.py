"""Measures of how well the excluded instruments explain the endogenous regressors."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.estimators.kclass import smallest_ratio
from simeq_cli.estimators.robust import Scores
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import NotApplicable, Statistic
from simeq_cli.inference.stock_yogo import critical_values

RULE_OF_THUMB = 10  # Staiger and Stock's


def first_stage_f(form: Canonical) -> dict[str, Statistic]:
    form.need_endogenous()
    found = {}
    for column in form.instrumented:
        explained, unexplained = form.parts(form.design.regressors[:, column])
        share = float(explained @ explained / (explained @ explained + unexplained @ unexplained))
        test = form.relevance(explained, unexplained)
        found[form.design.names[column]] = test._replace(details={"partial_r_squared": share})
    return found


def sanderson_windmeijer(form: Canonical) -> dict[str, Statistic]:
    """For each regressor, the first stage of what is left once the others are accounted for by 2SLS."""
    form.need_endogenous()
    found = {}
    explained, unexplained = form.explained[:, :-1], form.unexplained[:, :-1]
    for position, column in enumerate(form.columns):
        others = np.delete(explained, position, axis=1)
        weights = np.insert(-linalg.least_squares(others, explained[:, position]), position, 1)
        found[form.design.names[column]] = form.relevance(explained @ weights, unexplained @ weights, others)
    return found


def cragg_donald(form: Canonical) -> Statistic:
    form.need_endogenous()
    least = form.finite(smallest_ratio(form.partialled[:, :-1], form.instruments)[0])
    tables = {
        "tsls_bias": critical_values("tsls_bias", form.endogenous, form.excluded),
        "tsls_size": critical_values("tsls_size", form.endogenous, form.excluded),
        "liml_size": critical_values("liml_size", form.endogenous, form.excluded),
    }
    details = {"critical_values": {name: values for name, values in tables.items() if values}}
    return _measure(least * form.spare_rows / form.excluded, form)._replace(details=details)


def kleibergen_paap(form: Canonical) -> Statistic:
    """The rk Wald statistic, as an F: a robust test of the weakest combination of the first stages."""
    form.need_endogenous()
    explained, unexplained = form.explained[:, :-1], form.unexplained[:, :-1]
    whitener = linalg.invert_triangle(linalg.triangle(unexplained))
    left, _, right = np.linalg.svd(form.excluded_basis.T @ explained @ whitener)
    weakest, directions = whitener @ right[-1], form.excluded_basis @ left[:, form.endogenous - 1 :]
    test = form.f_test(
        directions, explained @ weakest, unexplained @ weakest, form.excluded, form.instruments.rank
    )
    return _measure(test.statistic, form)


def effective_f(form: Canonical) -> Statistic:
    """Montiel Olea and Pflueger's."""
    form.need_endogenous()
    if form.endogenous > 1:
        raise NotApplicable("it is defined for one endogenous regressor")
    robustness = form.problem.robustness
    assert robustness is not None
    root = robustness.root(Scores.of_one(form.excluded_basis, form.unexplained[:, 0]))
    variance = linalg.sum_of_squares(root) * robustness.correction(form.instruments.rank)
    return _measure(linalg.sum_of_squares(form.explained[:, 0]) / variance, form)


def strength(form: Canonical) -> tuple[str, float]:
    """The measure to judge the equation's instruments by, and its value."""
    if form.problem.robustness is None:
        return "first-stage F" if form.endogenous == 1 else "Cragg-Donald F", cragg_donald(form).statistic
    if form.endogenous == 1:
        return "effective F", effective_f(form).statistic
    try:
        return "Kleibergen-Paap F", kleibergen_paap(form).statistic
    except NotApplicable:
        return "Cragg-Donald F", cragg_donald(form).statistic


def _measure(value: float, form: Canonical) -> Statistic:
    return Statistic(float(value), None, (form.excluded, form.spare_rows), None)
