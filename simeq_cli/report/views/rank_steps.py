"""What `identify --steps` adds: each equation's rank matrix, and what its determinants say."""

from __future__ import annotations

from typing import Any

from simeq_cli.classroom.rank_matrices import Dependence, Minor, RankMatrix, RankWorking, rank_working
from simeq_cli.messages import Text, Words, _, joined, listing, ngettext
from simeq_cli.model.identification import Identification
from simeq_cli.report.document import Block, Cell, Formula, Formulas, Grid, Lines
from simeq_cli.report.views.algebra import FormulaWriter, equals

_MOST_RELATIONS = 40


class RankSteps:
    """The working of one identification, for its printout and its record."""

    def __init__(self, result: Identification, labels: list[Words]) -> None:
        """`labels` name the rows of [B Γ]."""
        self._result = result
        self._is_too_large = len(labels) > _MOST_RELATIONS
        self._working = None if self._is_too_large else rank_working(result.model)
        working = self._working or RankWorking([], [], [])
        self._writer = FormulaWriter(working.symbols)
        self._labels = labels + [_("reduced form of {variable}", variable=name) for name in working.supplied]

    def introduction(self) -> list[Block]:
        if self._is_too_large:
            limit = _("The rank matrices are written out for at most {most} relations.", most=_MOST_RELATIONS)
            return [Lines([limit])]
        if self._working is None:
            return [Lines([_("There are no rank matrices, as the relations cannot all hold.")])]
        if not self._working.supplied:
            return []
        note = ngettext(
            "{names} has no relation, so the rank matrices give it a reduced form, with coefficients p.",
            "{names} have no relations, so the rank matrices give them reduced forms, with coefficients p.",
            len(self._working.supplied),
            names=listing(self._working.supplied),
        )
        return [Lines([note])]

    def blocks(self, number: int) -> list[Block]:
        """For one equation."""
        if self._working is None:
            return []
        matrix, verdict = self._working.matrices[number], self._result.equations[number]
        if not matrix.relations:
            return [Lines([_("It is the only relation, so there is no rank matrix.")])]
        blocks: list[Block] = []
        if matrix.restrictions:
            blocks.append(self._grid(matrix))
        if matrix.minor:
            blocks += self._minor(matrix, matrix.minor)
        if matrix.dependence:
            blocks.append(Lines([self._why_singular(matrix, matrix.dependence)]))
        if (matrix.minor is not None) != verdict.rank_condition:
            blocks.append(Lines([_beyond_the_matrix(verdict.rank_condition)]))
        return blocks

    def record(self, number: int, relations: list[str]) -> dict[str, Any] | None:
        """`relations` are the names that JSON gives the rows of [B Γ]."""
        if self._working is None:
            return None
        matrix = self._working.matrices[number]
        names = relations + [f"reduced form {name}" for name in self._working.supplied]
        columns = [column.text for column in self._columns(matrix)]
        minor, dependence = matrix.minor, matrix.dependence
        return {
            "rows": [names[row] for row in matrix.relations],
            "columns": columns,
            "matrix": [[self._writer.cell(cell).text for cell in row] for row in matrix.cells],
            "rank": matrix.rank,
            "minor": minor and [columns[column] for column in minor.columns],
            "determinant": minor and minor.determinant and self._writer.ratio(minor.determinant).text,
            "dependent_rows": dependence and [names[matrix.relations[row]] for row in dependence.rows],
        }

    def _columns(self, matrix: RankMatrix) -> list[Formula]:
        return [self._writer.weighted_sum(restriction) for restriction in matrix.restrictions]

    def _grid(self, matrix: RankMatrix) -> Grid:
        rows: list[list[Cell]] = [
            [self._labels[relation], *map(self._writer.cell, cells)]
            for relation, cells in zip(matrix.relations, matrix.cells, strict=True)
        ]
        header = ["", *(column.text for column in self._columns(matrix))]
        if matrix.has_only_exclusions:
            return Grid(
                header, rows, _("The other relations' coefficients on the variables that it leaves out")
            )
        note = _(
            "Each column is a row of Φ: a sum of the columns of A = [B Γ] that is zero in this equation,"
            " such as a variable that it leaves out."
        )
        return Grid(
            header, rows, _("ΦA, transposed: its restrictions, applied to the other relations"), [note]
        )

    def _minor(self, matrix: RankMatrix, minor: Minor) -> list[Block]:
        columns = self._columns(matrix)
        finding = ngettext(
            "The column {columns} has a determinant that does not vanish, so the rank is {count}.",
            "The columns {columns} have a determinant that does not vanish, so the rank is {count}.",
            len(minor.columns),
            columns=listing((columns[column].text for column in minor.columns), most=_MOST_RELATIONS),
        )
        if minor.determinant is None:
            return [Lines([finding, _("It is too long to write out.")])]
        determinant = equals(Formula("det", r"\det"), self._writer.ratio(minor.determinant))
        return [Lines([finding]), Formulas([determinant])]

    def _why_singular(self, matrix: RankMatrix, dependence: Dependence) -> Text:
        order = len(matrix.relations)
        rows = listing(self._labels[matrix.relations[row]] for row in dependence.rows)
        if not matrix.restrictions:
            cause = _("It leaves out no variable, so its rank matrix is empty.")
        elif len(matrix.restrictions) < order:
            cause = _("There are too few columns for a determinant of order {order}.", order=order)
        elif not dependence.filled_columns:
            cause = _(
                "Every determinant of order {order} is zero: the row {row} is all zeros.",
                order=order,
                row=rows,
            )
        elif dependence.filled_columns < len(dependence.rows):
            cause = ngettext(
                "Every determinant of order {order} is zero: the rows {rows} are zero in all but"
                " {count} column.",
                "Every determinant of order {order} is zero: the rows {rows} are zero in all but"
                " {count} columns.",
                dependence.filled_columns,
                order=order,
                rows=rows,
            )
        else:
            cause = _(
                "Every determinant of order {order} is zero: the rows {rows} are linearly dependent.",
                order=order,
                rows=rows,
            )
        return joined([cause, _("The rank is {rank}, not {order}.", rank=matrix.rank, order=order)], " ")


def _beyond_the_matrix(is_identified: bool) -> Text:
    if is_identified:
        return _(
            "The matrix holds only the equation's own restrictions. The rest comes from those across"
            " equations, from uncorrelated errors, or from an instrument that the model makes endogenous."
        )
    return _(
        "The matrix supposes that every predetermined variable is an instrument and that the terms are"
        " distinct, which is not so for this equation."
    )
