"""Measures of how well the excluded instruments explain the endogenous regressors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import NotApplicable, Statistic, fisher, ratio_of_squares

RULE_OF_THUMB = 10  # Staiger and Stock's (1997)
TOLERATED_BIAS = 0.1  # the share of the worst case at which the effective F is judged
_HIGHEST_THRESHOLD = 23.11  # of the effective F at that share, whatever the data


class Strength(NamedTuple):
    """The measure that an equation's instruments are judged by. They are weak if it is under `threshold`."""

    key: str  # of the test that gives the measure
    value: float
    threshold: float

    @property
    def is_weak(self) -> bool:
        return self.value < self.threshold


def first_stage_f(form: PartialledEquation) -> dict[str, Statistic]:
    """For each instrumented regressor, the F test of the excluded instruments in its first stage."""
    form.need_endogenous()
    found = {}
    for column in form.instrumented:
        explained, unexplained = form.parts(form.design.regressors[:, column])
        if form.problem.robustness is None:
            test = _relevance(form, explained, unexplained, form.excluded_count)
        else:
            moments, root = form.excluded_basis.T @ explained, form.first_stage_root(column)
            test = form.robust_f(moments, root, form.excluded_count, form.first_stage_df)
        share = float(explained @ explained / (explained @ explained + unexplained @ unexplained))
        found[form.design.names[column]] = test._replace(details={"partial_r_squared": share})
    return found


def sanderson_windmeijer(form: PartialledEquation) -> dict[str, Statistic]:
    """For each regressor, the first stage of what is left once the others are accounted for by 2SLS.

    See Sanderson and Windmeijer (2016), Journal of Econometrics 190. As in Stata's ivreg2, the Wald
    statistic takes all L excluded instruments, and has L − n + 1 degrees of freedom.
    """
    form.need_endogenous()
    found = {}
    explained, unexplained = form.explained[:, :-1], form.unexplained[:, :-1]
    for position, column in enumerate(form.columns):
        others = np.delete(explained, position, axis=1)
        weights = np.insert(-linalg.least_squares(others, explained[:, position]), position, 1)
        test = _relevance(form, explained @ weights, unexplained @ weights, form.overidentification + 1)
        found[form.design.names[column]] = test
    return found


def cragg_donald(form: PartialledEquation) -> Statistic:
    """Cragg and Donald's (1993) least first-stage F of any combination of the regressors."""
    from simeq_cli.inference import stock_yogo

    tables = {}
    value = _cragg_donald_value(form)
    for name in stock_yogo.TABLES:
        if values := stock_yogo.critical_values(name, form.endogenous_count, form.excluded_count):
            tables[name] = values
    return _measure(value, form)._replace(details={"critical_values": tables})


def kleibergen_paap(form: PartialledEquation) -> Statistic:
    """Kleibergen and Paap's (2006) rk Wald F: a robust test of the first stages' weakest combination."""
    form.need_endogenous()
    explained, unexplained = form.explained[:, :-1], form.unexplained[:, :-1]
    whitener = linalg.invert_triangle(linalg.triangle(unexplained))
    left, _, right = np.linalg.svd(form.excluded_basis.T @ explained @ whitener)
    weakest = whitener @ right[-1]
    directions = form.excluded_basis @ left[:, form.endogenous_count - 1 :]
    test = form.f_test(
        directions, explained @ weakest, unexplained @ weakest, form.excluded_count, form.instruments.rank
    )
    return _measure(test.statistic, form)


def effective_f(form: PartialledEquation) -> Statistic:
    """Montiel Olea and Pflueger's (2013) effective F, with its critical values for 2SLS and LIML."""
    from simeq_cli.inference.olea_pflueger import EffectiveFThresholds

    value = _effective_f_value(form)
    return _measure(value, form)._replace(details={"critical_values": EffectiveFThresholds(form).tables()})


def strength(form: PartialledEquation, method: str) -> Strength:
    """The effective F against its critical value, under a robust covariance; else an F against 10."""
    if form.problem.robustness is None:
        key = "first_stage_f" if form.endogenous_count == 1 else "cragg_donald"
        return Strength(key, _cragg_donald_value(form), RULE_OF_THUMB)
    if form.endogenous_count > 1:
        try:
            return Strength("kleibergen_paap", kleibergen_paap(form).statistic, RULE_OF_THUMB)
        except NotApplicable:
            return Strength("cragg_donald", _cragg_donald_value(form), RULE_OF_THUMB)
    value = _effective_f_value(form)
    if value >= _HIGHEST_THRESHOLD:  # the exact one would take another pass over the rows
        return Strength("effective_f", value, _HIGHEST_THRESHOLD)
    from simeq_cli.inference.olea_pflueger import EffectiveFThresholds

    table = EffectiveFThresholds(form).values([TOLERATED_BIAS], is_liml=method in ("liml", "fuller", "fiml"))
    return Strength("effective_f", value, table[TOLERATED_BIAS])


def _relevance(form: PartialledEquation, explained: Floats, unexplained: Floats, df: int) -> Statistic:
    """The F test that the excluded instruments explain nothing of a vector, given as its two parts."""
    if form.problem.robustness is None:
        value = ratio_of_squares(explained, unexplained) * form.first_stage_df / df
        return fisher(value, df, form.first_stage_df)
    return form.f_test(form.excluded_basis, explained, unexplained, df, form.instruments.rank)


def _cragg_donald_value(form: PartialledEquation) -> float:
    form.need_endogenous()
    return form.least_ratio(form.partialled[:, :-1]) * form.first_stage_df / form.excluded_count


def _effective_f_value(form: PartialledEquation) -> float:
    form.need_one_endogenous(form.endogenous_count)
    return ratio_of_squares(form.explained[:, 0], form.first_stage_root(form.columns[0]))


def _measure(value: float, form: PartialledEquation) -> Statistic:
    return Statistic(float(value), None, (form.excluded_count, form.first_stage_df), None)
