"""A speed-zone instance as tables over the grid of step 1, for the exact peers.

It shares no code with the solver, so that equal optima mean something. It does leave out the
departures that no tour can use, as anyone would who modelled this problem with care.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

import tdtsp

Integers = NDArray[np.int64]

NEVER = 10**6
_FORGIVEN = 1e-9  # of a step, when a time is rounded


class Departures(NamedTuple):
    """The ways to leave one node: a row for each head, a column for each time from its `first`."""

    travel: Integers  # NEVER where no tour leaves like this
    ready: Integers  # when the head can be left


class Grid:
    """Node 0 is the depot, and the last node, the sink, is the depot again. Waiting is free.

    Attributes
    ----------
    first
        By node: the earliest time at which it can be left.
    latest
        ``[i, k]``: the last departure from i that reaches k in time by any path, or -1.
    departures
        By node, the sink excepted.
    """

    def __init__(self, instance: tdtsp.Instance) -> None:
        stops = [*range(len(instance.stops)), 0]
        self.nodes, self.sink = len(stops), len(stops) - 1
        self._roads = _Roads(instance.travel_time, stops)
        opens, closes = np.array([instance.stops[stop].windows[0] for stop in stops]).T
        self._opens, self._closes = _round_up(opens), -_round_up(-closes)
        self.first = self._soonest_after(self._opens)[0]
        self._soonest = self._soonest_after(self.first)
        self.latest = self._latest_before()
        self.departures = [self._departures(tail) for tail in range(self.sink)]

    def _soonest_after(self, leaving: Integers) -> Integers:
        """``[k, i]``: the first time at which i can be left, if k is left at `leaving[k]`."""
        soonest = np.where(np.eye(self.nodes, dtype=bool), leaving, NEVER)
        while True:
            before = soonest.copy()
            for tail in np.argsort(leaving):
                ready = np.maximum(self._roads.arrival(tail, soonest[:, tail]).T, self._opens)
                np.minimum(soonest, ready, out=soonest, where=ready <= self._closes)
            if np.array_equal(soonest, before):
                return soonest

    def _latest_before(self) -> Integers:
        latest = np.where(np.eye(self.nodes, dtype=bool), self._closes, -1)
        while True:
            before = latest.copy()
            for head in np.argsort(-self._closes):
                deadlines = np.minimum(latest[head], self._closes[head])
                leaving = self._roads.departure(head, deadlines)
                possible = (leaving >= self.first[:, None]) & (deadlines >= self.first[head])
                np.fill_diagonal(possible, False)
                np.maximum(latest, leaving, out=latest, where=possible)
            if np.array_equal(latest, before):
                return latest

    def _departures(self, tail: int) -> Departures:
        """Every node that cannot have come before the tail must be in reach from the head."""
        after = self._soonest[:, tail]
        times = np.arange(self.first[tail], self.latest[tail, after == NEVER].min() + 1)
        arrival = self._roads.arrival(tail, times)
        ready = np.maximum(arrival, self.first[:, None])
        order = np.argsort(-after)
        deadlines = np.minimum.accumulate(self.latest[:, order], axis=1)
        still_ahead = np.searchsorted(-after[order], -times)  # at least the sink is
        usable = ready <= np.minimum(deadlines[:, still_ahead - 1], self._closes[:, None])
        return Departures(np.where(usable, arrival - times, NEVER), ready)


class _Roads:
    """A trip ends when an odometer, running at its road's speed, has advanced by its length."""

    def __init__(self, speeds: tdtsp.Speeds, stops: list[int]) -> None:
        arcs = np.ix_(stops, stops)
        self._lengths, self._classes = speeds.distances[arcs], speeds.classes[arcs]
        np.fill_diagonal(self._lengths, np.inf)
        self._lengths[:, 0] = self._lengths[-1] = self._lengths[0, -1] = np.inf
        self._times = np.append(speeds.times, NEVER)
        driven = np.cumsum(speeds.speeds * np.diff(self._times), axis=1)
        self._odometers = np.pad(driven, [(0, 0), (1, 0)])

    def arrival(self, tail: int, departures: Integers) -> Integers:
        """By head and departure; NEVER where there is no road."""
        return _round_up(self._drive(departures, self._lengths[tail], self._classes[tail]))

    def departure(self, head: int, arrivals: Integers) -> Integers:
        """By tail and arrival: the last departure that is there by then, or -1."""
        return -_round_up(-self._drive(arrivals, -self._lengths[:, head], self._classes[:, head]))

    def _drive(self, times: Integers, lengths: NDArray, classes: NDArray) -> NDArray:
        ends = np.empty((len(lengths), len(times)))
        for road_class, odometer in enumerate(self._odometers):
            roads = classes == road_class
            readings = np.interp(times, self._times, odometer) + lengths[roads, None]
            ends[roads] = np.interp(readings, odometer, self._times, left=-1)
        return ends


def _round_up(times: ArrayLike) -> Integers:
    return np.ceil(np.subtract(times, _FORGIVEN)).astype(np.int64)
