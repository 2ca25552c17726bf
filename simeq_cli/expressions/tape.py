"""Runs many programs at many points together, with exact derivatives.

Steps of the same depth and operator form one array operation, so the number of NumPy calls does not grow
with the number of programs. No two programs share a step, so one reverse sweep gives the whole Jacobian:
see Griewank and Walther (2008), Evaluating Derivatives, chapter 3.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.expressions.derivatives import STEPWISE, slopes
from simeq_cli.expressions.functions import Function, function_of, product
from simeq_cli.expressions.programs import ARGUMENT, SUM, Program, Step


class _Operands(NamedTuple):
    steps: Ints
    repeats: bool  # some step is among them twice

    @classmethod
    def of(cls, steps: Sequence[int]) -> _Operands:
        return cls(np.array(steps), len(set(steps)) < len(steps))

    def add(self, totals: Floats, amounts: Floats) -> None:
        if self.repeats:
            np.add.at(totals, self.steps, amounts)
        else:
            totals[self.steps] += amounts


class _Operations(NamedTuple):
    results: slice
    operator: str
    operands: list[_Operands]

    def forward(self, values: Floats) -> None:
        values[self.results] = function_of(self.operator)(*[values.take(o.steps, 0) for o in self.operands])

    def backward(self, values: Floats, adjoints: Floats, multiply: Function) -> None:
        if self.operator in STEPWISE:
            return
        found = slopes(self.operator, values[self.results], [values.take(o.steps, 0) for o in self.operands])
        for operands, slope in zip(self.operands, found, strict=True):
            operands.add(adjoints, multiply(adjoints[self.results], slope))


class _Sums(NamedTuple):
    results: slice
    terms: _Operands
    weights: Floats  # terms × 1
    starts: Ints  # the first term of each sum
    owners: Ints  # the step that each term goes into

    def forward(self, values: Floats) -> None:
        values[self.results] = np.add.reduceat(values.take(self.terms.steps, 0) * self.weights, self.starts)

    def backward(self, values: Floats, adjoints: Floats, multiply: Function) -> None:
        self.terms.add(adjoints, adjoints.take(self.owners, 0) * self.weights)


class Tape:
    """An entry is one argument in one program: `entry_programs` and `entry_arguments` say which."""

    def __init__(self, programs: Sequence[Program]) -> None:
        places = [
            (step.depth, step.operator, len(step.operands) - len(step.weights), number, position)
            for number, program in enumerate(programs)
            for position, step in enumerate(program)
        ]
        places.sort()
        self.size = len(places)
        self._programs = programs
        self._rows = [[0] * len(program) for program in programs]  # of each step in the array of values
        for row, (_, _, _, number, position) in enumerate(places):
            self._rows[number][position] = row
        self._results = np.array([rows[-1] for rows in self._rows])
        self._groups: list[_Sums | _Operations] = []
        start = 0
        for (_, operator, _), group in groupby(places, key=lambda place: place[:3]):
            members = [(number, programs[number][position]) for _, _, _, number, position in group]
            if operator == ARGUMENT:
                self.entry_programs = np.array([number for number, _ in members])
                self.entry_arguments = np.array([step.operands[0] for _, step in members])
            else:
                self._groups.append(self._group(operator, members, slice(start, start + len(members))))
            start += len(members)
        self._first_entries = np.searchsorted(self.entry_programs, np.arange(len(programs)))

    def results(self, arguments: Floats) -> Floats:
        """Programs × points, from arguments × points."""
        return self.results_in(self.forward(arguments))

    def differentiate(self, arguments: Floats) -> tuple[Floats, Floats]:
        """The results, programs × points, and their derivatives, entries × points."""
        values = self.forward(arguments)
        return self.results_in(values), self.backward(values)

    def forward(self, arguments: Floats) -> Floats:
        """The value of every step at every point."""
        values = np.empty((self.size, arguments.shape[1]))
        values[: len(self.entry_arguments)] = arguments.take(self.entry_arguments, 0)
        with np.errstate(all="ignore"):
            for group in self._groups:
                group.forward(values)
        return values

    def results_in(self, values: Floats) -> Floats:
        return values.take(self._results, 0)

    def backward(self, values: Floats) -> Floats:
        """The derivatives, entries × points, at the values that `forward` gave."""
        # A branch that is not taken has a zero adjoint. Only the slower product lets it hide a NaN.
        for multiply in (np.multiply, product):
            adjoints = np.zeros(values.shape)
            adjoints[self._results] = 1
            with np.errstate(all="ignore"):
                for group in reversed(self._groups):
                    group.backward(values, adjoints, multiply)
            derivatives = adjoints[: len(self.entry_arguments)]
            if not np.isnan(derivatives).any():
                break
        return derivatives

    def sum_by_program(self, entries: Floats) -> Floats:
        """Programs × points, from entries × points."""
        return np.add.reduceat(entries, self._first_entries)

    def first_undefined(self, arguments: Floats, program: int) -> tuple[Step, list[float]]:
        """The step that leaves a program without a finite result at one point, and its operands' values."""
        steps = self._programs[program]
        values = self.forward(arguments[:, None])[self._rows[program], 0]
        step = steps[-1]
        while step.operator != ARGUMENT:
            operands = step.operands
            if step.operator == "?":
                operands = (operands[0], operands[1] if values[operands[0]] else operands[2])
            undefined = [operand for operand in operands if not np.isfinite(values[operand])]
            if not undefined:
                return step, [float(values[operand]) for operand in step.operands]
            step = steps[undefined[0]]
        return step, []

    def _group(self, operator: str, members: list[tuple[int, Step]], results: slice) -> _Sums | _Operations:
        operands = [[self._rows[number][operand] for operand in step.operands] for number, step in members]
        if operator != SUM:
            return _Operations(
                results, operator, [_Operands.of(rows) for rows in zip(*operands, strict=True)]
            )
        lengths = np.array([len(rows) for rows in operands])
        return _Sums(
            results,
            _Operands.of([row for rows in operands for row in rows]),
            np.array([weight for _, step in members for weight in step.weights])[:, None],
            np.cumsum(lengths) - lengths,
            np.repeat(np.arange(results.start, results.stop), lengths),
        )
