"""The day that is planned: its kind, and where the times of day lie on its clock."""

from __future__ import annotations

import math
from datetime import datetime, timedelta

import numpy as np

from tdtsp.problem import Clock, InputError, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS, UNIX_UNITS
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.timeline import MAX_DAYS
from tdtsp.traffic import WEEKDAY, WEEKEND
from tdtsp.traffic.curve import KNOTS
from tdtsp.traffic.trips import Indices

KIND_NAMES = {WEEKDAY: "Monday to Friday", WEEKEND: "the weekend", None: "any day of the week"}

_KINDS = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday", "weekday"), WEEKDAY)
_KINDS |= dict.fromkeys(("saturday", "sunday", "weekend"), WEEKEND)


def parse_weekday(given: object) -> int:
    """Return the kind of a day such as "mon"."""
    word = str(given).strip().lower()
    kinds = {kind for name, kind in _KINDS.items() if len(word) > 1 and name.startswith(word)}
    if len(kinds) != 1:
        raise InputError(f"--weekday is {quote(given)}. Give mon, tue, wed, thu, fri, sat or sun.")
    return kinds.pop()


def kinds_of(ordinals: Indices) -> Indices:
    return np.where((ordinals - 1) % 7 < 5, WEEKDAY, WEEKEND)  # Day 1 was a Monday.


class Day:
    """Times are the instance's plain numbers.

    Attributes
    ----------
    begin, end
        Of the time in which the vehicle may be on the road.
    kind
        That of the day on which it begins; None if the stops have no dates.
    offset
        The seconds by which the stops' clock is ahead of UTC; None if they do not say.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.unit_seconds = UNITS[clock.unit].seconds
        self._length = SECONDS_PER_DAY / self.unit_seconds
        hours = instance.stops[instance.index(instance.start)].windows
        ends = [end for stop in instance.stops for window in stop.windows for end in window]
        self.begin = instance.origin
        if not hours and clock.notation in UNIX_UNITS:
            self.begin = min(ends, default=0.0)
        self.end = max([self.begin + self._length, *filter(math.isfinite, ends)])
        if hours and hours[-1][1] < math.inf and instance.end == instance.start:
            self.end = hours[-1][1]
        self.end = min(self.end, self.begin + MAX_DAYS * self._length)
        self._midnight = self.begin - self.begin % self._length
        self.kind: int | None = None
        self.offset: float | None = None
        if clock.reference is not None:
            first = datetime.fromisoformat(clock.reference)
            first += timedelta(seconds=self.begin * self.unit_seconds)
            since = first - first.replace(hour=0, minute=0, second=0, microsecond=0)
            self._midnight = round(self.begin - since.total_seconds() / self.unit_seconds, 6)
            self.kind = int(kinds_of(np.array(first.toordinal())))
            self.offset = None if (ahead := first.utcoffset()) is None else ahead.total_seconds()

    def knots(self) -> Floats:
        """Return the times of the curve's knots, in whole days that leave room for running late."""
        days = math.ceil((self.end - self._midnight) / self._length + 0.5)
        return self._midnight + np.arange(days * KNOTS + 1) * (self._length / KNOTS)

    def hours(self, times: Floats) -> Floats:
        return (times - self._midnight) / self._length % 1 * 24

    def times(self, hours: Floats) -> Floats:
        """Return the moments at these times of day, from a little before the day begins."""
        first = max(self._midnight, self.begin - self._length / 4)
        return first + (self._midnight + hours / 24 * self._length - first) % self._length
