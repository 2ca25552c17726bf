"""A model as the solver sees it: unknowns, and a program for each relation's left side less its right."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Ints
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.programs import ARGUMENT, Argument, Degree, Program, compile_program
from simeq_cli.expressions.series import (
    Applied,
    Coefficient,
    Lag,
    Series,
    ingredients,
    is_scalar,
    walk,
    weighted_sum,
)
from simeq_cli.expressions.tape import Tape
from simeq_cli.messages import Message, Text, _
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Equation

NamedSeries = Mapping[str, Series]
_NONE: NamedSeries = MappingProxyType({})


class Relation(NamedTuple):
    name: str
    kind: Literal["equation", "identity", "definition"]
    program: Program
    determines: list[Series]  # its left side, and the named series behind that
    unknown: int | None  # the first of them that is an unknown
    span: Span | None

    @property
    def label(self) -> Text:
        if self.kind == "equation":
            return _("equation {name}", name=self.name)
        if self.kind == "identity":
            return _("identity {name}", name=self.name)
        return _("the definition of {name}", name=self.name)


class Arguments(NamedTuple):
    """The numbers of the programs' arguments, by kind. Argument 0 is the number 1."""

    current: slice  # the variables, in order
    lagged: dict[int, tuple[int, int]]  # a variable's number and its lag
    inputs: dict[int, tuple[Series, int]]  # an exogenous series and its lag
    coefficients: dict[int, int]

    @property
    def size(self) -> int:
        return int(self.current.stop) + len(self.lagged) + len(self.inputs) + len(self.coefficients)


class Relations:
    """The equations, then the identities, then the definitions that tie the other unknowns to them.

    `names` and `series` list the variables: the unknowns, which include the `wanted` series, and then the
    `controls`. Those are exogenous series kept apart, to be solved for under a target or differentiated by.
    `observations` holds a program for each of the `observed` terms of the model.
    """

    def __init__(
        self,
        model: Model,
        wanted: NamedSeries = _NONE,
        controls: NamedSeries = _NONE,
        observed: Sequence[Series] = (),
    ) -> None:
        self.model = model
        specification, roles = model.specification, model.roles
        roots = [*(specification.series[name] for name in specification.variables_used()), *wanted.values()]
        self._solved_for = roles.unknowns(roots, lags=True)
        unknowns = self._unknowns(wanted)
        self.unknown_count = len(unknowns)
        variables = unknowns | {series: name for name, series in controls.items()}
        self.series, self.names = list(variables), list(variables.values())
        self.number = {series: number for number, series in enumerate(self.series)}
        transformed = (series for column, series in self._solved_for.items() if series is not column)
        self._by_formula = {roles.shapes.of(series).formula: series for series in transformed}
        self._controlled = _made_from(roots, controls.values(), roles.closed)
        self._in_terms = set(walk(roots))  # as against the sums and products that join the terms
        self.arguments = Arguments(slice(1, len(variables) + 1), {}, {}, {})
        self._numbered: dict[tuple[Series, int], Argument] = {}
        self._opened: Series | None = None
        self.observations = [self._compile(series) for series in observed]
        self.relations = [*self._written_relations(), *self._definitions()]

    @cached_property
    def tape(self) -> Tape:
        return Tape([relation.program for relation in self.relations])

    @cached_property
    def incidence(self) -> list[list[int]]:
        """For each relation, the variables whose current values it holds."""
        found = []
        for relation in self.relations:
            numbers = [step.operands[0] - 1 for step in relation.program if step.operator == ARGUMENT]
            found.append([number for number in numbers if 0 <= number < len(self.series)])
        return found

    @cached_property
    def lagged_table(self) -> Ints:
        """Three rows: the number of each lagged argument, its variable and its lag."""
        rows = [(number, *lagged) for number, lagged in self.arguments.lagged.items()]
        return np.array(rows, dtype=np.int64).reshape(-1, 3).T

    @cached_property
    def lags(self) -> list[int]:
        """Those at which the relations hold a variable."""
        return sorted({lag for variable, lag in self.arguments.lagged.values()})

    @property
    def is_linear(self) -> bool:
        """Whether it is linear in the variables and the exogenous inputs, at every lag."""
        return all(relation.program[-1].degree < Degree.NONLINEAR for relation in self.relations)

    def _unknowns(self, wanted: NamedSeries) -> dict[Series, str]:
        series, solved_for = self.model.specification.series, set(self._solved_for.values())
        found = {series[name]: name for name in self.model.endogenous}
        found = {node: name for node, name in found.items() if node.name or node in solved_for}
        for name, node in wanted.items():
            found.setdefault(node, name)
        for node in self._solved_for.values():
            if node not in found:
                found[node] = formula(node, lambda part: part.name)
        return found

    def _written_relations(self) -> list[Relation]:
        model, series = self.model, self.model.specification.series
        relations = []
        for equation, first in zip(model.equations, model.constraints.starts, strict=False):
            program = self._compile(self._error(equation, first))
            determined = self._determined(equation.dependent)
            relations.append(Relation(equation.name, "equation", program, *determined, equation.span))
        for identity in model.identities:
            if not identity.is_definition:
                program = self._compile(_difference(series[identity.variable], identity.expression))
                name, determined = model.roles.name(identity.variable), self._determined(identity.variable)
                relations.append(Relation(name, "identity", program, *determined, identity.span))
        return relations

    def _error(self, equation: Equation, first: int) -> Series:
        """An equation's disturbance; under AR errors, the innovation."""
        specification = self.model.specification
        products = []
        for number, term in enumerate(equation.structural_terms, first):
            total = weighted_sum((float(w), specification.series[name]) for name, w in term.weights.items())
            products.append(Applied("*", Coefficient(number), total))
        error = _difference(specification.series[equation.dependent], Applied("+", *products))
        carried = [
            Applied(
                "*", Coefficient(first + len(products) + lag - 1), Lag(error, lag, specification.dating, None)
            )
            for lag in range(1, equation.ar_order + 1)
        ]
        return _difference(error, Applied("+", *carried)) if carried else error

    def _definitions(self) -> list[Relation]:
        solved_for, relations = set(self._solved_for.values()), []
        for number, series in enumerate(self.series[: self.unknown_count]):
            if series not in solved_for:
                itself, self._opened = Series(), series
                self._numbered[itself, 0] = Argument(number + 1, Degree.LINEAR)
                program = self._compile(_difference(itself, series))
                relations.append(
                    Relation(self.names[number], "definition", program, [series], number, series.span)
                )
        return relations

    def _determined(self, variable: str) -> tuple[list[Series], int | None]:
        series, roles = self.model.specification.series[variable], self.model.roles
        descent = roles.descent(series, roles.behind[variable]) if variable in roles.behind else [series]
        unknowns = [
            self.number[node] for node in (roles.level(variable) or series, *descent) if node in self.number
        ]
        return descent, unknowns[0] if unknowns else None

    def _compile(self, series: Series) -> Program:
        return compile_program(series, self._find_argument)

    def _find_argument(self, node: Series, lag: int) -> Argument | None:
        is_opened = node is self._opened and lag == 0
        if (node, lag) in self._numbered and not is_opened:
            return self._numbered[node, lag]
        if node in self.number and not is_opened:
            return self._variable(node, lag)
        if isinstance(node, Coefficient):
            return self._numbered.get((node, 0)) or self._new(node, 0, Degree.CONSTANT)
        roles = self.model.roles
        if node not in self._in_terms or (isinstance(node, Lag) and node not in roles.closed):
            return None
        if roles.is_exogenous(node):
            return None if node in self._controlled or _is_weighted_sum(node) else self._input(node, lag)
        if self._by_formula and (twin := self._by_formula.get(roles.shapes.of(node).formula)):
            return self._variable(twin, lag + roles.shapes.of(node).lag - roles.shapes.of(twin).lag)
        return None

    def _variable(self, series: Series, lag: int) -> Argument:
        if not lag:
            return Argument(self.number[series] + 1, Degree.LINEAR)
        if lag > limits.LAG:
            message = Message(
                "limit",
                "the model reaches {lag} periods back for {name}, past the limit of {limit}",
                lag=lag,
                name=self.names[self.number[series]],
                limit=limits.LAG,
            )
            raise SimeqError(message)
        return self._numbered.get((series, lag)) or self._new(series, lag, Degree.LINEAR)

    def _input(self, series: Series, lag: int) -> Argument:
        if is_scalar(series):
            return self._numbered.get((series, 0)) or self._new(series, 0, Degree.CONSTANT)
        return self._new(series, lag, Degree.LINEAR)

    def _new(self, series: Series, lag: int, degree: Degree) -> Argument:
        number = self.arguments.size
        if isinstance(series, Coefficient):
            self.arguments.coefficients[number] = series.number
        elif series in self.number:
            self.arguments.lagged[number] = self.number[series], lag
        else:
            self.arguments.inputs[number] = series, lag
        self._numbered[series, lag] = Argument(number, degree)
        return self._numbered[series, lag]


def _difference(left: Series, right: Series) -> Series:
    return Applied("+", left, Applied("neg", right))


def _is_weighted_sum(node: Series) -> bool:
    """Whether it is a nameless sum or multiple of series, whose parts are then the model's inputs."""
    if not isinstance(node, Applied) or is_scalar(node):
        return False
    if node.operator == "*":
        return any(map(is_scalar, node.inputs))
    return node.operator in ("+", "neg") or (node.operator == "/" and is_scalar(node.inputs[1]))


def _made_from(roots: list[Series], controls: Iterable[Series], closed: set[Series]) -> set[Series]:
    """The nodes under `roots` that are made from any of the `controls`."""
    found = set(controls)
    if found:
        for node in ingredients(roots, closed):
            if not found.isdisjoint(node.made_from):
                found.add(node)
    return found
