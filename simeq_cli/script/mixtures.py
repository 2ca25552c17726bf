"""Series that mix draws or residuals with the data. They keep no definition to settle their roles by."""

from __future__ import annotations

from collections.abc import Iterator

from simeq_cli.data.dataset import Computed
from simeq_cli.errors import Diagnostic
from simeq_cli.expressions.series import Column, Series, sources
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model


def columns_mixed_in(series: Series) -> frozenset[Series]:
    """The columns whose value in the same row goes into a series, through any mixtures too."""
    found: set[Series] = set()
    for node in sources(series, lags=False):
        if isinstance(node, Column):
            found.add(node)
        elif isinstance(node, Computed):
            found |= node.mixed_with
    return frozenset(found)


def doubtful_instruments(model: Model) -> Iterator[Diagnostic]:
    """A warning for each mixture with an endogenous variable that is an instrument by default."""
    specification = model.specification
    series, listed = specification.series, specification.listed_instruments
    for name in model.instruments:
        nodes = () if name in listed else sources(series[name], lags=False)
        mixed = {column for node in nodes if isinstance(node, Computed) for column in node.mixed_with}
        if not mixed:
            continue
        for endogenous in model.endogenous:
            columns = columns_mixed_in(series[endogenous])
            if columns and columns <= mixed and not _is_simulated(series[endogenous]):
                message = Message(
                    "mixture-as-instrument",
                    "{name} counts as an instrument, though it is made from the endogenous {endogenous}",
                    name=name,
                    endogenous=endogenous,
                )
                hint = _("list it in `endog` or, if it is exogenous, in `instr`")
                yield Diagnostic(message, specification.variables_used().get(name), hint)
                break


def _is_simulated(series: Series) -> bool:
    """Such a variable is made from its columns, which need not be endogenous for that."""
    return any(isinstance(node, Computed) and node.is_simulated for node in sources(series, lags=False))
