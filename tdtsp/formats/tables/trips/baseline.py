"""What is known of the roads beforehand, and the profile that the trips make of it."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.tables.trips.day import Day
from tdtsp.problem import Arcs, Factors, Instance, Profile, Slices, Speeds
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import metres_between
from tdtsp.problem.roads import Road
from tdtsp.traffic.trips import Indices

_STEEPEST_FALL = 0.95  # of a travel time, per unit of time; past 1 a later trip would overtake
_SECONDS_OF_A_STEP = 60  # over which a given step is spread


class Baseline:
    """The instance's own travel times if `has_times`, or else its coordinates, or nothing.

    Attributes
    ----------
    times
        The breakpoints of the profile to come.
    lengths
        By stop: a matrix that grows with the travel time, with inf for no road; or None.
    """

    def __init__(self, instance: Instance, day: Day, *, has_times: bool) -> None:
        given, size = instance.travel_time, len(instance.stops)
        self.times = day.knots()
        self._shapes: Floats | None = None  # by time and stop: the given times over the lengths
        self.lengths: Floats | None = None
        if not has_times:
            self.lengths = _straight_lines(instance)
        elif isinstance(given, Slices) and len(given.times) == 1:
            self.lengths = given.matrices[0].copy()
        else:
            self.times = _with_changes(self.times, given, _SECONDS_OF_A_STEP / day.unit_seconds)
            memory.make_room(size, len(self.times))
            samples = np.empty((len(self.times), size, size))
            for i, j in product(range(size), repeat=2):
                samples[:, i, j] = Road(instance, given, i, j).at(self.times)
            self.lengths = samples.min(axis=0)
            is_scaled = (self.lengths > 0) & (self.lengths < math.inf)
            self._shapes = np.where(samples < math.inf, 1.0, math.inf)
            np.divide(samples, self.lengths, out=self._shapes, where=is_scaled)

    def factors(self, origins: Indices, destinations: Indices, times: Floats) -> Floats:
        """Return the factors that the given travel times have for these trips."""
        if self._shapes is None:
            return np.ones(len(times))
        whole, part = np.divmod(np.interp(times, self.times, np.arange(len(self.times))), 1)
        around = np.minimum([whole, whole + 1], len(self.times) - 1).astype(np.intp)
        shapes = self._shapes[around, origins, destinations]
        return np.asarray((np.where(shapes < math.inf, shapes, 1) * [1 - part, part]).sum(axis=0))

    def profile(self, bases: Floats, factors: Floats) -> Profile:
        """Join base times and a factor for each of `times`, so that no trip overtakes another."""
        falls = -np.diff(factors) / np.diff(self.times)
        longest = bases.max(initial=0, where=bases < math.inf)
        if self._shapes is None and longest * falls.max() <= _STEEPEST_FALL:
            return Factors(bases, self.times, factors, "linear")
        memory.make_room(len(bases), len(self.times))
        matrices = factors[:, None, None] * bases
        if self._shapes is not None:
            matrices = np.where(self._shapes < math.inf, matrices, 1) * self._shapes
        # A trip takes no longer than waiting for the next breakpoint would, on a road that is open.
        for k in reversed(range(len(self.times) - 1)):
            by_waiting = matrices[k + 1] + _STEEPEST_FALL * (self.times[k + 1] - self.times[k])
            np.minimum(matrices[k], by_waiting, out=matrices[k], where=matrices[k] < math.inf)
        return Slices(self.times, matrices, "linear")


def _straight_lines(instance: Instance) -> Floats | None:
    locations = [stop.location for stop in instance.stops]
    if None in locations or len(set(locations)) < 2:
        return None
    points = np.array(locations)
    if instance.geographic:
        return np.array([metres_between(point, points) for point in points])
    return np.array([np.hypot(*(points - point).T) for point in points])


def _with_changes(knots: Floats, given: Profile, width_of_a_step: float) -> Floats:
    parts = [arc.times for arc in given.arcs] if isinstance(given, Arcs) else [given.times]
    if not isinstance(given, Speeds) and given.between == "step":
        parts += [times - width_of_a_step for times in parts]
    times = np.unique(np.concatenate([knots, *parts]))
    return np.asarray(times[(times >= knots[0]) & (times <= knots[-1])])
