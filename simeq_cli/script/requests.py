"""The texts of --hypothesis and --derive, to restrictions and formulas on an estimate's coefficients."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import Faults, SimeqError, Source, Span, located
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.expressions.functions import FUNCTIONS, SUMMARIES
from simeq_cli.expressions.series import Applied, Coefficient, Constant, Series, is_scalar, walk
from simeq_cli.inference.formulas import Formula
from simeq_cli.inference.hypotheses import estimated_coefficients
from simeq_cli.inference.requests import Requests
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST, Restriction
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.restrictions import coefficient_number, resolve_restriction
from simeq_cli.script.scope import Scope
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_restriction

_ARITHMETIC = ("+", "neg", "*", "/", "^")
_ONE_OF_SEVERAL = re.compile(r"(?:`[^`]*`|[^;])+")


def resolve_requests(
    hypotheses: Sequence[str],
    derive: Sequence[str],
    model: Model,
    scope: Scope,
    problem: EstimationProblem | None = None,
) -> Requests:
    """What is asked of an estimate of `model`, as the script wrote it. All the faults are raised at once.

    Without the `problem` that was estimated, the texts are only checked, and no data are read.
    """
    reader, faults = _FormulaReader(model, scope, problem), Faults()
    derived, stated = [], []
    for text in derive:
        for part in _ONE_OF_SEVERAL.findall(text.strip().rstrip(";")) or [""]:
            with faults.gather():
                derived.append(reader.quantity(part.strip()))
    for text in hypotheses:
        with faults.gather():
            stated.append(reader.hypothesis(text))
    faults.raise_any()
    return Requests(hypotheses=stated, derived=derived)


class _FormulaReader:
    """A formula may use the quantities that were read before it, by name."""

    def __init__(self, model: Model, scope: Scope, problem: EstimationProblem | None) -> None:
        self._model, self._scope, self._problem = model, scope, problem
        self._quantities: dict[str, Series] = {}

    def quantity(self, text: str) -> Formula:
        source = Source("--derive", text)
        parsed = parse_restriction(source) if "=" in text else None
        if parsed is None or not isinstance(parsed.left, tree.Word):
            message = Message("unnamed-quantity", "a derived quantity is written NAME = FORMULA")
            hint = _('for example, --derive "ratio = b[1,2]/b[1,3]"')
            raise SimeqError(message, Span(source, 0, len(text)), hint)
        name = parsed.left.text
        if name in self._quantities:
            message = Message("repeated-quantity", "{name} is derived twice", name=name)
            raise SimeqError(message, parsed.left.span, _("give each quantity a name of its own"))
        try:
            self._quantities[name] = self._node(parsed.right)
        except SimeqError:
            self._quantities[name] = Coefficient(0)  # so that each use of it is not a further fault
            raise
        return Formula(name, self._quantities[name], parsed.span)

    def hypothesis(self, text: str) -> Restriction | Formula:
        """A linear one stays exact, so that it can be found to follow from the restrictions."""
        parsed = parse_restriction(Source("--hypothesis", text))
        difference = Applied("+", self._node(parsed.left), Applied("neg", self._node(parsed.right)))
        if not any(isinstance(node, Coefficient) for node in walk([difference])):
            raise SimeqError(Message("empty-restriction", "this restricts no coefficient"), parsed.span)
        if self._needs_formula(parsed.left) or self._needs_formula(parsed.right):
            return Formula("", difference, parsed.span)
        try:
            written = resolve_restriction(parsed, self._model.equations, self._scope)
        except SimeqError as error:
            if error.diagnostics[0].kind == "empty-restriction":
                raise
            return Formula("", difference, parsed.span)  # it is sound, but no weighted sum
        weights = {self._renumbered(key, parsed.span): weight for key, weight in written.weights.items()}
        return written._replace(weights=weights)

    def _needs_formula(self, expression: tree.Expression) -> bool:
        """Whether it has a function or a derived quantity, which a `restrict` block would read otherwise."""
        if isinstance(expression, tree.Operation):
            return any(map(self._needs_formula, expression.operands))
        return isinstance(expression, tree.Call) or expression.span.text.strip("`") in self._quantities

    def _node(self, expression: tree.Expression) -> Series:
        if isinstance(expression, tree.Word) and expression.text in self._quantities:
            return self._quantities[expression.text]
        is_scalar_name = isinstance(expression, tree.Word) and expression.text in self._scope.scalars
        number = None if is_scalar_name else coefficient_number(expression, self._model.equations)
        if number is not None:
            return Coefficient(self._position(number, expression.span))
        if isinstance(expression, tree.Operation):
            if expression.operator == "()":
                return self._node(expression.operands[0])
            if expression.operator in _ARITHMETIC:
                return Applied(expression.operator, *map(self._node, expression.operands))
        if isinstance(expression, tree.Call) and expression.callee.text in FUNCTIONS:
            return Applied(expression.callee.text, self._node(_only_argument(expression)))
        with located(expression.span):
            return Constant(self._number(expression))

    def _number(self, expression: tree.Expression) -> float:
        """The value of a number, a scalar, or a summary such as `mean(x)`."""
        if isinstance(expression, tree.Call) and expression.callee.text in SUMMARIES:
            series = compile_series(_only_argument(expression), self._scope)
            return 1.0 if self._problem is None else self._summary(expression.callee.text, series)
        node = compile_series(expression, self._scope)
        if isinstance(node, Constant):
            return node.value
        if not is_scalar(node):
            text = expression.span.text
            message = Message("series-in-formula", "'{text}' is not a coefficient or a number", text=text)
            hint = _(
                "write b[EQUATION,TERM] for a coefficient, or mean({text}) for a series' mean", text=text
            )
            raise SimeqError(message, hint=hint)
        return 1.0 if self._problem is None else float(self._column(node)[0])

    def _summary(self, function: str, series: Series) -> float:
        """Over the rows of the estimate. A mean takes the estimate's weights."""
        assert self._problem is not None
        sample = self._problem.sample
        if function == "mean" and sample.rows is None and {CONST, series.name} <= set(sample.names):
            return float(sample.vectors([series.name or ""])[0, 0] / sample.factor[0, 0])
        values = self._column(series)[sample.need_rows(function).positions]
        is_known = np.isfinite(values)
        if not is_known.any():
            raise SimeqError(Message("empty-summary", "this has no value in the rows of the estimate"))
        if sample.weights is None:
            return float(SUMMARIES[function](values[is_known]))
        if function != "mean":
            message = Message("weighted-summary", "under --weights, the only summary in a formula is mean()")
            raise SimeqError(message, hint=_("define the figure as a scalar in the script"))
        return float(np.average(values[is_known], weights=sample.weights[is_known]))

    def _column(self, series: Series) -> Floats:
        assert self._scope.source is not None
        data = self._scope.source.rows("--derive")
        data.load([series])
        return data.values(series)

    def _renumbered(self, number: int, span: Span) -> int:
        """A coefficient's number in the estimated model, less any that fixed effects swallow."""
        if self._problem is None:
            return number
        constraints, estimated = self._model.constraints, self._problem.model
        index = constraints.owner[number]
        term = self._model.equations[index].terms[number - constraints.starts[index]]
        if index not in self._problem.eligibility.estimated:
            message = Message(
                "equation-not-estimated",
                "'{text}' involves equation {name}, which is not estimated",
                text=span.source.text,
                name=self._model.equations[index].name,
            )
            raise SimeqError(message, span)
        names = [each.name for each in estimated.equations[index].terms]
        if term.name not in names:
            message = Message(
                "swallowed-coefficient",
                "{term} has no coefficient: the fixed effects swallow it",
                term=term.name,
            )
            raise SimeqError(message, span)
        return estimated.constraints.starts[index] + names.index(term.name)

    def _position(self, number: int, span: Span) -> int:
        """A coefficient's place among those that were estimated."""
        if self._problem is None:
            return number
        return estimated_coefficients(self._problem).index(self._renumbered(number, span))


def _only_argument(call: tree.Call) -> tree.Expression:
    if len(call.arguments) != 1:
        message = Message("one-argument", "{function} takes one argument here", function=call.callee.text)
        raise SimeqError(message, call.span)
    return call.arguments[0]
