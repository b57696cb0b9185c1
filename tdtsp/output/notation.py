"""How a plan's times are written for people, and as Python's own values for other programs."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from tdtsp.problem import Clock
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS
from tdtsp.problem.display import show_duration, show_seconds, show_time

_QUICK_VISIT_SECONDS = 180  # If departures are closer than this, minutes are too coarse.
_TICK_SECONDS = (1, 5, 15, 60, 300, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600)
_SECONDS = Clock("clock", "seconds")


def round_number(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= least)


class Notation:
    """Where times are times of day, it shows whole minutes, as a watch does.

    Attributes
    ----------
    step
        The seconds to which times are shown; None if they are plain numbers.
    zero
        The date and time of time 0, if there is one.
    """

    def __init__(self, clock: Clock | None, departures: Sequence[float] = ()) -> None:
        self.clock = clock
        self.step: int | None = None
        self.zero: datetime | None = None
        self._unit = UNITS[clock.unit].seconds if clock else 1.0
        self._first = departures[0] if departures else 0.0
        if clock is not None and clock.notation != "number":
            taken = self._seconds(max(departures, default=0.0) - self._first)
            self.step = 1 if taken < (len(departures) - 1) * _QUICK_VISIT_SECONDS else 60
            if clock.notation != "clock":
                self.zero = datetime.fromisoformat(str(clock.reference))

    @property
    def day(self) -> datetime | None:
        """The midnight before the first departure, if times have dates."""
        first = self.value(self._first)
        if not isinstance(first, datetime):
            return None
        return first.replace(hour=0, minute=0, second=0, microsecond=0)

    def moment(self, time: float) -> str:
        """Write a moment in the notation that the user gave."""
        if self.clock is None or self.clock.notation not in ("clock", "date"):
            return show_time(time, self.clock)
        return self.clock.show(self._shown(time) / self._unit)

    def time_of_day(self, time: float) -> str:
        """Write a moment without its date, counting days from that of the first departure."""
        if self.step is None:
            return show_time(time, self.clock)
        day = self.day
        since_midnight = (self.zero - day).total_seconds() if self.zero and day else 0
        return _SECONDS.show(self._shown(time) + since_midnight)

    def lasting(self, spans: Iterable[tuple[float, float]]) -> str | None:
        """Write the `total`, or return None if that is nothing."""
        shown = self.total(spans)
        return None if shown == self.length(0) else shown

    def total(self, spans: Iterable[tuple[float, float]]) -> str:
        """Write the sum of the times between pairs of moments, as they are shown."""
        if self.step is None:
            return self.length(math.fsum(last - first for first, last in spans))
        return show_seconds(sum(self._shown(last) - self._shown(first) for first, last in spans))

    def length(self, length: float) -> str:
        if self.step is None:
            return show_duration(length, self.clock)
        seconds = self._seconds(length)
        step = self.step if seconds >= self.step else 1
        return show_seconds(step * round(seconds / step))

    def value(self, time: float) -> datetime | timedelta | float:
        """Return a moment as a date and time, as the time since midnight, or as its number."""
        since_zero = self.duration(time)
        if self.zero is None or not isinstance(since_zero, timedelta):
            return since_zero
        try:
            return self.zero + since_zero
        except OverflowError:
            return time

    def duration(self, length: float) -> timedelta | float:
        """Return a length of time to the second, or as its number."""
        if self.step is None:
            return length
        try:
            return timedelta(seconds=round(self._seconds(length)))
        except OverflowError:
            return length

    def tick(self, least: float) -> float:
        """Return a round length of time of at least this much, for the marks on an axis."""
        if self.step is None:
            return round_number(least)
        seconds = self._seconds(least)
        days = math.ceil(seconds / SECONDS_PER_DAY) * SECONDS_PER_DAY
        return next((tick for tick in _TICK_SECONDS if tick >= seconds), days) / self._unit

    def _seconds(self, length: float) -> float:
        return length * self._unit

    def _shown(self, time: float) -> int:
        """The seconds since time 0 that a watch shows."""
        assert self.step is not None
        return round(self._seconds(time)) // self.step * self.step
