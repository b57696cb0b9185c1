"""Many days driven side by side, a step of the plan at a time."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem import Break, Instance, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.roads import Road
from tdtsp.risk.itinerary import Drive, Finish, Return, Serve, Step


class Days:
    """Each array has an entry for each day. All days leave the start at `departure`.

    Attributes
    ----------
    broken
        For each kind of rule, whether the day has broken it.
    late_at
        The share of days on which each stop so far was late.
    """

    def __init__(
        self,
        instance: Instance,
        departure: float,
        *,
        count: int,
        spread: float,
        seed: int,
        tolerance: float,
    ) -> None:
        self._instance, self._departure, self._tolerance = instance, departure, tolerance
        self._spread, self._random = spread, np.random.default_rng(seed)
        self._now: Floats = np.full(count, float(departure))
        self.finish = self._now
        self.broken: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(count, bool))
        self.late_at = {instance.start: 0.0}

    def take(self, step: Step) -> None:
        match step:
            case Drive():
                self._drive(step)
            case Serve():
                self._serve(step.stop)
            case Return():
                self._mind_closing(step.stop)
            case Break():
                self._rest(step)
            case Finish():
                self._finish()

    def _drive(self, trip: Drive) -> None:
        instance, now = self._instance, self._now
        # A plan may leave at the very moment of a jump, which rounding must not put behind it.
        is_as_planned = abs(now - trip.planned) <= self._tolerance
        now = np.where(is_as_planned | (trip.is_held & (now < trip.planned)), trip.planned, now)
        profiles = filter(None, (instance.travel_time, instance.cost))
        roads = [Road(instance, profile, trip.origin, trip.destination) for profile in profiles]
        if any(road.ever_closes for road in roads):
            opened = _when_open(roads, now)
            self.broken["road"] |= opened > now
            now = opened
        # A lognormal variable has the mean exp(mu + sigma^2 / 2).
        luck = self._random.lognormal(-(self._spread**2) / 2, self._spread, len(now))
        self._now = now + luck * roads[0].at(np.where(now < math.inf, now, trip.planned))
        for rest in trip.breaks:  # Each as soon as it may. A trip that ends before waits for it.
            self.broken["break"] |= now > rest.latest + self._tolerance
            begin = np.maximum(now, rest.earliest)
            now, self._now = begin + rest.duration, np.maximum(self._now, begin) + rest.duration

    def _serve(self, stop: Stop) -> None:
        self._mind_closing(stop)
        if stop.windows:
            opens, closes = np.array([*stop.windows, (-math.inf, math.inf)]).T
            first_open = np.searchsorted(closes + self._tolerance, self._now)
            self._now = np.maximum(self._now, opens[first_open])
        self._now = self._now + stop.service

    def _mind_closing(self, stop: Stop) -> None:
        closes = stop.windows[-1][1] if stop.windows else math.inf
        is_late = (self._now > closes + self._tolerance) | (self._now == math.inf)
        self.late_at[stop.name] = float(is_late.mean())
        self.broken["window"] |= is_late & (closes < math.inf)

    def _rest(self, rest: Break) -> None:
        self.broken["break"] |= self._now > rest.latest + self._tolerance
        self._now = np.maximum(self._now, rest.earliest) + rest.duration

    def _finish(self) -> None:
        self.finish = self._now
        if (longest := self._instance.max_duration) is not None:
            self.broken["max_duration"] |= self._now - self._departure > longest + self._tolerance


def _when_open(roads: list[Road], now: Floats) -> Floats:
    """Return the first moment from now on at which all these profiles have the road, or inf."""

    def is_open(times: Floats) -> NDArray[np.bool_]:
        return np.asarray(np.all([road.at(times) < math.inf for road in roads], axis=0))

    changes = np.unique(np.concatenate([road.times for road in roads]))
    openings = np.append(changes[is_open(changes)], math.inf)
    is_free = is_open(np.where(now < math.inf, now, changes[-1]))
    return np.where(is_free, now, openings[np.searchsorted(openings, now)])
