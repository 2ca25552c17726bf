"""How each predetermined variable depends on the past of the endogenous ones, and on exogenous series."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics.disguised_lags import disguised_lags
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.linear import LEVEL, LinearForm, linear_form, substituted
from simeq_cli.expressions.series import (
    Applied,
    Column,
    Dating,
    Series,
    columns_behind,
    is_scalar,
    sources,
    walk,
)
from simeq_cli.model.resolver import Model
from simeq_cli.phrases import listing


class Feedback(NamedTuple):
    """x(t) = Σ lags[l] · y(t − l) + the `exogenous` part of each variable."""

    lags: dict[int, Floats]  # predetermined × endogenous
    exogenous: list[LinearForm]
    driven: set[Series]  # the series that the endogenous variables determine
    warnings: list[Diagnostic]


def constants_of(data: Dataset | None) -> Callable[[Series], float]:
    return lambda series: float(data.values(series)[0]) if data else np.nan


def without_feedback(model: Model) -> Feedback:
    """For a static solution, which takes every predetermined variable from the data, whatever its formula."""
    series = model.specification.series
    taken: list[LinearForm] = [{(series[name], 0): 1.0} for name in model.predetermined]
    return Feedback({}, taken, {series[name] for name in model.endogenous}, [])


def find_feedback(model: Model, data: Dataset | None, dating: Dating) -> Feedback:
    series, value_of = model.specification.series, constants_of(data)
    names = {series[name]: name for name in model.endogenous}
    position = {node: number for number, node in enumerate(names)}
    predetermined = [series[name] for name in model.predetermined]
    warnings: list[Diagnostic] = []
    aliases = _aliases(names, predetermined, value_of)
    _check_hidden(model, {node: name for node, name in names.items() if node not in aliases.owners}, warnings)

    driven = {*names, *aliases.forms}
    atoms = set(driven)  # a definition is opened up only as far as the feedback in it
    given = set(predetermined)
    for node in walk(predetermined, atoms.copy()):
        if not driven.isdisjoint(node.made_from):
            driven.add(node)
        elif (node.name or node in given) and not is_scalar(node):
            atoms.add(node)

    lags: dict[int, Floats] = {}
    exogenous: list[LinearForm] = []
    for row, name in enumerate(model.predetermined):
        form = (
            linear_form(series[name], atoms, value_of) if series[name] in driven else {(series[name], 0): 1.0}
        )
        exogenous.append({})
        for (atom, lag), weight in substituted(form, aliases.forms).items():
            if atom not in driven:
                exogenous[-1][atom, lag] = weight
                continue
            _check_feedback(name, atom, lag, weight, names)
            lags.setdefault(lag, np.zeros((len(predetermined), len(names))))[row, position[atom]] += weight
    if data is not None:
        warnings += disguised_lags(model, data, dating.timeline, driven)
    return Feedback(lags, exogenous, driven, warnings)


class _Aliases(NamedTuple):
    """Where an endogenous variable is a column rescaled, as P = price/1000, the column in its terms."""

    forms: dict[Series, LinearForm]
    owners: set[Series]


def _aliases(
    names: dict[Series, str], predetermined: list[Series], value_of: Callable[[Series], float]
) -> _Aliases:
    aliases = _Aliases({}, set())
    others = {*names, *predetermined}
    for node in names:
        form = dict(linear_form(node, others - {node}, value_of))
        level = form.pop(LEVEL, 0.0)
        if len(form) == 1:
            (((source, lag), weight),) = form.items()
            if not lag and isinstance(source, Column) and source not in others:
                aliases.forms[source] = {(node, 0): 1 / weight, LEVEL: -level / weight}
                aliases.owners.add(node)
    return aliases


def _check_feedback(name: str, atom: Series, lag: int, weight: float, names: dict[Series, str]) -> None:
    if atom not in names or not np.isfinite(weight):
        through = listing(sorted(names[source] for source in sources(atom, names) if source in names))
        message = (
            f"{name} depends on the endogenous {through or 'variables'}, but its definition is not linear"
        )
        hint = "that feedback cannot be solved for: make the transformed variable endogenous, and lag that"
        raise SimeqError(message, hint=hint)
    if lag < 1:
        when = "future" if lag else "current"
        message = f"{name} is treated as predetermined, but is made from the {when} {names[atom]}"
        raise SimeqError(message, hint=None if lag else f"list {name} in endog, and give it an identity")
    if lag > limits.LAG:
        raise SimeqError(f"{name} reaches {lag} periods back, past the limit of {limits.LAG}")


def _check_hidden(model: Model, names: dict[Series, str], warnings: list[Diagnostic]) -> None:
    """With `series dY = diff(Y)` endogenous, Y(-1) is endogenous too, though no relation says so."""
    series = model.specification.series
    endogenous = {series[name] for name in model.endogenous}

    def columns(node: Series, stop: Container[Series], lags: bool) -> set[Column]:
        return columns_behind(node, stop, lags) - endogenous

    unlagged = {name: columns(series[name], endogenous, False) for name in model.predetermined}
    current = set().union(*unlagged.values())
    defined = {identity.variable for identity in model.identities}
    hidden = {}
    for node, name in names.items():
        behind = columns(node, endogenous - {node}, False)
        # A column in a current predetermined variable is exogenous, unless then nothing would be endogenous.
        is_explained = name in defined or not endogenous.isdisjoint(sources(node, lags=False) - {node})
        hidden[name] = behind - current or (set() if is_explained else behind)
    undivided = {name: _undivided(node) for node, name in names.items() if hidden[name]}
    for name in model.predetermined if any(hidden.values()) else ():
        used = columns(series[name], endogenous, True)
        for variable, behind in hidden.items():
            shared = listing(sorted(column.name for column in used & behind))
            when = "the past of " * behind.isdisjoint(unlagged[name])
            message = f"{name} is made from {when}{shared}, which also lies behind the endogenous {variable}"
            hint = f"use lags of {variable} itself, or make {shared} endogenous, with a linear identity"
            if behind and behind <= used:
                raise SimeqError(f"{message}, and the system does not say how", hint=hint)
            if used & behind & undivided[variable]:  # a deflator is meant to be exogenous
                warnings.append(Diagnostic(f"{message}; it is held at its values in the data", hint=hint))


def _undivided(series: Series) -> set[Series]:
    """What a definition is made from, but for its deflators: N in C/N, or in log(C) - log(N)."""
    found = {series}
    logarithms: set[Series] = set()
    for node in (nodes := list(walk([series]))):
        if _operator(node) in ("log", "ln") or not logarithms.isdisjoint(node.made_from):
            logarithms.add(node)
    for node in reversed(nodes):
        if node in found and not (_operator(node) == "neg" and node in logarithms):
            found.update(node.made_from[:1] if _operator(node) == "/" else node.made_from)
    return found


def _operator(node: Series) -> str | None:
    return node.operator if isinstance(node, Applied) else None
