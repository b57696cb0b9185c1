"""Rows written as the paper writes them, over sums that may gain and lose columns later."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Protocol

from tdtsp.paper.program import Sense


class Matrix(Protocol):
    """Where columns and rows go: a program for CBC's search, or the tree's persistent one."""

    def add_column(self, cost: float, rows: list[int], values: list[float], /) -> int: ...

    def add_row(
        self, columns: list[int], values: list[float], sense: Sense, limit: float
    ) -> int: ...

    def drop(self, columns: list[int]) -> None: ...


class Sum:
    """A sum of columns, such as x over the arcs into a node, and the rows that it stands in."""

    __slots__ = ("columns", "rows")

    def __init__(self, *columns: int) -> None:
        self.columns = dict.fromkeys(columns)
        self.rows: list[tuple[int, float]] = []


class Builder:
    """Keeps a matrix in step with its sums. No entry of the matrix ever changes."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._sums_of: dict[int, tuple[Sum, ...]] = {}

    def column(self, cost: float, *sums: Sum) -> int:
        """Add a column to the sums, and so to every row that holds one of them."""
        column = self._matrix.add_column(cost, *_merged(row for s in sums for row in s.rows))
        self._sums_of[column] = sums
        for total in sums:
            total.columns[column] = None
        return column

    def row(self, left: list[Sum], sense: Sense, right: list[Sum], constant: float = 0) -> None:
        """Require that the sums on the left are at most, equal to or at least the right side."""
        terms = [(total, 1.0) for total in left] + [(total, -1.0) for total in right]
        entries = ((column, sign) for total, sign in terms for column in total.columns)
        row = self._matrix.add_row(*_merged(entries), sense, constant)
        for total, sign in terms:
            total.rows.append((row, sign))

    def drop(self, total: Sum) -> None:
        """Fix the sum's columns to 0."""
        columns = list(total.columns)
        self._matrix.drop(columns)
        for column in columns:
            for holder in self._sums_of.pop(column):
                del holder.columns[column]


def _merged(entries: Iterable[tuple[int, float]]) -> tuple[list[int], list[float]]:
    values: dict[int, float] = defaultdict(float)
    for line, value in entries:
        values[line] += value
    return [line for line, value in values.items() if value], [v for v in values.values() if v]
