"""One road's values at many departure times at once."""

import math
from bisect import bisect_right
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem.arrays import Floats
from tdtsp.problem.profiles import Arcs, Factors, Profile, Slices, Speeds

if TYPE_CHECKING:
    from tdtsp.problem.instance import Instance


class Road:
    """The way from one stop to another under a profile.

    Attributes
    ----------
    times
        Those at which its value may change its course.
    """

    def __init__(self, instance: "Instance", profile: Profile, origin: int, to: int) -> None:
        self._speeds: Floats | None = None
        self._is_linear = not isinstance(profile, Speeds) and profile.between == "linear"
        self.times: Floats = np.zeros(1)
        self._values: Floats = np.full(1, 0.0 if origin == to else math.inf)
        if origin == to:
            return
        if isinstance(profile, Arcs):
            if arc := profile.find(instance.stops[origin].name, instance.stops[to].name):
                self.times, self._values = arc.times, arc.values
        elif isinstance(profile, Slices):
            self.times, self._values = profile.times, profile.matrices[:, origin, to]
        elif isinstance(profile, Factors):
            if (base := profile.matrix[origin, to]) < math.inf:
                self.times, self._values = profile.times, profile.factors.copy()
                self._values[self._values < math.inf] *= base
        elif (distance := profile.distances[origin, to]) < math.inf:
            self.times, self._values = profile.times, np.array([distance])
            self._speeds = profile.speeds[profile.classes[origin, to]]

    @property
    def ever_closes(self) -> bool:
        return bool(self._values.max() == math.inf)

    @property
    def bends(self) -> Floats:
        """The departures between which its value is straight."""
        times, speeds = self.times, self._speeds
        if speeds is None:
            return times
        covered = _covered(times, speeds)
        begins = covered - self._values[0]  # of the trips that end just as the speed changes
        zones = np.maximum(np.searchsorted(covered, begins, "right") - 1, 0)
        return np.append(times, times[zones] + (begins - covered[zones]) / speeds[zones])

    def at(self, departures: Floats) -> Floats:
        """Return the value at each of these finite times; inf where there is no road."""
        times, values = self.times, self._values
        before = np.maximum(np.searchsorted(times, departures, "right") - 1, 0)
        if self._speeds is not None:
            return self._driven(departures, before, self._speeds)
        if not self._is_linear:
            return values[before]
        # At a breakpoint, `after` is its first listing. So at a jump the lower value holds.
        after = np.minimum(np.searchsorted(times, departures), len(times) - 1)
        first, second = values[before], values[after]
        found = np.where(times[before] == departures, np.minimum(first, second), second)
        is_between = times[before] < times[after]
        found[is_between & (first == math.inf)] = math.inf
        within = is_between & (found < math.inf)
        begins, ends = times[before[within]], times[after[within]]
        slopes = (second[within] - first[within]) / (ends - begins)
        found[within] = first[within] + slopes * (departures[within] - begins)
        return found

    def latest_departure(self, arrival: float, clearance: float) -> float:
        """The last that arrives by a finite time, and keeps clear of a jump; else -inf."""
        times, values = self.times, self._values
        if self._speeds is not None:
            speeds, distance = self._speeds, values[0]
            zone = max(bisect_right(times, arrival) - 1, 0)
            while zone and (in_zone := (arrival - times[zone]) * speeds[zone]) < distance:
                distance, arrival, zone = distance - in_zone, times[zone], zone - 1
            return float(arrival - distance / speeds[zone])
        for k in range(bisect_right(times, arrival) - 1, -2, -1):
            first = times[k] if k >= 0 else -math.inf
            last = times[k + 1] if k + 1 < len(times) else math.inf
            early = late = values[max(k, 0)]
            if self._is_linear and 0 <= k < len(times) - 1:
                late = values[k + 1]
            if first == last or early + late == math.inf:
                continue
            if last + late <= arrival:
                return float(last - clearance)
            if early == late and first <= arrival - early:
                return float(min(arrival - early, max(last - clearance, first)))
            if early != late and first + early <= arrival:
                share = (arrival - first - early) / (last + late - first - early)
                return float(first + share * (last - first))
        return -math.inf

    def _driven(self, departures: Floats, zones: NDArray[np.intp], speeds: Floats) -> Floats:
        """Invert the distance covered since the first zone (Ichoua, Gendreau and Potvin, 2003)."""
        times = self.times
        covered = _covered(times, speeds)
        goals = covered[zones] + (departures - times[zones]) * speeds[zones] + self._values[0]
        last = np.maximum(np.searchsorted(covered, goals, "right") - 1, 0)
        across = (times[last] - departures) + (goals - covered[last]) / speeds[last]
        return np.asarray(np.where(last == zones, self._values[0] / speeds[zones], across))


def _covered(times: Floats, speeds: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(np.diff(times) * speeds[:-1])])
