"""Put the moments and durations of several files on one axis of plain numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta

from tdtsp.problem.clock import SECONDS_PER_DAY, UNIX_UNITS, Clock
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.notation import half_days
from tdtsp.problem.notation.amounts import converted
from tdtsp.problem.notation.moments import Hours, Moment

MAX_DAYS = 62  # Over which periods given as times of day are repeated.

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DESCRIPTIONS = {
    "number": "a plain number",
    "clock": "a clock time",
    "date": "a date",
    "unix": "a Unix time",
    "unix_ms": "a Unix time",
}

Window = tuple[float, float]


class Timeline:
    """The instance's unit and time 0, and the shift on which times of day are placed.

    `stop_times` decide the notation, or else `period_times`. `unit` is None if no file states
    one, which is fine as long as all times are plain numbers. `zero` is the date of time 0, if that
    is settled already.
    """

    def __init__(
        self,
        stop_times: Sequence[Moment],
        period_times: Sequence[Moment],
        unit: str | None,
        zero: datetime | None = None,
    ) -> None:
        self.unit = unit
        self.shift: Window = (0.0, math.inf)
        self.latest = 0.0
        moments = [*stop_times, *period_times]
        self.notation = moments[0].notation if moments else "number"
        for position, moment in enumerate(moments):
            is_daily_period = position >= len(stop_times) and moment.notation == "clock"
            if not (is_daily_period and self.notation == "date"):
                _check_comparable(moments[0], moment)
        if unit is None and self.notation != "number":
            raise unknown_unit(f"{moments[0].place} is {_DESCRIPTIONS[self.notation]}")
        self._moments = moments
        self._zero = zero
        if zero is not None:
            return
        if unit is not None and unit == UNIX_UNITS.get(self.notation):
            self._zero = _EPOCH  # The instance's numbers are then the user's own.
        elif dates := [moment.date for moment in stop_times or moments if moment.date]:
            self._zero = _midnight_before(min(dates))

    @property
    def clock(self) -> Clock | None:
        reference = self._zero.isoformat(timespec="minutes") if self._zero else None
        return Clock(self.notation, self.unit, reference) if self.unit else None

    @property
    def day(self) -> float:
        return self.length(SECONDS_PER_DAY, "seconds", "A day")

    def length(self, value: float, unit: str | None, place: str) -> float:
        """Express a duration in the instance's unit, which is also that of a bare number."""
        if unit is None:
            return value
        if self.unit is None:
            raise unknown_unit(f"{place} states a unit")
        return converted(value, unit, self.unit)

    def literal(self, moment: Moment) -> float:
        """Return a moment's time, taking a time of day to be on the first day."""
        if moment.date is not None and self._zero is not None:
            return self.length((moment.date - self._zero).total_seconds(), "seconds", moment.place)
        unit = "seconds" if moment.notation == "clock" else moment.unit
        return self.length(moment.value, unit, moment.place)

    def instant(self, moment: Moment) -> float:
        """Return a moment's time, taking a time of day to be in or nearest to the shift."""
        return self.windows(moment, moment)[0][0]

    def windows(self, opens: Moment, closes: Moment) -> list[Window]:
        """Return a window, or for times of day each of its daily returns that meets the shift."""
        first, last = self.literal(opens), self.literal(closes)
        if last < first and closes.recurs_daily:
            last += self.day * math.ceil((first - last) / self.day)
        if last < first:
            raise InputError(
                f"{closes.place}: the window closes at {quote(closes.text)}, "
                f"before it opens at {quote(opens.text)}."
                + " If these are clock times, write them as 17:00."
                * (opens.notation == "number")
            )
        if not opens.recurs_daily:
            return [(first, last)]
        begin, end = self.shift
        returns = [(first + days * self.day, last + days * self.day) for days in (-1, 0, 1)]
        if end - begin > self.day:
            end = begin
        elif closes.recurs_daily and (met := [w for w in returns if w[0] < end and w[1] > begin]):
            return met
        return [min(returns[1:], key=lambda window: max(window[0] - end, begin - window[1], 0))]

    def place(
        self, stops: Sequence[Hours], start: int, warn: Callable[[str], None], *, is_closed: bool
    ) -> list[list[Window]]:
        """Set the shift from the start's hours, and return the windows of all stops."""
        stops = half_days.completed(stops, warn)
        if stops[start] and (opens := stops[start][0][0]) is not None:
            self.shift = (self.literal(opens), math.inf)
        if at_start := self._placed(stops[start], warn):
            closes = max(window[1] for window in at_start) if is_closed else math.inf
            self.shift = (min(at_start)[0], closes)
        placed = [
            at_start if index == start else self._placed(hours, warn)
            for index, hours in enumerate(stops)
        ]
        if self.notation == "clock":
            begin, end = (time * SECONDS_PER_DAY / self.day for time in self.shift)
            if doubt := half_days.doubt_about_night(stops, (begin, end)):
                warn(doubt)
        if doubt := self._doubt_about_offsets():
            warn(doubt)
        ends = (end for windows in placed for window in windows for end in window)
        self.latest = max((end for end in ends if end < math.inf), default=0.0)
        return placed

    def _placed(self, hours: Hours, warn: Callable[[str], None]) -> list[Window]:
        windows = []
        for opens, closes in hours:
            if opens and closes:
                windows += self.windows(opens, closes)
                if doubt := self._doubt_about_midnight(opens, closes):
                    warn(f"{closes.place}: reading {opens.text} to {closes.text} as {doubt}")
            elif opens:
                opening = self.instant(opens)
                # What opens before a day shift is open during it, however near the next day is.
                if opens.recurs_daily and self.shift[1] <= self.day < opening:
                    opening = self.literal(opens)
                windows.append((opening, math.inf))
            elif closes:
                deadline = self.instant(closes)
                windows.append((min(self.shift[0], deadline), deadline))
        return windows

    def _doubt_about_offsets(self) -> str | None:
        """The dates do not tell at which moment the clocks change, so we keep to one offset."""
        if self.notation != "date" or self._zero is None:
            return None
        zero = self._zero.utcoffset() or timedelta()
        for moment in self._moments:
            shift = moment.date and abs((moment.date.utcoffset() or timedelta()) - zero)
            if shift and shift <= timedelta(hours=1):  # A larger one is another zone, such as UTC.
                return (
                    f"{moment.place}: {quote(moment.text)} has another offset from UTC than the "
                    f"day's start, as when the clocks change. All times are shown in "
                    f"{self._zero.tzname()}, and periods or breaks without a date are read in it, "
                    "which could change the tour. Give those a date and an offset."
                )
        return None

    def _doubt_about_midnight(self, opens: Moment, closes: Moment) -> str | None:
        is_at_zero = opens.notation == "clock" and opens.value == closes.value == 0
        if is_at_zero or (opens.date and opens.date == closes.date == _midnight_before(opens.date)):
            return "the instant of midnight. For the whole day, write its hours."
        if opens.notation != "clock" or not 0 < closes.value < opens.value:
            return None
        if opens.value - closes.value < 8 * 3600:
            return "across midnight, which is over 16 hours. Are the two swapped, or is PM missing?"
        if self.shift == (0, math.inf):
            return "across midnight. Give the start an opening time, to place the other windows."
        return None

    def periods(self, moments: Sequence[Moment]) -> list[tuple[float, int]]:
        """Return increasing times, each with the index of the moment that starts a period then.

        Times of day come back daily for as long as the tour can last.
        """
        starts: dict[float, int] = {}
        for index, moment in enumerate(moments):
            if (other := starts.setdefault(self.literal(moment), index)) != index:
                raise InputError(
                    f"{moment.place}: {quote(moment.text)} is the same time as "
                    f"{quote(moments[other].text)}. Give each period once."
                )
        first_day = sorted(starts.items())
        if len(moments) == 1 or not all(moment.recurs_daily for moment in moments):
            return first_day
        begin, end = self.shift
        horizon = end if end < math.inf else max(begin + self.day, self.latest)
        if horizon > MAX_DAYS * self.day:
            raise InputError(
                f"The periods are times of day, but the windows span more than {MAX_DAYS} days. "
                "Check the dates, or give the periods with dates too."
            )
        for days in range(1, int(horizon / self.day) + 1):
            if first_day[0][0] + days * self.day <= horizon:
                starts |= {time + days * self.day: index for time, index in first_day}
        ordered = sorted(starts.items())
        # One period past the horizon stays, since a linear function runs towards it.
        return ordered[: max(sum(time <= horizon for time in starts) + 1, len(first_day))]


def unknown_unit(cause: str) -> InputError:
    return InputError(
        f"{cause}, but nothing says whether the travel times are minutes or seconds. "
        "Give --unit minutes or --unit seconds, or name the unit in their header."
    )


def _midnight_before(date: datetime) -> datetime:
    return date.replace(hour=0, minute=0, second=0, microsecond=0)


def _check_comparable(first: Moment, other: Moment) -> None:
    if first.date is not None and other.date is not None:
        if (first.date.tzinfo is None) == (other.date.tzinfo is None):
            return
        cause = "only one of them has an offset from UTC"
    elif first.notation == other.notation:
        return
    else:
        cause = f"one is {_DESCRIPTIONS[other.notation]}, one {_DESCRIPTIONS[first.notation]}"
    raise InputError(
        f"{other.place}: {quote(other.text)} cannot be compared with {quote(first.text)} "
        f"({first.place}), since {cause}. Write all times in one notation."
    )
