"""A column of text among a model's terms, which stands for a dummy for each of its levels but the first."""

from __future__ import annotations

import copy
from contextlib import suppress

import numpy as np

from simeq_cli.arrays import Flags, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Match, Series, walk
from simeq_cli.messages import Message, _
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.scope import Pending, Reference, Scope
from simeq_cli.script.systems import SystemText
from simeq_cli.script.terms import check_length, references
from simeq_cli.syntax import tree


def with_dummies(text: SystemText, scope: Scope) -> SystemText:
    """A copy of a system in which each text column is a list of dummies."""
    text = copy.copy(text)
    data = scope.source.content if scope.source else None
    if not isinstance(data, Dataset):
        return text
    lists = {**scope.lists, **text.lists}
    words = [term for terms in _explaining_terms(text) for term in terms if isinstance(term, tree.Word)]
    members = {member.name: member for word in words for member in lists.get(word.text, [Reference(word)])}
    factors = {name: (m, column) for name, m in members.items() if (column := text_column(scope, m))}
    if not factors:
        return text
    usable = _usable_rows(text, scope, data)
    dummies = {name: dummies_of(data, column, member, usable) for name, (member, column) in factors.items()}
    text.lists = dict(text.lists)
    for word in words:
        listed = lists.get(word.text, [Reference(word)])
        if any(member.name in dummies for member in listed):
            text.lists[word.text] = tuple(each for m in listed for each in dummies.get(m.name, [m]))
    return text


def text_column(scope: Scope, member: Reference) -> str | None:
    """The file's name for a variable that is a column of text."""
    series = member.series or scope.series.get(scope.spelling(member.word.text) or "")
    return series.name if series and not member.lag and scope.is_text(series) else None


def _explaining_terms(text: SystemText) -> list[tree.Terms]:
    found = []
    for statement in text.statements:
        if isinstance(statement, tree.Equation):
            found += [statement.terms[1:], statement.instruments or ()]
        elif isinstance(statement, tree.Roles):
            found.append(statement.terms)
    return found


def _usable_rows(text: SystemText, scope: Scope, data: Dataset) -> Flags:
    """The rows of the sample that are complete: a level that has none would get a dummy of zeros."""
    usable = np.ones(data.table.size, bool)
    if scope.notes.data_faults:
        return usable
    scope = scope.copy(apart=True)
    scope.notes = scope.notes._replace(is_running=True)
    scope.lists.update(text.lists)
    dependents = [each.terms[:1] for each in text.statements if isinstance(each, tree.Equation)]
    with suppress(SimeqError):  # each fault is reported later, in its place
        usable = data.flags(_computable(scope.sample)).copy()
    for term in (term for terms in (*dependents, *_explaining_terms(text)) for term in terms):
        with suppress(SimeqError):
            members = references(term, scope)
            if members is None:
                usable &= ~np.isnan(data.values(_computable(compile_series(term, scope))))
            for member in members or ():
                if (column := text_column(scope, member)) is not None:
                    usable &= data.table.labels(column).codes >= 0
                elif member.series or scope.find(member.word, in_model=True):
                    usable &= ~np.isnan(data.values(_computable(scope.resolve(member, in_model=True))))
    return usable


def _computable(series: Series) -> Series:
    """While the script is being checked, a series that only running it can give is taken as ones."""
    is_pending = any(isinstance(node, Pending) for node in walk([series]))
    return ONE if is_pending else series


def dummies_of(data: Dataset, column: str, member: Reference, rows: Flags | Ints) -> list[Reference]:
    """A dummy for each level but the first that a text `column` has in these `rows`."""
    levels, codes = data.table.labels(column)
    present = sorted(levels[code] for code in np.unique(codes[rows]).tolist() if code >= 0)
    span = member.word.span
    if len(present) < 2:
        message = Message(
            "one-level", "{name} has fewer than two levels in the rows that are used", name=member.name
        )
        raise SimeqError(message, span, _("leave it out"))
    check_length(len(present), member.word)
    dummies = []
    for level in present[1:]:
        dummy = Match(column, level, span)
        dummy.name = f"{member.name}={level}"
        dummies.append(Reference(tree.Word(dummy.name, span), 0, dummy))
    return dummies
