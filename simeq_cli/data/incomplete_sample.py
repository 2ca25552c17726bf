"""A sample in which values may be missing, from which each equation takes its own complete rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.sample import RowAttributes, Rows, Sample

_BLOCK_ROWS = 8192


class IncompleteSample(Sample):
    """No one triangle can stand for such data, so a vector's coordinates are the rows, 0 where missing."""

    def __init__(self, names: Sequence[str], rows: Rows, attributes: RowAttributes) -> None:
        super().__init__(names, np.zeros((0, len(names))), len(rows.positions), rows, attributes=attributes)
        values = self.raw_values()
        self._is_known = ~np.isnan(values)
        self.factor = np.where(self._is_known, values, 0)
        if self.weights is not None:
            self.factor *= np.sqrt(self.weights)[:, None]

    def complete_in(self, names: Iterable[str]) -> Flags:
        """The rows that have a value for each of `names`."""
        return np.asarray(self._is_known[:, [self._position[name] for name in names]].all(axis=1))

    def narrowed(self, kept: Flags) -> IncompleteSample:
        return IncompleteSample(self.names, self._kept_rows(kept), self.attributes.of_rows(kept))

    def completed(self, kept: Flags) -> Sample:
        """The ordinary sample of the `kept` rows, with the variables that are complete in them."""
        rows, complete = self._kept_rows(kept), np.flatnonzero(self._is_known[kept].all(axis=0)).tolist()
        rows = rows._replace(columns=[rows.columns[number] for number in complete])
        return Sample.of_rows(
            [self.names[number] for number in complete], rows, self.attributes.of_rows(kept)
        )

    def raw_moments(self, name: str) -> tuple[float, float]:
        return self.completed(self.complete_in([name])).raw_moments(name)

    def row_blocks(self, vectors: Floats, overlap: int = 0) -> Iterator[tuple[slice, Floats]]:
        for part in self._parts(max(_BLOCK_ROWS, 4 * overlap)):
            yield part, vectors[max(part.start - overlap, 0) : part.stop]

    def _kept_rows(self, kept: Flags) -> Rows:
        rows = self.need_rows()
        return rows._replace(positions=rows.positions[kept], dropped=rows.dropped + int((~kept).sum()))
