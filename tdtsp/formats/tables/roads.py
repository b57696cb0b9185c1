"""What a file says about the roads, whichever its layout, and how that fits a list of stops."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdtsp.formats.source import Source
from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.amounts import converted, folded
from tdtsp.problem.notation.moments import Moment

NO_ROAD = {"-", "\u2013", "\u2014", "x", "inf", "infinity", "∞", "null", "none", "n/a", "na"} | {
    "no road",
    "closed",
}
_MOST_REMEMBERED = 100_000  # texts of cells; in a table of measured times hardly any two are alike


@dataclass
class Roads:
    """A matrix for each departure time, in which inf is no road and NaN a value not given."""

    source: Source
    matrices: Floats
    departures: list[Moment] = field(default_factory=list)  # Empty if there is one matrix.
    labels: list[str] | None = None
    unit: str | None = None
    unit_is_stated_for_all: bool = False  # By a header, so that it holds for service times too.
    locations: Floats | None = None
    costs: Roads | None = None  # From a second column of the same table.

    def for_stops(self, names: Sequence[str], ids: Mapping[str, str]) -> Floats:
        """Return the matrices with a row and a column for each stop, in the stops' order."""
        size = self.matrices.shape[1]
        order = self._positions(names, ids)
        if order is None and size != len(names):
            raise InputError(
                f"The matrix is {size} x {size}, but there are {len(names)} stops. "
                "It needs a row and a column for each, in the stops' order."
            )
        matrices = self.matrices if order is None else self.matrices[:, order][:, :, order]
        absent = np.isnan(matrices).all(axis=0) & ~np.eye(len(names), dtype=bool)
        if absent.any():
            origin, destination = np.argwhere(absent)[0]
            one_way = " A value holds in one direction only." * bool((absent & ~absent.T).any())
            self.source.warn(
                f"There is no value, and so no road, for {absent.sum():,} of the pairs of stops, "
                f"such as from {names[origin]!r} to {names[destination]!r}.{one_way}"
            )
        return matrices

    def _positions(self, names: Sequence[str], ids: Mapping[str, str]) -> list[int] | None:
        """Find each stop among the labels; None means that only the order can tell."""
        if self.labels is None:
            return None
        by_name = _matched(self.labels, {name: name for name in names})
        found = max(by_name, _matched(self.labels, ids), key=len)
        if len(found) < len(names) and len(self.labels) == len(names):
            if not found and are_positions(self.labels):
                return sorted(range(len(names)), key=lambda k: int((self.labels or [])[k]))
            if not found and self.source.is_json:  # A service respells the addresses.
                return None
        spare = sorted(set(range(len(self.labels))) - set(found.values()))
        unknown = [self.labels[position] for position in spare]
        for name in (name for name in names if name not in found):
            cure = "Add it, or check its spelling."
            for nearest in difflib.get_close_matches(name[:200], unknown, n=1, cutoff=0):
                cure = f"Is it the same as {quote(nearest)}? Spell it alike in both files."
            raise InputError(f"The stop {name!r} is not in this file. {cure}")
        if unknown:
            self.source.warn(
                f"Not using {len(unknown):,} of the places, such as {quote(unknown[0])}, "
                "since they are not among the stops."
            )
        return [found[name] for name in names]


class ValueReader:
    """Reads a table's values; times end up in one unit, whichever their cells state."""

    def __init__(self, unit: str | None, *, is_time: bool) -> None:
        self.unit = unit
        self._is_time = is_time
        self._has_unit = unit is not None
        self._bare_place: str | None = None
        self._known = {"": math.nan}

    def read(self, column: Column, row: Row) -> float:
        text = column.text(row)
        if (value := self._known.get(text)) is not None:
            return value
        value = column.sheet.bare_number(text) if self._takes_bare_numbers() else None
        if value is None:
            value = math.inf if text.lower() in NO_ROAD else self._parse(column, row)
        if len(self._known) < _MOST_REMEMBERED:
            self._known[text] = value
        return value

    def _takes_bare_numbers(self) -> bool:
        """Whether a number without a unit is known to be in order."""
        return self._has_unit or not self._is_time or self._bare_place is not None

    def _parse(self, column: Column, row: Row) -> float:
        if not self._is_time:
            return column.number(row)
        value, is_seconds = column.duration(row)
        if is_seconds:
            self.unit = self.unit or "minutes"
            value = converted(value, "seconds", self.unit)
        elif value and not self._has_unit:
            self._bare_place = self._bare_place or column.place(row)
        if self.unit and self._bare_place:
            raise InputError(
                f"{self._bare_place} states no unit, though other cells do. Add it, or give --unit."
            )
        return value


def are_positions(labels: Sequence[str]) -> bool:
    """Tell whether labels only count the rows, from 0 or from 1."""
    return any(set(labels) == {str(first + k) for k in range(len(labels))} for first in (0, 1))


def _matched(labels: Sequence[str], stops: Mapping[str, str]) -> dict[str, int]:
    """Return the position of each stop's label, in any letter case if that leaves no doubt."""
    exact = {label: position for position, label in enumerate(labels)}
    spare = {folded(label): k for label, k in exact.items() if label not in stops}
    found = {}
    for spelling, name in stops.items():
        position = exact[spelling] if spelling in exact else spare.pop(folded(spelling), None)
        if position is not None:
            found[name] = position
    return found
