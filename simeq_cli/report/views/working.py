"""What `estimate --steps` adds: the normal equations, ILS, and the two stages of 2SLS."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.classroom.formulas import Notation, bracketed
from simeq_cli.classroom.working import EquationWorking, IndirectSystem, Regression, SecondStage, Working
from simeq_cli.messages import Text, Words, _, joined, listing, ngettext
from simeq_cli.options import method_label
from simeq_cli.report.document import Block, Cell, Document, Facts, Grid, Heading, Lines, Number

_IN_FULL = 1e6  # from here on a sum is written out, as a book has it, and not with an exponent
_DIRECT_METHODS = ("ols", "ils", "2sls", "auto")  # the working ends at their estimates


def document(working: Working) -> Document:
    """The working alone, for a method that then has no estimate to show."""
    rows: list[list[Cell]] = []
    for equation in working.equations:
        name = working.model.equations[equation.number].name
        for solution in equation.indirect.solutions if equation.indirect else []:
            pairs = zip(equation.regressors, solution.coefficients.tolist(), strict=True)
            rows += [[name, " ".join(solution.instruments), term, Number(value)] for term, value in pairs]
    return Document(
        _("The working"), blocks(working), Grid(["equation", "instruments", "term", "estimate"], rows)
    )


def blocks(working: Working) -> list[Block]:
    found: list[Block] = [Heading(_("The working"), 1), Lines(_remarks(working))]
    for position, stage in enumerate(working.first_stages):
        served = [equation for equation in working.equations if equation.first_stage == position]
        names = listing(working.model.equations[equation.number].name for equation in served)
        heading = _("First stage: the reduced form, by OLS")
        if len(working.first_stages) > 1:
            heading = _("First stage for {equations}: the reduced form, by OLS", equations=names)
        found += [Heading(heading), *_first_stage(stage)]
    for equation in working.equations:
        found += _equation(working, equation)
    return found


def record(working: Working) -> dict[str, Any]:
    return {
        "first_stages": [stage._asdict() for stage in working.first_stages],
        "equations": [_equation_record(working, equation) for equation in working.equations],
    }


def _equation_record(working: Working, equation: EquationWorking) -> dict[str, Any]:
    indirect, second = equation.indirect, equation.second_stage
    found: dict[str, Any] = {
        "name": working.model.equations[equation.number].name,
        "regressors": equation.regressors,
        "ols": equation.direct and equation.direct._asdict(),
        "first_stage": equation.first_stage,
        "ils": None,
        "second_stage": None,
    }
    if indirect:
        found["ils"] = indirect._asdict() | {"solutions": [s._asdict() for s in indirect.solutions]}
    if second:
        found["second_stage"] = second.regression._asdict() | {
            "fitted_ssr": second.fitted_ssr,
            "ssr": second.ssr,
        }
    return found


def _remarks(working: Working) -> list[Text]:
    remarks = [
        _("The cross-products are for display: simeq itself solves by a QR factorisation of the data.")
    ]
    if working.is_transformed:
        remarks.append(_("They are of the data once weighted, and with any fixed effects swept out."))
    if working.model.constraints.ties:
        remarks.append(_("Each equation is worked alone, without the restrictions across equations."))
    if working.method not in _DIRECT_METHODS:
        start = method_label("ols" if working.method == "sur" else "2sls")
        remarks.append(
            _(
                "This is the working of {start}; the estimates by {method} differ from its results.",
                start=start,
                method=method_label(working.method),
            )
        )
    return remarks


def _matrix(title: Words, rows: Sequence[str], columns: Sequence[Words], matrix: Floats) -> Grid:
    cells: list[list[Cell]] = [
        [name, *map(_number, row)] for name, row in zip(rows, matrix.tolist(), strict=True)
    ]
    return Grid(["", *columns], cells, title)


def _number(value: float) -> Number:
    """Sums of whole numbers, and the zeros and ones of a reduced form, are printed without decimals."""
    nearest = round(value)
    if abs(value - nearest) <= 1e-12 * abs(value):
        return Number(nearest, "plain")
    return Number(value, decimals=2 if abs(value) >= _IN_FULL else None)


def _first_stage(stage: Regression) -> list[Block]:
    names, dependents = stage.regressors, stage.dependents
    return [
        Lines([_("X holds the instruments, and Y the variables that they are to explain.")]),
        _matrix("X'X", names, names, stage.products),
        _matrix("(X'X)⁻¹", names, names, stage.inverse),
        _matrix("X'Y", names, dependents, stage.moments),
        _matrix("Π' = (X'X)⁻¹X'Y", names, dependents, stage.coefficients),
    ]


def _normal_equations(regression: Regression, letter: str) -> list[Block]:
    """`letter` stands for the matrix of regressors."""
    names, product = regression.regressors, f"{letter}'{letter}"
    headers = [f"{letter}'y", f"b = ({product})⁻¹{letter}'y"]
    return [
        _matrix(product, names, names, regression.products),
        _matrix(f"({product})⁻¹", names, names, regression.inverse),
        _matrix("", names, headers, np.hstack([regression.moments, regression.coefficients])),
    ]


def _equation(working: Working, equation: EquationWorking) -> Iterator[Block]:
    place = {"number": equation.number + 1, "equation": working.model.equations[equation.number].name}
    caveats = []
    if equation.is_restricted:
        caveats.append(_("Its restrictions are substituted, so a column may stand for a sum of variables."))
    if equation.indirect:
        yield Heading(_("Equation {number} ({equation}): ILS, from Π to the structure", **place))
        yield from _indirect(equation, equation.indirect, caveats)
    if equation.second_stage:
        yield Heading(_("Equation {number} ({equation}): the second stage of 2SLS", **place))
        yield from _second_stage(equation, equation.second_stage)
    if equation.direct:
        yield Heading(_("Equation {number} ({equation}): the normal equations of OLS", **place))
        yield Lines(
            [_("X holds the regressors, and y is {dependent}.", dependent=equation.dependent), *caveats]
        )
        yield from _normal_equations(equation.direct, "X")


def _indirect(equation: EquationWorking, system: IndirectSystem, caveats: list[Text]) -> Iterator[Block]:
    symbols = list(map(Notation([]).symbol, equation.symbols))
    explanation = _(
        "Put each variable's reduced form into the equation, and match the coefficients of each instrument."
        " Every row is then an equation in {symbols}.",
        symbols=listing(symbols),
    )
    yield Lines([explanation, *caveats])
    pairs = enumerate(zip(symbols, equation.regressors, strict=True))
    header = [f"{'+' if place else '='} {symbol} × {bracketed(name)}" for place, (symbol, name) in pairs]
    yield _matrix(
        "", system.instruments, [equation.dependent, *header], np.column_stack([system.left, system.right])
    )
    yield Lines([_conclusion(system)])
    if not system.solutions:
        return
    rows: list[list[Cell]] = [
        [joined(solution.instruments), *map(Number, solution.coefficients.tolist())]
        for solution in system.solutions
    ]
    notes = [
        _(
            "The rows of the instruments named give the endogenous regressors' coefficients, and those of the"
            " included instruments then give the rest."
        )
    ]
    if len(system.solutions) < system.ways:
        notes.append(_("These are {shown} of the {ways} choices of rows.", shown=len(rows), ways=system.ways))
    columns = [f"{symbol} ({name})" for symbol, name in zip(symbols, equation.regressors, strict=True)]
    yield Grid([_("excluded instruments"), *columns], rows, notes=notes)


def _conclusion(system: IndirectSystem) -> Text:
    rows, unknowns = system.right.shape
    if rows < unknowns:
        return _("There are fewer equations than unknowns: it is not identified, and ILS has no answer.")
    if not system.solutions:
        return _("No choice of rows determines the unknowns, so ILS cannot solve it.")
    if rows == unknowns:
        return _("There are as many equations as unknowns, so there is one solution. It equals 2SLS.")
    return ngettext(
        "There are {rows} equations for {count} unknown. Each choice of rows gives another solution,"
        " which is why ILS is refused. 2SLS combines them into one.",
        "There are {rows} equations for {count} unknowns. Each choice of rows gives another solution,"
        " which is why ILS is refused. 2SLS combines them into one.",
        unknowns,
        rows=rows,
    )


def _second_stage(equation: EquationWorking, stage: SecondStage) -> Iterator[Block]:
    explanation = _(
        "Z holds the regressors, with the first stage's fitted values in place of {names}; y is {dependent}.",
        names=listing(equation.instrumented),
        dependent=equation.dependent,
    )
    yield Lines([explanation])
    yield from _normal_equations(stage.regression, "Z")
    yield Facts(
        [
            (_("Sum squared resid, with the fitted values"), Number(stage.fitted_ssr)),
            (_("Sum squared resid, with the actual regressors"), Number(stage.ssr)),
        ]
    )
    yield Lines([_("The standard errors need the second sum. OLS on the fitted values would use the first.")])
