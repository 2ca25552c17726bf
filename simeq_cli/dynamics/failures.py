"""Says why a model has no solution at a date."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.newton import TOLERANCE, Failure, Stage
from simeq_cli.dynamics.relations import Relation, Relations
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.programs import ARGUMENT
from simeq_cli.expressions.series import Applied, Column, Lag, Named, Series, ingredients
from simeq_cli.messages import Message, Text, _, listing

MISSING_VALUE = "missing-value"
_WORST = 3  # relations named
_LOGARITHMS = ("log", "ln", "log10", "log2")


class Explainer(NamedTuple):
    """One date of a solution, with the variables that are fixed there and the relations that are dropped."""

    system: Relations
    inputs: Inputs
    row: int
    is_dynamic: bool
    is_fixed: Flags
    is_dropped: Flags

    @property
    def date(self) -> str:
        return self.inputs.timeline.label(self.row)

    def failure(self, stage: Stage, failure: Failure) -> SimeqError:
        undefined = np.flatnonzero(~np.isfinite(failure.residuals))
        if len(undefined):
            return self._undefined(stage, failure.arguments, int(undefined[0]))
        controls = self.system.unknown_count + np.flatnonzero(~self.is_fixed[self.system.unknown_count :])
        is_targeting = bool(np.isin(controls, stage.unknowns).any())
        if failure.singular and failure.outside is None and is_targeting:
            return self.impossible_request()
        if failure.singular and failure.outside is None:
            relations = [self.system.relations[relation] for relation in failure.singular]
            message = Message(
                "singular-jacobian",
                "the model cannot be solved for {date}: the Jacobian of {relations} is singular there",
                date=self.date,
                relations=listing((relation.label for relation in relations), most=6),
            )
            hint = _("they do not pin down their variables: look for one that repeats the others, or is flat")
            return SimeqError(message, relations[0].span, hint)
        return self._unconverged(stage, failure, is_targeting)

    def impossible_request(self) -> SimeqError:
        system = self.system
        held = {system.relations[relation].unknown for relation in np.flatnonzero(self.is_dropped)}
        fixed = np.flatnonzero(self.is_fixed[: system.unknown_count]).tolist()
        instruments = [n for n in range(system.unknown_count, len(system.names)) if not self.is_fixed[n]]
        if not instruments:
            message = Message(
                "impossible-hold",
                "with {names} held in {date}, the other relations do not determine the other variables",
                names=listing(system.names[number] for number in fixed),
                date=self.date,
            )
            return SimeqError(message, hint=_("hold fewer variables"))
        message = Message(
            "impossible-target",
            "the target cannot be met in {date}: {instruments} cannot move {targets} within the period",
            date=self.date,
            instruments=listing(system.names[number] for number in instruments),
            targets=listing(system.names[number] for number in [n for n in fixed if n not in held] or fixed),
        )
        hint = _("each target needs an instrument of its own with an impact on it: see `simeq multipliers`")
        return SimeqError(message, hint=hint)

    def _undefined(self, stage: Stage, arguments: Floats, program: int) -> SimeqError:
        relation = self.system.relations[stage.relations[program]]
        step, operands = stage.tape.first_undefined(arguments, program)
        if step.operator == ARGUMENT:
            return self._missing_argument(step.operands[0], relation)
        return self._undefined_operation(relation, _operation(step.operator, step.source, operands))

    def _undefined_operation(self, relation: Relation, operation: Text) -> SimeqError:
        message = Message(
            "undefined-operation",
            "the model cannot be solved for {date}: in {relation}, {operation}",
            date=self.date,
            relation=relation.label,
            operation=operation,
        )
        return SimeqError(message, relation.span, _("look at the path up to that date, with an earlier --to"))

    def _unconverged(self, stage: Stage, failure: Failure, is_targeting: bool) -> SimeqError:
        shares = np.abs(failure.residuals) / np.where(failure.sizes > 0, failure.sizes, 1)
        worst = [row for row in np.argsort(-shares)[:_WORST] if shares[row] > TOLERANCE] or [
            int(shares.argmax())
        ]
        relations = [self.system.relations[stage.relations[row]] for row in worst]
        misses = [
            _("{relation} ({residual:.3g})", relation=relation.label, residual=failure.residuals[row])
            for relation, row in zip(relations, worst, strict=True)
        ]
        hint = _(
            "the model may have no solution there: look at the path up to that date, with an earlier --to"
        )
        if is_targeting:
            hint = _("the target may be out of its instrument's reach")
        if failure.outside is None:
            message = Message(
                "no-convergence",
                "no solution was found for {date}: the largest residuals are in {relations}",
                date=self.date,
                relations=listing(misses),
            )
            return SimeqError(message, relations[0].span, hint)
        program = int(np.argmin(np.isfinite(stage.tape.results(failure.outside[:, None])[:, 0])))
        step, operands = stage.tape.first_undefined(failure.outside, program)
        message = Message(
            "no-convergence",
            "no solution was found for {date}: the largest residuals are in {relations}, "
            "and a full step leads to where, in {relation}, {operation}",
            date=self.date,
            relations=listing(misses),
            relation=self.system.relations[stage.relations[program]].label,
            operation=_operation(step.operator, step.source, operands),
        )
        return SimeqError(message, relations[0].span, hint)

    def _missing_argument(self, number: int, relation: Relation) -> SimeqError:
        system = self.system
        if number in system.arguments.inputs:
            return self._missing_input(*system.arguments.inputs[number], relation)
        variable, lag = system.arguments.lagged.get(number, (number - 1, 0))
        if variable >= system.unknown_count:
            return self._missing_input(system.series[variable], lag, relation)
        if not lag:
            return held_without_data(system.names[variable], self.date)
        if self.is_dynamic:
            hint = _("fill it in, or choose with --from a start whose lags are in the data")
        else:
            hint = _("choose other dates; past the end of the data, use --dynamic")
        return self._missing(system.names[variable], lag, hint)

    def _missing_input(self, series: Series, lag: int, relation: Relation) -> SimeqError:
        """Names the cell of the file that is empty, or the operation on the data that has no value."""
        closed, backs = self.system.model.roles.closed, {series: lag}
        for node in reversed(list(ingredients([series]))):
            if node in backs and node not in closed and node not in self.inputs.replaced:
                for part in self._parts_in_use(node, backs[node]):
                    backs.setdefault(part, backs[node] + (node.lag if isinstance(node, Lag) else 0))
        name = formula(series, lambda node: node.name)
        for node, back in backs.items():
            row = self._earlier_row(back)
            if not node.name or (row >= 0 and not np.isnan(self.inputs.values(node)[row])):
                continue
            if isinstance(node, Column) or node in closed or node in self.inputs.replaced:
                hint = _(
                    'fill it in, choose other dates, or set it, as in --scenario "{name} = {name}(-1)"',
                    name=node.name,
                )
                return self._missing(node.name, back, hint)
            if isinstance(node, Named) and row >= 0 and not np.isnan(self.inputs.values(node.inputs[0])[row]):
                return self._missing(
                    node.name, back, _("define {name} before smpl narrows the rows", name=node.name)
                )
        for node, back in backs.items():
            if isinstance(node, Applied) and (operands := self._operands_without_result(node, back)):
                return self._undefined_operation(relation, _operation(node.operator, node, operands))
        return self._missing(
            name, lag, _("its formula has no value there: correct the data, or choose other dates")
        )

    def _parts_in_use(self, node: Series, lag: int) -> Sequence[Series]:
        """What a node is made from that many periods back: of a conditional, only the branch taken."""
        if not isinstance(node, Applied) or node.operator != "?":
            return node.made_from
        condition, if_true, if_false = node.inputs
        [holds] = self._values([condition], lag)
        return [condition] if np.isnan(holds) else [condition, if_true if holds else if_false]

    def _earlier_row(self, lag: int) -> int:
        """The row that many periods before this date; −1 if there is none."""
        return int(self.inputs.timeline.source_rows(lag)[self.row]) if lag else self.row

    def _values(self, nodes: Sequence[Series], lag: int) -> list[float]:
        return list(self.inputs.table(nodes)[self._earlier_row(lag)].tolist())

    def _operands_without_result(self, node: Applied, lag: int) -> list[float]:
        """An operation's operands that many periods back, if all have a value there and it has none."""
        result, *operands = self._values([node, *node.inputs], lag)
        return operands if np.isnan(result) and np.isfinite(operands).all() else []

    def _missing(self, name: str, lag: int, hint: Text) -> SimeqError:
        timeline = self.inputs.timeline
        wanted = timeline.period_label(int(timeline.periods[self.row]) - lag)
        return _missing_value(name, self.date, wanted, hint)


def held_without_data(name: str, date: str) -> SimeqError:
    """The error for `hold` at a date where the variable has no value to be held at."""
    hint = _(
        "a variable is held at its data: give it values there, with a scenario such as {name} = 1", name=name
    )
    return _missing_value(name, date, date, hint)


def _missing_value(name: str, date: str, wanted: str, hint: Text) -> SimeqError:
    message = Message(
        MISSING_VALUE,
        "the forecast for {date} needs {name} in {wanted}, which is missing",
        date=date,
        name=name,
        wanted=wanted,
    )
    return SimeqError(message, hint=hint)


def _operation(operator: str, source: Series | None, operands: list[float]) -> Text:
    """What an operation with no finite result was asked to do."""
    if source is None:
        return _("a sum is too large to compute")
    term = formula(source, lambda node: node.name)
    if operator in _LOGARITHMS and operands[0] < 0:
        return _("{term} takes the log of a negative number, {value:.4g}", term=term, value=operands[0])
    if operator in _LOGARITHMS:
        return _("{term} takes the log of zero", term=term)
    if operator == "sqrt":
        return _(
            "{term} takes the square root of a negative number, {value:.4g}", term=term, value=operands[0]
        )
    if operator in ("/", "%") and not operands[1]:
        return _("{term} divides by zero", term=term)
    if operator == "^" and operands[0] < 0:
        return _("{term} takes a power of a negative number, {value:.4g}", term=term, value=operands[0])
    return _("{term} has no finite value", term=term)
