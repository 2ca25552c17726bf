"""Reading and setting a script's variables, each of which keeps the kind that it was first given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.dataset import Computed
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import MISSING, ONE, Applied, Constant, Lag, Named, Series, columns_behind
from simeq_cli.messages import Message, _
from simeq_cli.model.specification import CONST
from simeq_cli.script.library.values import Kind, SeriesList, Value, converted, copied, kind_label, kind_of
from simeq_cli.script.mixtures import columns_mixed_in
from simeq_cli.script.naming import references_to
from simeq_cli.script.plan import no_data
from simeq_cli.script.scope import NotYetKnown, Scope
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

# The words that declare a variable, with its kind and, for an array, the kind of its elements.
TYPES: dict[str, tuple[Kind, Kind | None]] = {
    "scalar": ("scalar", None),
    "series": ("series", None),
    "matrix": ("matrix", None),
    "string": ("string", None),
    "list": ("list", None),
    "bundle": ("bundle", None),
    "strings": ("array", "string"),
    "matrices": ("array", "matrix"),
    "lists": ("array", "list"),
    "bundles": ("array", "bundle"),
    "arrays": ("array", "array"),
}
_DEEPEST = 200  # definitions that a loop builds one on another; past this, only the values are kept


class _Defined(Named):
    """A series that a running script defines, with what decides whether its definition is kept."""

    depth = 0
    is_simulated = False


_TRACKED = (_Defined, Computed)


def kind_named(scope: Scope, name: str) -> Kind | None:
    """The kind of the variable of this name, if there is one."""
    if name in scope.scalars:
        return "scalar"
    if name in scope.values:
        return kind_of(scope.values[name])
    if name in scope.lists:
        return "list"
    return "series" if name in scope.series else None


def lookup(session: Session, name: str) -> Value | None:
    """The value of a variable, or None if there is none of this name."""
    scope = session.scope
    if (scalar := scope.scalars.get(name)) is not None:
        return scalar.value if isinstance(scalar, Constant) else float(session.values(scalar)[0])
    if name in scope.values:
        return scope.values[name]
    if name in scope.lists:
        return SeriesList([scope.resolve(member, in_model=True) for member in scope.lists[name]])
    if name in scope.pending:
        raise NotYetKnown
    return scope.series.get(name)


def assign(session: Session, target: Word, value: Value | None, declared: Kind | None = None) -> None:
    """Set a variable. It takes the `declared` kind, or else the kind it has, or else the value's."""
    scope, name = session.scope, target.text
    kind = checked_kind(scope, target, declared) or kind_of(0.0 if value is None else value)
    if kind == "scalar" and isinstance(value, Series):
        raise not_one_number(target.span)
    if kind != "series" or not isinstance(value, Series):
        value = converted(value, kind, session)
    if isinstance(value, float):
        scope.scalars[name] = Constant(value)
    elif isinstance(value, Series):
        define_series(session, name, value)
    elif isinstance(value, SeriesList):
        scope.lists[name] = references_to(session, value.members, target.span)
    else:
        scope.values[name] = copied(value)
    scope.pending.discard(name)


def checked_kind(scope: Scope, target: Word, declared: Kind | None) -> Kind | None:
    """The kind that a variable is to have, if that is settled."""
    if target.text == CONST:
        raise SimeqError(
            Message("const-defined", "const is the constant, and cannot be defined"), target.span
        )
    present = kind_named(scope, target.text)
    if present and declared and present != declared:
        message = Message(
            "kind-fixed",
            "{name} is of kind {present}, and cannot become of kind {declared}",
            name=target.text,
            present=kind_label(present),
            declared=kind_label(declared),
        )
        raise SimeqError(message, target.span, _("choose another name, or `delete` it first"))
    return declared or present


def not_one_number(span: Span) -> SimeqError:
    """The error for a series that is given to a scalar."""
    message = Message("series-as-scalar", "a scalar is one number, and this has a value for each row")
    return SimeqError(message, span, _("define it with `series`"))


def define_series(session: Session, name: str, value: Series) -> Series:
    """Set a series in the rows of the sample, and return it.

    It keeps its definition, which a model's solution follows, unless it is simulated data: random
    draws or residuals, or their mixture with anything else.
    """
    scope = session.scope
    name = scope.spelling(name, defining=True) or name
    if scope.source is None and scope.notes.is_strict:
        raise SimeqError(*no_data())
    series: Series
    if type(value) is Computed and value.is_simulated and value.name is None and scope.sample is ONE:
        series = Computed(value.values, is_simulated=True)  # the usual line of a Monte Carlo loop
        replace_series(scope, name, series)
        return series
    outside = scope.series.get(name, MISSING)
    parts = _ingredients(value)
    is_simulated = _any_simulated(parts)
    is_mixture = is_simulated and (len(parts) > 1 or parts[0].name is None)
    depth = 0 if is_mixture else _depth_over(parts if scope.sample is ONE else [*parts, outside])
    if not session.is_checking and (is_mixture or (depth > _DEEPEST and session.is_repeating)):
        made_from = () if is_simulated else tuple(columns_behind(value))
        series = Computed(_in_sample(session, value, outside), made_from, is_simulated)
        series.name = name
        if is_simulated:
            series.mixed_with = columns_mixed_in(value)
    else:
        series = _Defined(name, value, scope.sample, outside)
        series.depth, series.is_simulated = depth, is_simulated
    scope.add(name, series)
    return series


def renamed(name: str, series: Series) -> Series:
    """The same values under another name, as a function's parameter has them."""
    alias = _Defined(name, series, ONE, MISSING)
    alias.is_simulated = _any_simulated(_ingredients(series))
    return alias


def replace_series(scope: Scope, name: str, series: Series) -> None:
    """Put a newly computed series in the place of another, over the whole range."""
    series.name = name
    scope.add(name, series)


def computed(values: Floats, made_from: Sequence[Series]) -> Computed:
    """A series that holds these values, which were computed from those series."""
    if not made_from:
        return Computed(values, is_simulated=True)
    parts = [part for series in made_from for part in _ingredients(series)]
    result = Computed(values, tuple(made_from), not parts or _any_simulated(parts))
    result.depth = _depth_over(parts)
    return result


def revised(before: Series, values: Floats, using: Sequence[Series] = ()) -> Series:
    """A variable with some of its values changed, perhaps `using` other series.

    It is still the same variable, so it is made from what it was made from, and not from its old self.
    """
    if _any_simulated([before, *(part for series in using for part in _ingredients(series))]):
        return Computed(values, is_simulated=True)
    changed = Computed(values, (*before.made_from, *using))
    changed.depth = _depth_over([before, *using]) if using else _depth_over([before]) - 1
    if changed.depth > _DEEPEST:
        return Computed(values, tuple(columns_behind(changed)))
    return changed


def _any_simulated(parts: Iterable[Series]) -> bool:
    return any(isinstance(part, _TRACKED) and part.is_simulated for part in parts)


def _depth_over(parts: Iterable[Series]) -> int:
    return 1 + max((part.depth for part in parts if isinstance(part, _TRACKED)), default=0)


def _in_sample(session: Session, value: Series, outside: Series) -> Floats:
    values = session.values(value)
    if session.sample is ONE:
        return values
    return np.where(session.data.flags(session.sample), values, session.values(outside))


def _ingredients(value: Series) -> list[Series]:
    """The distinct series that an expression's operators and lags act on."""
    found: dict[Series, None] = {}
    waiting = [value]
    while waiting:
        node = waiting.pop()
        if isinstance(node, (Applied, Lag)):
            waiting += node.inputs
        elif not isinstance(node, Constant):
            found[node] = None
    return list(found)
