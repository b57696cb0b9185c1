"""Read the rows of a log, and count those that are left out."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.formats.tables.trips.stamps import NO_DAY, AmbiguousDates, Stamp, Stamps
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS
from tdtsp.traffic.trips import Mask

FIELDS = ("from", "to", "depart", "departed", "arrive", "date", "travel_time", "time")

_ROW = np.dtype(
    [
        *((key, np.intp) for key in ("number", "origin", "destination", "day")),
        *((key, float) for key in ("seconds", "offset", "duration")),
    ]
)
_UNTIMED = Stamp(NO_DAY, math.nan, math.nan), math.nan


class Log:
    """The rows of a log that are still in use.

    Attributes
    ----------
    rows
        For each, its number, its ends as positions in `labels`, its departure as a `Stamp`, and
        its duration in seconds; NaN where it has none.
    left_out
        A phrase for each reason, with the number of rows.
    """

    def __init__(self, sheet: Sheet, unit: str | None) -> None:
        table = Table(sheet, FIELDS)
        table.check_named()
        ends = [_required(table, field) for field in ("from", "to")]
        timing = _Timing(table, unit)
        labels: dict[str, int] = {}
        values, errors, first_error = array("d"), 0, None
        for row in table.rows():
            try:
                stamp, duration = timing.read(row)
            except AmbiguousDates:
                raise
            except InputError as error:
                (stamp, duration), errors, first_error = _UNTIMED, errors + 1, first_error or error
            places = [labels.setdefault(column.raw(row), len(labels)) for column in ends]
            values.extend((row.number, *places, *stamp, duration))
        self.rows = unstructured_to_structured(np.array(values).reshape(-1, len(_ROW.descr)), _ROW)
        self.labels, self.count = list(labels), len(self.rows)
        self.left_out: list[str] = []
        if not self.count:
            raise InputError(f"No trips follow the header in row {table.header.number}.")
        if first_error and errors >= np.isfinite(self.rows["duration"]).sum():
            raise first_error

    def leave_out(
        self, is_bad: Mask, reason: str, example: Callable[[int], str] | None = None
    ) -> None:
        """Drop rows. `example` says more of the first, given its position."""
        if count := int(is_bad.sum()):
            first = int(is_bad.argmax())
            more = "" if example is None else f": {example(first)}"
            row = f"{'first in ' * (count > 1)}row {self.rows['number'][first]}"
            self.left_out.append(f"{count:,} {reason} ({row}{more})")
            self.rows = self.rows[~is_bad]

    def leave_out_repeats(self) -> None:
        """Drop a row that stands again, unless it may be the same round on another day."""
        keys: Floats = np.column_stack(
            [self.rows[key] for key in ("origin", "destination", "day", "seconds", "duration")]
        )
        order = np.lexsort(keys.T[::-1])
        is_alike = keys[order[1:]] == keys[order[:-1]]
        is_repeat = np.zeros(len(keys), bool)
        is_repeat[order[1:]] = is_alike.all(axis=1)
        firsts = np.flatnonzero(np.r_[True, ~is_alike[:, :-1].all(axis=1), True])
        if np.median(np.diff(firsts)) > 2:  # rows for each road and departure, as in a timetable
            is_repeat &= self.rows["day"] != NO_DAY
        self.leave_out(is_repeat, "repeated")


class _Timing:
    """The columns that say when a trip left, and how long it took."""

    def __init__(self, table: Table, unit: str | None) -> None:
        self._date, self._arrival = table.take("date"), table.take("arrive", prefer=True)
        self._duration = table.take("travel_time", prefer=True)
        departure = table.take("depart", prefer=True) or table.take("departed", prefer=True)
        if self._arrival is None and self._duration is None and (departure or self._date):
            self._duration = table.take("time")
        elif departure is None:
            departure = table.take("time")
        if departure is None and self._date is not None:  # "date" may hold the time of day too
            departure, self._date = self._date, None
        self._departure = departure or _required(table, "depart")
        if self._arrival is None and self._duration is None:
            raise InputError(
                f"Row {table.header.number}: no column says how long a trip took. Name one "
                "'arrival' or 'minutes', or give --column arrive=HEADER or travel_time=HEADER."
            )
        self._unit = unit
        dated = [column for column in (self._date, self._departure, self._arrival) if column]
        self._stamps = Stamps(dated, unit or "minutes")
        self._lengths: dict[str, float] = {}

    def read(self, row: Row) -> tuple[Stamp, float]:
        """The duration goes before the arrival, since no change of the clocks can spoil it."""
        if not self._departure.is_filled(row):
            return _UNTIMED
        left = self._stamps.stamp(self._departure, row)
        if left.day == NO_DAY and self._date is not None and self._date.is_filled(row):
            left = left._replace(day=self._stamps.day(self._date, row))
        if self._duration is not None and self._duration.is_filled(row):
            return left, self._seconds(self._duration, row)
        if self._arrival is not None and self._arrival.is_filled(row):
            return left, _seconds_between(left, self._stamps.stamp(self._arrival, row))
        return _UNTIMED

    def _seconds(self, column: Column, row: Row) -> float:
        if (text := column.text(row)) not in self._lengths:
            value, is_seconds = column.sheet.bare_number(text), False
            if value is None:
                value, is_seconds = column.duration(row)
            unit = "seconds" if is_seconds else column.unit or self._unit
            if unit is None:
                column.sheet.warn_once(
                    f"Reading the column {column.label} as minutes. If it is not, the tour is "
                    "wrong: name the unit in the header, or give --unit.",
                    topic="unit",
                )
            self._lengths[text] = value * UNITS[unit or "minutes"].seconds
        return self._lengths[text]


def _seconds_between(left: Stamp, came: Stamp) -> float:
    seconds = came.seconds - left.seconds
    if not math.isnan(clocks_moved := came.offset - left.offset):
        seconds -= clocks_moved
    if NO_DAY not in (left.day, came.day):
        return seconds + (came.day - left.day) * SECONDS_PER_DAY
    # Much earlier on the clock is past midnight; a little earlier is a mistake.
    return seconds + SECONDS_PER_DAY * (seconds < -SECONDS_PER_DAY / 2)


def _required(table: Table, field: str) -> Column:
    if column := table.take(field, prefer=True):
        return column
    raise InputError(
        f"Row {table.header.number}: there is no column {field!r}. A log of trips has the columns "
        f"from, to, departure, and arrival or minutes. Name it so, or give --column {field}=HEADER."
    )
