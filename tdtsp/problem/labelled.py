"""Matrices that only an instance can read: those with labels, and those that hold durations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem import arrays
from tdtsp.problem.clock import UNITS
from tdtsp.problem.errors import InputError, nearest, quote, warn
from tdtsp.problem.notation.objects import spelled

Labels = tuple[Any, ...] | None  # None for an axis that only counts, as pandas' default does.

ORIGIN_WORDS, DESTINATION_WORDS = ("from", "origin", "source"), ("to", "destination", "target")


@dataclass(frozen=True, eq=False)
class Labelled:
    """A copy of a matrix as it was given, until it is known which stops and unit it is for."""

    values: NDArray[Any]
    rows: Labels = None
    columns: Labels = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Labelled) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype)

    @property
    def _content(self) -> tuple[object, ...]:
        return self.rows, self.columns, self.values.tobytes()

    @property
    def holds_durations(self) -> bool:
        return self.values.dtype.kind == "m"

    def in_unit(self, unit: str | None) -> NDArray[Any]:
        """Return the values, with durations as numbers."""
        if unit is None or not self.holds_durations:
            return self.values
        return np.asarray(self.values / np.timedelta64(round(UNITS[unit].seconds * 1000), "ms"))

    def for_stops(self, names: Sequence[str], unit: str | None) -> NDArray[Any]:
        """Return a row and a column for each stop, found by name if the labels are names."""
        values, in_order = self.in_unit(unit), list(range(len(names)))
        rows, columns = _order(self.rows, names, "row"), _order(self.columns, names, "column")
        if rows is not None and columns is not None:
            return values[np.ix_(rows, columns)]
        if (rows or columns or in_order) != in_order:
            named, other = ("rows", "columns") if rows else ("columns", "rows")
            raise InputError(
                f"The {named} are named after the stops, in another order, but the {other} are "
                f"not. Label the {other} with the stops' names too."
            )
        if rows is None and columns is None and (label := self._some_telling_label()):
            warn(read_by_position(label))
        return values

    def _some_telling_label(self) -> str | None:
        """Return a label, unless they only count the rows and columns."""
        axes = (self.rows, self.columns)
        return next((spelled(a[0]) for a in axes if a and not (_counts(a) or _counts(a, 1))), None)


def read_by_position(label: str) -> str:
    """Word the warning about a matrix whose labels say nothing."""
    return (
        f"No label of the matrix, such as {quote(label)}, is a stop's name, so it is read by "
        "position. If its order is not that of the stops, the tour is wrong."
    )


def is_frame(value: object) -> bool:
    """Recognise a pandas frame without importing pandas."""
    return hasattr(value, "itertuples") and hasattr(value, "__array__")


def upright(frame: Any) -> Any:
    """Undo what `pivot` may do: a level that only names the values, and origins as columns."""
    while frame.columns.nlevels > 1 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)
    rows, columns = (str(axis.name).lower() for axis in (frame.index, frame.columns))
    is_turned = rows.startswith(DESTINATION_WORDS) and columns.startswith(ORIGIN_WORDS)
    return frame.T if is_turned else frame


def labels_of(axis: Any) -> Labels:
    """Return the labels of a frame's index or columns, or None if it only counts from 0."""
    is_default = axis.name is None and axis.dtype.kind == "i" and _counts(axis)
    return None if is_default else tuple(axis)


def needing_stops(matrix: Any) -> Labelled | None:
    """Copy a matrix that cannot be read without the stops' names or the unit; else return None."""
    if isinstance(matrix, Labelled):
        return matrix
    if (
        isinstance(matrix, list | tuple)
        and matrix
        and all(hasattr(row, "to_frame") for row in matrix)
    ):
        matrix = type(matrix[0].to_frame())(list(matrix))  # Series have labels too.
    if is_frame(matrix):
        matrix = upright(matrix)
        rows, columns = labels_of(matrix.index), labels_of(matrix.columns)
        if set(map(spelled, matrix.index)) == set(map(spelled, matrix.columns)) and (
            rows or columns
        ):
            rows, columns = tuple(matrix.index), tuple(matrix.columns)  # Both count, in any order.
        given = Labelled(arrays.read_only(np.array(matrix)), rows, columns)
        return given if rows or columns or given.holds_durations else None
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind == "m":
        return Labelled(arrays.read_only(matrix.copy()))
    return None


def _counts(labels: Sequence[Any], first: int = 0) -> bool:
    return all(spelled(label) == str(position) for position, label in enumerate(labels, first))


def _order(labels: Labels, names: Sequence[str], kind: str) -> list[int] | None:
    """Return the position of each stop's label, or None if the labels are not the stops'."""
    if labels is None:
        return None
    positions: dict[str, int] = {}
    texts = [spelled(label) for label in labels]
    known = set(names)
    if known.isdisjoint(texts) or (set(texts) != known and _counts(labels)):
        return None
    for position, text in enumerate(texts):
        if positions.setdefault(text, position) != position:
            raise InputError(f"Two {kind}s are labelled {quote(text)}. Keep one.")
    unknown = [text for text in texts if text not in known]
    for name in (name for name in names if name not in positions):
        cure = f"Is it {quote(nearest(name, unknown))}? Spell it alike." if unknown else "Add one."
        raise InputError(f"No {kind} is labelled {name!r}, though other stops have theirs. {cure}")
    if unknown:
        raise InputError(
            f"The {kind} {quote(unknown[0])} is not among the stops. "
            "Select theirs, as with matrix.loc[names, names]."
        )
    return [positions[name] for name in names]
