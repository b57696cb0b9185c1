"""Read one arc of a profile at one moment, straight from the profile's definition."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Any, NamedTuple

from tdtsp.problem import Arcs, Factors, Instance, Profile, Slices, Steps


class Moment(NamedTuple):
    """The time ``zero + offset``, kept apart so that a large clock value costs no precision."""

    zero: float
    offset: float
    step: float | None = None  # of a grid that begins at `zero`
    snap: float = 0.0  # a breakpoint this near to a time of the grid lies on it

    def offset_of(self, time: float) -> float:
        """Count a breakpoint's time from `zero`."""
        offset = float(time - self.zero)
        if self.step is None:
            return offset
        nearest = self.step * round(offset / self.step)
        return nearest if abs(nearest - offset) <= self.snap else offset


class Reading(NamedTuple):
    """A value, inf for no road, and how fast it changes with the departure time."""

    value: float
    slope: float = 0.0


NO_ROAD = Reading(math.inf)


def read_arc(instance: Instance, profile: Profile, i: int, j: int, moment: Moment) -> Reading:
    """Return the profile's value for leaving stop `i` for stop `j` at the moment."""
    if i == j:
        return Reading(0.0)
    if isinstance(profile, Arcs):
        arc = profile.find(instance.stops[i].name, instance.stops[j].name)
        return NO_ROAD if arc is None else _look_up(arc.times, arc.values, profile.between, moment)
    if isinstance(profile, Slices):
        return _look_up(profile.times, profile.matrices[:, i, j], profile.between, moment)
    if isinstance(profile, Factors):
        base = float(profile.matrix[i, j])
        factor = _look_up(profile.times, profile.factors, profile.between, moment)
        if math.inf in (base, factor.value):
            return NO_ROAD
        return Reading(base * factor.value, base * factor.slope)
    speeds = profile.speeds[profile.classes[i, j]]
    return _drive(float(profile.distances[i, j]), profile.times, speeds, moment)


def waiting_cost(rate: float | Steps, first: float, last: float) -> float:
    """Integrate a waiting rate from `first` to `last`."""
    if not isinstance(rate, Steps):
        return rate * max(last - first, 0.0)
    if last <= first:
        return 0.0
    begun, ended = (bisect_right(rate.times, time, lo=1) for time in (first, last))
    periods = pairwise([first, *rate.times[begun:ended], last])
    return sum(
        value * (ends - begins)
        for value, (begins, ends) in zip(rate.values[begun - 1 : ended], periods, strict=True)
    )


def highest_rate(rate: float | Steps, first: float, last: float) -> float:
    """Return the most that a waiting rate is from `first` to `last`."""
    if not isinstance(rate, Steps):
        return rate
    begins, ends = (bisect_right(rate.times, time, lo=1) for time in sorted((first, last)))
    return max(rate.values[begins - 1 : ends])


def _reached(times: Any, moment: Moment) -> int:
    """Count the breakpoints at or before the moment."""
    return bisect_right(times, moment.offset, key=moment.offset_of)


def _look_up(times: Any, values: Any, between: str, moment: Moment) -> Reading:
    last = _reached(times, moment) - 1
    if last < 0 or between == "step":
        return Reading(float(values[max(last, 0)]))
    begins = moment.offset_of(times[last])
    if begins == moment.offset:  # at a jump the lower value holds
        first = bisect_left(times, begins, key=moment.offset_of)
        return Reading(float(min(values[first], values[last])))
    if last == len(times) - 1:
        return Reading(float(values[last]))
    before, after = float(values[last]), float(values[last + 1])
    if math.inf in (before, after):
        return NO_ROAD
    slope = (after - before) / (moment.offset_of(times[last + 1]) - begins)
    return Reading(before + slope * (moment.offset - begins), slope)


def _drive(distance: float, times: Any, speeds: Any, moment: Moment) -> Reading:
    """Drive zone by zone, as Ichoua, Gendreau and Potvin (2003) define it."""
    if distance == math.inf:
        return NO_ROAD
    first = zone = max(_reached(times, moment) - 1, 0)
    elapsed = 0.0
    while zone + 1 < len(times):
        left_in_zone = moment.offset_of(times[zone + 1]) - moment.offset - elapsed
        if distance <= speeds[zone] * left_in_zone:
            break
        distance -= float(speeds[zone]) * left_in_zone
        elapsed += left_in_zone
        zone += 1
    return Reading(
        elapsed + distance / float(speeds[zone]), float(speeds[first] / speeds[zone]) - 1
    )
