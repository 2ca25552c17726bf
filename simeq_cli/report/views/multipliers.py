"""Roots and multipliers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from simeq_cli.dynamics.multipliers import Multipliers, Response, period
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common


def document(result: Multipliers) -> Document:
    blocks: list[Block] = [
        Heading("Multipliers", 1),
        Lines([*common.provenance(result.estimate), _stability(result)]),
    ]
    if result.roots:
        rows = [
            [
                str(n),
                Number(root.real),
                Number(root.imag),
                Number(abs(root)),
                Number(cycle) if (cycle := period(root)) else "",
            ]
            for n, root in enumerate(result.roots, 1)
        ]
        blocks.append(
            Grid(
                ["", "real", "imaginary", "modulus", "period of cycle"], rows, "Roots of the companion matrix"
            )
        )
    for name in result.interim:
        blocks += (
            [_table(result, name, position) for position in range(len(result.endogenous))]
            if not result.is_static
            else [_impacts(result, name)]
        )
    if not result.interim:
        blocks.append(Lines(["The model has no exogenous variable but the constant."]))
    tidy: list[list[Cell]] = []
    figures = record(result)
    for kind in ("interim", "cumulative", "long_run"):
        for exogenous, paths in (figures[kind] or {}).items():
            for endogenous, path in paths.items():
                for point in [path] if kind == "long_run" else path:
                    horizon = str(point.get("horizon", ""))
                    tidy.append(
                        [
                            kind,
                            exogenous,
                            endogenous,
                            horizon,
                            Number(point["estimate"]),
                            Number(point["std_error"]),
                        ]
                    )
    return Document(
        "Multipliers",
        blocks,
        Grid(["kind", "exogenous", "endogenous", "horizon", "estimate", "std_error"], tidy),
    )


def record(result: Multipliers) -> dict[str, Any]:
    def paths(responses: Mapping[str, Response]) -> dict[str, Any]:
        return {
            name: {
                variable: [
                    {"horizon": h, "estimate": b, "std_error": se}
                    for h, (b, se) in enumerate(zip(path, errors, strict=True))
                ]
                for variable, path, errors in zip(
                    result.endogenous, r.estimates.T.tolist(), r.std_errors.T.tolist(), strict=True
                )
            }
            for name, r in responses.items()
        }

    long_run = {
        name: {
            variable: {"estimate": b, "std_error": se}
            for variable, b, se in zip(result.endogenous, *response, strict=True)
        }
        for name, response in (result.long_run or {}).items()
    }
    return {
        "method": result.estimate.method,
        "stable": result.stable,
        "roots": [
            {"real": r.real, "imag": r.imag, "modulus": abs(r), "period": period(r)} for r in result.roots
        ],
        "interim": paths(result.interim),
        "cumulative": paths(result.cumulative),
        "long_run": long_run if result.stable else None,
    }


def _stability(result: Multipliers) -> str:
    if result.is_static:
        return "The model has no lags, so the impact of a change is its whole effect."
    if not result.roots:
        return "The model is stable: no endogenous variable feeds back through its lags."
    modulus = f"its largest root has modulus {abs(result.roots[0]):.4g}"
    if result.stable:
        return f"The model is stable: {modulus}."
    return f"The model is not stable: {modulus}. Effects never settle, so there are no long-run multipliers."


def _table(result: Multipliers, name: str, position: int) -> Grid:
    columns = [figures[:, position].tolist() for figures in (*result.interim[name], *result.cumulative[name])]
    rows: list[list[Cell]] = [
        [str(h or "0 (impact)"), *map(Number, row)] for h, row in enumerate(zip(*columns, strict=True))
    ]
    breaks = [len(rows)] if result.long_run else []
    if result.long_run:
        rows.append(
            ["long run", "", "", *(Number(float(figures[position])) for figures in result.long_run[name])]
        )
    title = f"Effect on {result.endogenous[position]} of one more unit of {name}"
    return Grid(["horizon", "interim", "std. error", "cumulative", "std. error"], rows, title, breaks=breaks)


def _impacts(result: Multipliers, name: str) -> Grid:
    estimates, errors = (figures[0].tolist() for figures in result.interim[name])
    rows: list[list[Cell]] = [
        [variable, Number(b), Number(se)]
        for variable, b, se in zip(result.endogenous, estimates, errors, strict=True)
    ]
    return Grid(["", "multiplier", "std. error"], rows, f"Effect of one more unit of {name}")
