"""The long table: a row for each road and, optionally, each departure time."""

from __future__ import annotations

import math
from array import array
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tdtsp.formats import memory
from tdtsp.formats.tables.blocks import Block, blocks
from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import Doubt
from tdtsp.formats.tables.roads import Roads, ValueReader
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_BREAKPOINTS, MAX_PROFILE_VALUES, MAX_STOPS, check_size
from tdtsp.problem.notation.amounts import folded
from tdtsp.problem.notation.moments import Moment

_FIELDS = ("from", "to", "depart", "travel_time", "time", "cost", "value")
_ALL_DAY = -1


def has_header(sheet: Sheet) -> bool:
    table = Table(sheet, _FIELDS)
    return "from" in table and "to" in table and not table.is_matrix


def has_values(sheet: Sheet) -> bool:
    return not {"travel_time", "time", "value"}.isdisjoint(Table(sheet, _FIELDS).fields)


def read(sheet: Sheet, names: Collection[str], unit: str | None, *, is_time: bool) -> Roads | None:
    """Read travel times or costs, or return None if the sheet has no such header."""
    fields = (*_FIELDS, "factor") if "factor" in sheet.named else _FIELDS
    table, is_long = Table(sheet, fields), has_header(sheet)
    if is_time and (is_long or sheet.named.keys() & {"from", "to"}):
        table.check_named()
    if not is_long:
        return None
    ends = [column for role in ("from", "to") if (column := table.take(role, prefer=True))]
    departure, value = _departure_and_value(table, is_time=is_time)
    stated = value.unit if is_time else None
    readers = [(value, ValueReader(stated or unit, is_time=is_time))]
    if is_time and (cost := table.take("cost")):
        readers.append((cost, ValueReader(None, is_time=False)))
    factor, of_factors = (
        _factor_column(table) if is_time else None,
        ValueReader(None, is_time=False),
    )

    places, periods = _Places(names), _Periods(departure)
    keys, values = array("q"), array("d")
    for block in blocks(table):
        origins, destinations = places.indices(ends, block, len(periods.moments))
        if not (is_road := origins != destinations).all():
            block = block.only(is_road.tolist())
        departures = periods.indices(block, len(places.labels))
        key = [block.numbers, departures, origins[is_road], destinations[is_road]]
        keys.frombytes(np.array(key, dtype=np.int64).T.tobytes())
        amounts = np.array([reader.read_all(column, block) for column, reader in readers])
        if factor is not None:
            factors = np.array(of_factors.read_all(factor, block))
            np.multiply(
                amounts[0], factors, out=amounts[0], where=np.isfinite(amounts[0] + factors)
            )
        values.frombytes(amounts.T.tobytes())
    table.mention_unused()
    if not places.labels:
        raise InputError(f"No roads follow the header in row {table.header.number}.")

    rows = np.frombuffer(keys, dtype=np.int64).reshape(-1, 4)
    shape = (max(len(periods.moments), 1), len(places.labels), len(places.labels))
    memory.make_room(shape[1], shape[0] * len(readers))
    by_column = np.reshape(values, (-1, len(readers))).T
    _mind_empty_cells([column for column, _ in readers], by_column, rows[:, 0])
    times, *costs = (_matrices(rows, column, shape) for column in by_column)
    roads = Roads(sheet.source, times, periods.moments, places.labels)
    return replace(
        roads,
        unit=readers[0][1].unit if is_time else None,
        unit_is_stated_for_all=stated is not None,
        costs=replace(roads, matrices=costs[0]) if costs else None,
    )


def _check_size(departures: int, places: int) -> None:
    check_size(departures * places**2, MAX_PROFILE_VALUES, "pairs of places times departures")
    roads = max(places * (places - 1), 1)
    check_size(math.ceil(departures / roads), MAX_BREAKPOINTS, "departure times of one road")


def _departure_and_value(table: Table, *, is_time: bool) -> tuple[Column | None, Column]:
    """Pick the two columns. "time" is the departure if another column holds the value."""
    departure = table.take("depart")
    own = "travel_time" if is_time else "cost"
    is_outdone = table.doubt(own) == Doubt.PREFIXED and _has_plain_value(table)
    value = (None if is_outdone else table.take(own)) or table.take("value")
    if value is None and is_time:
        value = table.take("time")
    elif departure is None:
        departure = table.take("time")
    left = [column for column in table.unclaimed() if column.title]
    if value is None and not is_time and len(left) == 1:
        value = table.claim(left[0])
    if value is None:
        raise InputError(
            f"Row {table.header.number}: no column holds the "
            + ("travel time. Name it 'minutes' or 'seconds'" if is_time else "cost. Name it so")
            + f", or give --column {'travel_time' if is_time else 'cost'}=HEADER."
        )
    return departure, value


def _has_plain_value(table: Table) -> bool:
    """Whether a column "value" or "time" holds amounts, so that "base time" is something else."""
    columns = (column for column, _ in table.spare(("value", "time")))
    return any(column.holds_amounts(table.body_head) for column in columns)


def _factor_column(table: Table) -> Column | None:
    """Claim the factors on the travel times. Unasked, they may be in those already."""
    for column, meaning in table.spare(("factor",)):
        if meaning.doubt == Doubt.NAMED:
            return table.claim(column)
        if column.holds_amounts(table.body_head):
            table.sheet.source.warn(
                f"The travel times are not multiplied by the column {column.label}, which could "
                f"change the tour. For that, give --column factor={quote(column.title)}."
            )
            table.claim(column)
    return None


def _mind_empty_cells(columns: list[Column], values: Floats, numbers: NDArray[np.int64]) -> None:
    """Mention rows without a value, and refuse a road that has a travel time but no cost."""
    if len(empty := numbers[np.isnan(values[0])]):
        columns[0].sheet.source.warn(
            f"Not using {len(empty):,} of the rows, such as row {empty[0]}, where the column "
            f"{columns[0].label} is empty. Write '-' for no road."
        )
    for number in numbers[np.isfinite(values[0]) & np.isnan(values[-1])]:
        raise InputError(
            f"Row {number}, column {columns[-1].label} is empty. "
            "Write 0 if the road is free, or '-' for no road."
        )


class _Places:
    """Numbers the places. Letter case tells two apart only if the stops' own names do."""

    def __init__(self, names: Collection[str]) -> None:
        self.labels: list[str] = []
        self._indices: dict[str, int] = {}
        self._by_folded: dict[str, int] = {}
        self._names = set(names)

    def indices(self, ends: Sequence[Column], block: Block, departures: int) -> NDArray[np.int64]:
        """Return a row for each of `ends`. New places get their numbers in reading order."""
        known, labels = self._indices, [block.cells(column) for column in ends]
        if not known.keys() >= set().union(*labels):
            for position, (origin, destination) in enumerate(zip(*labels, strict=True)):
                if origin not in known or destination not in known:
                    for column in ends:
                        self._add(column, block.row(position))
                    _check_size(departures, len(self.labels))
        return np.array([list(map(known.__getitem__, cells)) for cells in labels], dtype=np.int64)

    def _add(self, column: Column, row: Row) -> None:
        label = column.text(row)
        if label not in self._indices:
            if not label:
                raise InputError(f"{column.place(row)} is empty. Name the stop.")
            twin = self._by_folded.setdefault(folded(label), len(self.labels))
            if twin == len(self.labels) or {label, self.labels[twin]} <= self._names:
                twin = len(self.labels)
                self.labels.append(label)
                check_size(len(self.labels), MAX_STOPS, "places")
            elif label in self._names:
                self.labels[twin] = label
            self._indices[label] = twin


class _Periods:
    """Numbers the departure times, so that 7:00 and 07:00 are one."""

    def __init__(self, column: Column | None) -> None:
        self.moments: list[Moment] = []
        self._column = column
        self._by_text = {"": _ALL_DAY}
        self._by_meaning: dict[object, int] = {}

    def indices(self, block: Block, places: int) -> list[int]:
        if self._column is None:
            return [_ALL_DAY] * len(block.numbers)
        texts = block.cells(self._column)
        for position, text in enumerate(texts):
            if text not in self._by_text:
                moment = self._column.moment(block.row(position))
                meaning = (moment.notation, moment.value, moment.date)
                self._by_text[text] = self._by_meaning.setdefault(meaning, len(self.moments))
                if self._by_text[text] == len(self.moments):
                    self.moments.append(moment)
                    _check_size(len(self.moments), places)
        return list(map(self._by_text.__getitem__, texts))


def _matrices(rows: NDArray[np.int64], values: Floats, shape: tuple[int, ...]) -> Floats:
    """Fill the matrices from rows of (number, period, origin, destination), refusing clashes."""
    numbers, periods, origins, destinations = rows.T
    pairs = origins * shape[1] + destinations
    order = np.lexsort((periods, pairs))
    earlier, later = order[:-1], order[1:]
    overlaps = (periods[earlier] == periods[later]) | (periods[earlier] == _ALL_DAY)
    differs = np.nan_to_num(values[earlier], nan=-1) != np.nan_to_num(values[later], nan=-1)
    for clash in np.flatnonzero((pairs[earlier] == pairs[later]) & overlaps & differs):
        first, second = sorted((numbers[earlier[clash]], numbers[later[clash]]))
        raise InputError(
            f"Rows {first} and {second} give different values for the same road and departure. "
            "Remove one, or give each its own departure time."
        )
    matrices = np.full(shape, np.nan)
    matrices[np.maximum(periods, 0), origins, destinations] = values
    return matrices
