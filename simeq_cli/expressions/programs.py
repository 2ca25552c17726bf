"""A series as a program: a list of steps from numbered arguments, with its lags moved on to those."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.series import Applied, Constant, Lag, Named, Series, is_scalar
from simeq_cli.messages import Message, _, listing

ARGUMENT, SUM = "argument", "sum"


class Degree(IntEnum):
    """How a value depends on the variables."""

    CONSTANT = 0
    LINEAR = 1
    NONLINEAR = 2


class Argument(NamedTuple):
    number: int
    degree: Degree


UNIT = Argument(0, Degree.CONSTANT)  # the number 1


class Step(NamedTuple):
    """An operator on earlier steps, a weighted SUM of them, or an ARGUMENT, whose operand is its number."""

    operator: str
    operands: tuple[int, ...]
    weights: tuple[float, ...]
    depth: int  # the longest chain of steps beneath it
    degree: Degree
    source: Series | None = None


Program = list[Step]  # the last step is the result
_Sum = dict[int, float]  # the weight on each step
FindArgument = Callable[[Series, int], "Argument | None"]


def compile_program(series: Series, find_argument: FindArgument) -> Program:
    """`find_argument` gives the argument that a node at a lag is, or None for a node to be worked out."""
    compiler = _Compiler(find_argument)
    compiler.add_sum(compiler.evaluate(series))
    return compiler.steps


class _Compiler:
    """Keeps each value as a weighted sum for as long as it can, so that programs are shallow."""

    def __init__(self, find_argument: FindArgument) -> None:
        self.steps: Program = []
        self._find_argument = find_argument
        self._step_of_argument: dict[int, int] = {}
        self._unit = self._argument(UNIT)

    def evaluate(self, series: Series) -> _Sum:
        known: dict[tuple[Series, int], _Sum] = {}
        stack: list[tuple[Series, int, list[tuple[Series, int]] | None]] = [(series, 0, None)]
        while stack:
            node, lag, parts = stack.pop()
            if parts is not None:
                known[node, lag] = self._combine(node, [known[part] for part in parts])
            elif isinstance(node, Constant):
                known[node, lag] = {self._unit: node.value}
            elif (node, lag) in known:
                continue
            elif (argument := self._find_argument(node, lag)) is not None:
                known[node, lag] = {self._argument(argument): 1.0}
            else:
                parts = _parts(node, lag)
                stack.append((node, lag, parts))
                for part, part_lag in reversed(parts):
                    stack.append((part, part_lag, None))
        return known[series, 0]

    def add_sum(self, total: _Sum) -> int:
        total = total or {self._unit: 0.0}
        parts = [self.steps[step] for step in total]
        depth, degree = max([part.depth for part in parts]) + 1, max([part.degree for part in parts])
        self.steps.append(Step(SUM, tuple(total), tuple(total.values()), depth, degree))
        return len(self.steps) - 1

    def _argument(self, argument: Argument) -> int:
        if argument.number not in self._step_of_argument:
            self._step_of_argument[argument.number] = len(self.steps)
            self.steps.append(Step(ARGUMENT, (argument.number,), (), 0, argument.degree))
        return self._step_of_argument[argument.number]

    def _combine(self, node: Series, parts: list[_Sum]) -> _Sum:
        if not isinstance(node, Applied):
            return parts[0] if len(parts) == 1 else self._operation("?", parts, node)
        operator = node.operator
        if operator == "+":
            total: _Sum = {}
            for part in parts:
                for step, weight in part.items():
                    total[step] = total.get(step, 0.0) + weight
            return {step: weight for step, weight in total.items() if weight}
        if operator == "neg":
            return _scaled(parts[0], -1.0)
        if operator == "*" and (factor := self._number(parts[0])) is not None:
            return _scaled(parts[1], factor)
        if operator in ("*", "/") and (factor := self._number(parts[1])):
            return _scaled(parts[0], factor if operator == "*" else 1 / factor)
        return self._operation(operator, parts, node)

    def _number(self, total: _Sum) -> float | None:
        return total.get(self._unit) if len(total) == 1 else None

    def _operation(self, operator: str, parts: list[_Sum], source: Series) -> _Sum:
        operands = []
        for part in parts:
            is_one_step = list(part.values()) == [1.0]
            operands.append(next(iter(part)) if is_one_step else self.add_sum(part))
        degrees = [self.steps[operand].degree for operand in operands]
        is_scaling = (operator == "*" and not min(degrees)) or (operator == "/" and not degrees[1])
        degree = max(degrees) if is_scaling or not max(degrees) else Degree.NONLINEAR
        depth = max([self.steps[operand].depth for operand in operands]) + 1
        self.steps.append(Step(operator, tuple(operands), (), depth, degree, source))
        return {len(self.steps) - 1: 1.0}


def _parts(node: Series, lag: int) -> list[tuple[Series, int]]:
    if isinstance(node, Applied):
        return [(part, lag) for part in node.inputs]
    if isinstance(node, Lag):
        return [(node.inputs[0], lag + node.lag)]
    if isinstance(node, Named):
        if node.definition is not None:
            return [(node.definition, lag)]
        inside, sample, outside = node.inputs
        return [(sample, lag), (inside, lag), (outside, lag)]
    raise cannot_follow(node)


def cannot_follow(series: Series) -> SimeqError:
    """The error for a series that lacks a formula, where what it is made from must move."""
    parts = [part for part in series.made_from if not is_scalar(part)] or series.made_from
    message = Message(
        "unsolvable-series",
        "a series is computed from {names} in a way that the solver cannot follow",
        names=listing(formula(part, lambda node: node.name) for part in parts),
    )
    return SimeqError(message, series.span, _("write it as an identity, in current and lagged values"))


def _scaled(total: _Sum, factor: float) -> _Sum:
    return {step: weight * factor for step, weight in total.items()} if factor else {}
