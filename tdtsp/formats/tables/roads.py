"""What a file says about the roads, whichever its layout, and how that fits a list of stops."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdtsp.formats.source import Held, Source
from tdtsp.formats.tables.blocks import Block
from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import nearest, quote
from tdtsp.problem.labelled import read_by_position
from tdtsp.problem.notation.amounts import converted, folded
from tdtsp.problem.notation.moments import Moment

NO_ROAD = {"-", "\u2013", "\u2014", "x", "inf", "infinity", "∞", "null", "none", "n/a", "na"} | {
    "no road",
    "closed",
}
_WORDS = {"": math.nan} | dict.fromkeys(NO_ROAD, math.inf)
_MOST_REMEMBERED = 100_000  # texts of cells; in a table of measured times hardly any two are alike


@dataclass(frozen=True)
class Aliases:
    """What else a file of roads may call the stops, each by the stop's name."""

    ids: Mapping[str, str] = field(default_factory=dict)
    places: Sequence[Mapping[str, str]] = ()  # Such as addresses, which stops may share.

    def with_own_name(self, name: str) -> Aliases:
        """Add a stop that goes by its name, whatever the others go by."""
        own = {name: name}
        return Aliases({**self.ids, **own}, [{**place, **own} for place in self.places])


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

    def for_stops(self, names: Sequence[str], aliases: Aliases) -> Floats:
        """Return the matrices with a row and a column for each stop, in the stops' order."""
        size = self.matrices.shape[1]
        order = self._positions(names, aliases)
        if order is None and size != len(names):
            raise InputError(
                f"The matrix is {size} x {size}, but there are {len(names)} stops. "
                "It needs a row and a column for each, in the stops' order."
            )
        matrices = self.matrices if order is None else self._reordered(order, names)
        absent = np.isnan(matrices).all(axis=0) & ~np.eye(len(names), dtype=bool)
        if absent.any():
            origin, destination = divmod(int(absent.argmax()), len(names))
            one_way = " A value holds in one direction only." * bool((absent & ~absent.T).any())
            self.source.warn(
                f"There is no value, and so no road, for {absent.sum():,} of the pairs of stops, "
                f"such as from {names[origin]!r} to {names[destination]!r}.{one_way}"
            )
        return matrices

    def _reordered(self, order: list[int], names: Sequence[str]) -> Floats:
        positions = np.array(order)
        matrices = self.matrices[:, positions[:, None], positions]
        if len(set(order)) < len(order):
            is_one_place = positions[:, None] == positions
            matrices[:, is_one_place] = 0
            first, second = divmod(int(np.triu(is_one_place, 1).argmax()), len(names))
            self.source.warn(
                f"Some stops, such as {names[first]!r} and {names[second]!r}, are one place in "
                "this file, so there is no travel between them."
            )
        return matrices

    def _positions(self, names: Sequence[str], aliases: Aliases) -> list[int] | None:
        """Find each stop among the labels; None means that only the order can tell."""
        if (labels := self.labels) is None:
            return None
        ways = [_matched(labels, way) for way in ({name: name for name in names}, aliases.ids)]
        ways += [
            way for place in aliases.places if len(way := _matched(labels, place)) == len(names)
        ]
        found = max(ways, key=len)
        if self.source.is_json and len(found) < len(labels) == len(names):
            return None  # A service respells the addresses, and `reply_roads` has ordered them.
        if not found and len(labels) == len(names):
            if are_positions(labels):
                return sorted(range(len(names)), key=lambda k: int(labels[k]))
            if isinstance(self.source, Held):
                self.source.warn(read_by_position(labels[0]))
                return None
        unknown = [labels[k] for k in sorted(set(range(len(labels))) - set(found.values()))]
        for name in (name for name in names if name not in found):
            cure = "Add it, or check its spelling."
            if unknown:
                closest = quote(nearest(name, unknown))
                cure = f"Is it the same as {closest}? Spell it alike in both files."
            raise InputError(f"The stop {name!r} is not in this file. {cure}")
        if unknown:
            self.source.warn(
                f"Not using {len(unknown):,} of the places, such as {quote(unknown[0])}, "
                "since they are not among the stops."
                + " If it is the depot, name it with --start."
                * (len(unknown) == 1)
            )
        return [found[name] for name in names]


class ValueReader:
    """Reads a table's values; times end up in one unit, whichever their cells state."""

    def __init__(self, unit: str | None, *, is_time: bool) -> None:
        self.unit = unit
        self._is_time = is_time
        self._has_unit = unit is not None
        self._bare_place: str | None = None
        self._known = dict(_WORDS)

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

    def read_all(self, column: Column, block: Block) -> list[float]:
        texts = block.cells(column)
        if self._takes_bare_numbers():
            if values := column.sheet.bare_numbers(texts):
                return values
            if values := column.sheet.bare_numbers([t for t in texts if t not in _WORDS]):
                numbers = iter(values)
                return [_WORDS[text] if text in _WORDS else next(numbers) for text in texts]
        known = self._known
        return [
            known[text] if text in known else self.read(column, block.row(position))
            for position, text in enumerate(texts)
        ]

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


def _matched(labels: Sequence[str], spellings: Mapping[str, str]) -> dict[str, int]:
    """Return the position of each stop's label, in any letter case if that leaves no doubt."""
    wanted = dict.fromkeys(spellings.values())
    exact = {label: position for position, label in enumerate(labels)}
    spare = {folded(label): k for label, k in exact.items() if label not in wanted}
    for spelling in wanted:
        if spelling not in exact and folded(spelling) in spare:
            exact[spelling] = spare.pop(folded(spelling))
    return {name: exact[spelling] for name, spelling in spellings.items() if spelling in exact}
