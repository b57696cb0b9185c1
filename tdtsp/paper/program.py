"""A binary program as plain arrays, for CBC's own search."""

from array import array
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.kernel.calls import NO_ARC, Flags, Floats, Indices, Limits, OutOfMemory

Sense = Literal["<", "=", ">"]

# Here, in python-mip and in CBC together, with the column's entries.
BYTES_PER_COLUMN = 2_000


class Cut(NamedTuple):
    """A row on the sum of x_ij over some arcs, so it holds for all their timed copies."""

    tails: Indices
    heads: Indices
    sense: Sense
    limit: int


class Program:
    """Minimise over binary columns. It starts with an x_ij for each road, and rows (2).

    Attributes
    ----------
    x
        By road: its column, or NO_ARC.
    """

    def __init__(self, roads: Flags, limits: Limits) -> None:
        self._limits = limits
        self._costs, self._sides, self._values = array("d"), array("d"), array("d")
        self._rows, self._columns = array("i"), array("i")
        self._senses: list[str] = []
        self.x: Indices = np.full(roads.shape, NO_ARC)
        self.x[roads] = self.add_columns(np.zeros(roads.sum()))
        for star in (*self.x[:-1], *self.x.T[1:]):
            self.add_row(star[star != NO_ARC], 1.0, "=", 1.0)

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self._costs)

    def add_column(self, cost: float, rows: list[int], values: list[float]) -> int:
        column = self.size
        self._make_room(1)
        self._costs.append(cost)
        self._rows.extend(rows)
        self._columns.extend([column] * len(rows))
        self._values.extend(values)
        return column

    def add_row(self, columns: ArrayLike, values: ArrayLike, sense: Sense, limit: float) -> int:
        row = len(self._sides)
        self._senses.append(sense)
        self._sides.append(limit)
        self.add_entries(row, columns, values)
        return row

    def add_columns(self, costs: Floats) -> Indices:
        """Add many columns, as yet with no entries."""
        self._make_room(len(costs))
        self._costs.frombytes(costs.tobytes())
        return np.arange(self.size - len(costs), self.size)

    def add_equations(self, limits: Floats) -> Indices:
        """Add many rows, as yet with no entries."""
        self._senses.extend("=" * len(limits))
        self._sides.frombytes(limits.tobytes())
        return np.arange(len(self._sides) - len(limits), len(self._sides))

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Put a value, where there is none yet, in each of the columns."""
        self._limits.check()
        count = np.size(columns)
        for stored, given in (self._rows, rows), (self._columns, columns), (self._values, values):
            stored.frombytes(np.full(count, given, stored.typecode).tobytes())

    def add_cuts(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            columns = self.x[cut.tails, cut.heads]
            self.add_row(columns[columns != NO_ARC], 1.0, cut.sense, cut.limit)

    def drop(self, columns: ArrayLike) -> None:
        """Fix columns to 0."""
        self.add_row(columns, 1.0, "=", 0.0)

    def values(self, solution: list[int]) -> Floats:
        """The values of all columns, given those that are 1."""
        return np.bincount(solution, minlength=self.size).astype(float)

    def flow(self, solution: list[int]) -> Floats:
        """The values of x_ij, given the columns that are 1."""
        return np.isin(self.x, solution).astype(float)

    def arrays(self) -> dict[str, Any]:
        return {
            "costs": np.array(self._costs),
            "rows": np.array(self._rows),
            "columns": np.array(self._columns),
            "values": np.array(self._values),
            "senses": "".join(self._senses),
            "sides": np.array(self._sides),
        }

    def _make_room(self, columns: int) -> None:
        self._limits.check()
        if (self.size + columns) * BYTES_PER_COLUMN > self._limits.memory:
            raise OutOfMemory
