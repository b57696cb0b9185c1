"""An oracle for up to 15 stops: a dynamic program over every set, last stop and time of a lattice.

It prices trips as the exhaustive search does, and like it shares no code with the solvers and uses
no bound. Where `is_exact` says so its answer is the optimum. Elsewhere it is the cost of a real
tour, and None then proves nothing. The functions take the keywords of `tdtsp.solve`.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from tdtsp.problem import Options
from tests.support.exhaustive import CLEARANCE, Search, event_times
from tests.support.functions import NOISE, breakpoints, waiting_paid
from tests.support.random_rules import rules_of


def best_cost(instance, **options):
    """The least cost of any tour, or None."""
    return _Program(instance, Options(**options)).least()


def is_exact(instance, **options):
    """Whether the lattice is sure to hold a best timing: on a grid, and for integer steps."""
    return not Search(instance, Options(**options)).off_lattice


class _Table(NamedTuple):
    """The least cost still to pay after one stop's service: a row for a set, a column a time."""

    sets: np.ndarray  # bit masks, sorted
    costs: np.ndarray
    width: int  # later columns are too late for every set


class _Trip(NamedTuple):
    """By departure: the column in the next stop's table, the cost until then, the time past it."""

    columns: np.ndarray
    paid: np.ndarray
    beyond: np.ndarray


class _Program:
    """Works back from the full set, with a table for each size of set and each last stop.

    The lattice ends once nothing changes any more, since from then on delay has a known price.
    """

    def __init__(self, instance, options):
        assert options.reject is None, "a set does not know its order"
        assert len(instance.stops) > 1, "there must be a trip"
        assert not rules_of(instance), "only the exhaustive search knows these"
        self.instance, self.options = instance, options
        self.rules = Search(instance, options)
        self.weight, self.count = self.rules.weight, len(instance.stops)
        self.times = self._lattice()
        self.lattice_trip = cache(lambda i, j: self._trip(i, j, self.times))

        holds = (np.arange(2**self.count)[:, None] >> np.arange(self.count)) & 1 == 1
        self.allowed = self._may_come_first(holds)
        self.sizes = holds.sum(axis=1)
        late = np.array([0 if stop.due is None else stop.late_cost for stop in instance.stops])
        self.finishing = self.weight["makespan"] + self.weight["duration"]
        by_stop = self.weight["latency"] + self.weight["cost"] * late
        self.price_of_delay = self.finishing + ~holds @ by_stop

    def least(self):
        if self.rules.off_lattice and not self.options.wait:
            return None  # only by waiting does a tour get back onto the lattice
        others = [i for i in range(self.count) if i != self.rules.start]
        tables = None
        for size in range(self.count, 1, -1):
            sets = np.flatnonzero(self.allowed & (self.sizes == size))
            tables = {i: self._table(i, sets[sets >> i & 1 == 1], tables) for i in others}
        best = self._from_the_start(tables)
        clock_terms = self.weight["makespan"] + self.weight["latency"] * (self.count - 1)
        return None if best == math.inf else float(best + clock_terms * self.instance.origin)

    def _lattice(self):
        instance, step = self.instance, self.options.time_step
        last = min(event_times(instance).max(), self.rules.deadline)
        times = np.arange(math.ceil(last / (step or 1)) + 2) * (step or 1)
        sides = [0.0]
        if step is None:
            profiles = instance.travel_time, instance.cost
            if any(len(set(breakpoints(instance, profile))) > 1 for profile in profiles):
                sides.append(-CLEARANCE)  # to leave just before a jump
            if any(len(stop.windows) > 1 for stop in instance.stops):
                sides.append(CLEARANCE)  # to miss one window for the next
        times = np.sort(np.add.outer(times, sides), axis=None)
        return times[times >= 0]

    def _may_come_first(self, holds):
        """By set, whether its stops can be the first of a tour."""
        instance, index = self.instance, self.instance.index
        allowed = holds[:, self.rules.start].copy()
        for before, after in instance.precedences:
            allowed &= holds[:, index(before)] | ~holds[:, index(after)]
        if instance.end not in (None, instance.start):
            allowed &= holds.all(axis=1) | ~holds[:, index(instance.end)]
        return allowed

    def _from_the_start(self, tables):
        start, home = self.rules.start, self.instance.stops[self.rules.start]
        if not self.allowed[1 << start]:
            return math.inf
        times = np.array([self.rules.rounded_up(home.service)], float)
        if not self.options.fixed_start:
            times = np.append(times, self.times[self.times > times[0]])
        onward = self._leaving(start, np.array([1 << start]), times, tables)[0]
        stayed = self._stay(start, times) - self._stay(start, times[0])
        late = self.weight["cost"] * self.rules.late_cost(home, 0.0)
        return np.min(late + stayed + onward - self.weight["duration"] * times)

    def _table(self, i, sets, tables):
        if tables is None:
            costs = np.tile(self._finish(i), (len(sets), 1))
        else:
            costs = self._leaving(i, sets, self.times, tables)
        width = np.flatnonzero(costs.min(axis=0, initial=np.inf) < np.inf).max(initial=-1) + 1
        if self.options.wait:
            stay, backwards = self._stay(i, self.times[:width])[::-1], costs[:, :width][:, ::-1]
            backwards[:] = np.minimum.accumulate(backwards + stay, axis=1) - stay
        return _Table(sets, costs, width)

    def _leaving(self, i, sets, times, tables):
        """By set and departure from i, the least cost to the finish."""
        least = np.full((len(sets), len(times)), np.inf)
        for j, table in tables.items():
            reached = sets | 1 << j
            (rows,) = ((reached != sets) & self.allowed[reached]).nonzero()
            trip = self.lattice_trip(i, j) if times is self.times else self._trip(i, j, times)
            (usable,) = ((trip.paid < np.inf) & (trip.columns < table.width)).nonzero()
            if len(rows) and len(usable):
                span, reached = slice(usable[0], usable[-1] + 1), reached[rows]
                costs = table.costs[table.sets.searchsorted(reached)].take(trip.columns[span], 1)
                costs += trip.paid[span]
                if (beyond := trip.beyond[span]).any():
                    costs += self.price_of_delay[reached, None] * beyond
                least[rows, span] = np.minimum(costs, least[rows, span], out=costs)
        return least

    def _trip(self, i, j, departures):
        """Off the lattice, the vehicle waits at j for its next time."""
        ready, paid = self.rules.trip(i, j, departures)
        usable = np.isfinite(ready)
        ready = np.where(usable, ready, 0)
        columns = np.minimum(np.searchsorted(self.times, ready - NOISE), len(self.times) - 1)
        left = np.where(ready > self.times[-1] + NOISE, ready, self.times[columns])
        paid = np.where(usable, paid + self._stay(j, left) - self._stay(j, ready), np.inf)
        return _Trip(columns, paid, left - self.times[columns])

    def _finish(self, i):
        """The cost still to pay at the last stop, by the time at which it is left."""
        if not self.rules.closed:
            return self.finishing * self.times
        back, paid = self.rules.trip(i, self.rules.start, self.times)
        usable = np.isfinite(back)
        return np.where(usable, paid + self.finishing * np.where(usable, back, 0), np.inf)

    def _stay(self, i, times):
        """Differences of this are what it costs to wait at stop i."""
        return self.weight["cost"] * waiting_paid(self.instance, self.instance.stops[i], times)
