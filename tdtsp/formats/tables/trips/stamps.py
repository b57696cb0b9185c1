"""The times of a log. It has many, so each date and each time of day is parsed only once."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.moments import date_part, parse_moment

NO_DAY = 0

_DATE_MARK = re.compile("[-./]")
_PLAIN_CLOCK = re.compile(r"\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?")
_MOST_DAYS_IN_A_NUMBER = 7  # More is likelier a spreadsheet's count of days, or no time at all.


class Stamp(NamedTuple):
    """A date's ordinal, the seconds since its midnight, and those ahead of UTC or NaN."""

    day: int
    seconds: float
    offset: float


class AmbiguousDates(InputError):
    """A fault of a whole column, which leaving out some rows would only hide."""


class Stamps:
    """Reads the cells of a log's columns of dates and times."""

    def __init__(self, columns: list[Column], unit: str) -> None:
        self._columns, self._unit = columns, unit
        self._days: dict[str, int] = {}
        self._clocks: dict[str, tuple[float, float]] = {}
        self._undated: dict[tuple[str | None, str], Stamp] = {}

    def stamp(self, column: Column, row: Row) -> Stamp:
        text = column.text(row)
        if (written := date_part(text)) is None:
            if (key := (column.unit, text)) not in self._undated:
                self._undated[key] = self._without_date(column, row)
            return self._undated[key]
        clock = text[len(written) + 1 :].strip()
        if clock not in self._clocks:
            self._clocks[clock] = _clock(clock, column, row)
        return Stamp(self._day(written, column, row), *self._clocks[clock])

    def day(self, column: Column, row: Row) -> int:
        """Read a cell that is there for its date alone."""
        return self._day(date_part(column.text(row)) or column.text(row), column, row)

    def _without_date(self, column: Column, row: Row) -> Stamp:
        moment = column.moment(row)
        if moment.date is not None:
            return Stamp(moment.date.toordinal(), *_of_time(moment.date.timetz()))
        if moment.notation == "clock":
            return Stamp(NO_DAY, moment.value, math.nan)
        unit = moment.unit or self._unit
        seconds = moment.value * UNITS[unit].seconds
        if not 0 <= seconds <= _MOST_DAYS_IN_A_NUMBER * SECONDS_PER_DAY:
            raise _no_time(column, row)
        if moment.unit is None:
            column.sheet.warn_once(
                f"{moment.place}: reading plain numbers as {unit} since midnight. If they are not, "
                "the rush hours are wrong: write times as 08:30.",
                topic="plain numbers",
            )
        return Stamp(NO_DAY, seconds, math.nan)

    def _day(self, text: str, column: Column, row: Row) -> int:
        if text not in self._days:
            if date_part(text) is None:
                raise _no_time(column, row)
            parts = _DATE_MARK.split(text)
            if len(parts[0]) < 4:
                is_day_first = "." in text or self._is_day_first
                if is_day_first is None or _shows_day_first(text) == (not is_day_first):
                    raise AmbiguousDates(
                        f"{column.place(row)}: {quote(text)} may have its day or its month first, "
                        "and the other rows do not settle it. Write dates as 2030-05-17."
                    )
                century = "20" * (len(parts[2]) == 2 and "-" not in text)  # 26-03-09 may be any
                parts = [century + parts[2], *parts[:2][:: -1 if is_day_first else 1]]
            try:
                self._days[text] = date.fromisoformat("{}-{:0>2}-{:0>2}".format(*parts)).toordinal()
            except ValueError:
                raise _no_time(column, row) from None
        return self._days[text]

    @cached_property
    def _is_day_first(self) -> bool | None:
        """Tell 03/04/2030 by the first of the log's dates that has a day past the 12th."""
        rows = self._columns[0].sheet.rows()
        dates = filter(None, (date_part(c.raw(row)) for row in rows for c in self._columns))
        return next((shown for shown in map(_shows_day_first, dates) if shown is not None), None)


def _shows_day_first(text: str) -> bool | None:
    first, second, _ = map(int, _DATE_MARK.split(text))
    return first > 12 if min(first, second) <= 12 < max(first, second) <= 31 else None


def _clock(text: str, column: Column, row: Row) -> tuple[float, float]:
    try:
        if _PLAIN_CLOCK.fullmatch(text) and not text.startswith("24"):
            return _of_time(time.fromisoformat(text))
        moment = parse_moment(f"2000-01-01 {text}", "", lambda _: None).date
    except ValueError:
        moment = None
    if moment is None or not text:
        raise _no_time(column, row)
    seconds = (moment.replace(tzinfo=None) - datetime(2000, 1, 1)).total_seconds()
    return seconds, _of_time(moment.timetz())[1]


def _of_time(clock: time) -> tuple[float, float]:
    offset = clock.utcoffset()
    seconds = 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
    return seconds, math.nan if offset is None else offset.total_seconds()


def _no_time(column: Column, row: Row) -> InputError:
    return InputError(
        f"{column.place(row)}: {quote(column.raw(row))} cannot be read. Write dates and times as "
        "2030-05-17 08:30."
    )
