"""An oracle for small instances: every order, and every departure on a lattice of times.

It shares no code with the solvers or the checker, and prunes nothing. Where `is_exact` says so,
its answer is the optimum. Elsewhere it is the cost of a real tour, so an upper bound, and None
then proves nothing. The functions take the keywords of `tdtsp.solve`.
"""

import math
from collections import defaultdict
from functools import cache

import numpy as np

from tdtsp.problem import Options, Steps
from tests.support.functions import NOISE, arc_values, breakpoints, is_stepped, waiting_paid

CLEARANCE = 1e-6  # from a jump, for "just before" and "just after"
FINE_STEP = 0.1  # of the lattice that gives upper bounds
TOLERANCE = 2e-4  # on costs: what the clearances of a tour can add up to


def best_cost(instance, **options):
    """The least cost of any tour, or None."""
    return Search(instance, Options(**options)).least()


def order_cost(instance, names, **options):
    """The least cost of any timing of one order, or None."""
    return Search(instance, Options(**options)).least(instance.order(names))


def is_exact(instance, **options):
    """Whether the lattice is sure to hold a best timing."""
    parsed = Options(**options)
    if parsed.time_step is not None or (parsed.fixed_start and not parsed.wait):
        return True
    return _has_integer_steps(instance)


def event_times(instance):
    """The times at which anything changes."""
    times = []
    for stop in instance.stops:
        times += [time for window in stop.windows for time in window if time < math.inf]
        times += [] if stop.due is None else [stop.due]
        times += stop.waiting_cost.times if isinstance(stop.waiting_cost, Steps) else []
    profiles = [breakpoints(instance, profile) for profile in (instance.travel_time, instance.cost)]
    return np.concatenate([[0], np.array(times) - instance.origin, *profiles])


def _has_integer_steps(instance):
    """If so, a timing is bound by integer differences, and some best one is at k or k ± ε."""
    if not is_stepped(instance.travel_time):
        return False
    events, stops = event_times(instance), range(len(instance.stops))
    travel = [
        arc_values(instance, instance.travel_time, i, j, events) for i in stops for j in stops
    ]
    numbers = np.concatenate([events, [stop.service for stop in instance.stops], *travel])
    numbers = numbers[np.isfinite(numbers)]
    return bool(np.all(np.abs(numbers - np.round(numbers)) < NOISE))


class Search:
    """Dynamic programming over (stops visited, last stop); a label is (times, costs).

    `weights` replaces the objective's, and may be negative.
    """

    def __init__(self, instance, options, weights=None):
        self.instance, self.options, self.step = instance, options, options.time_step
        self.weight = defaultdict(float, weights or options.objective.to_dict())
        self.start = instance.index(instance.start)
        self.closed = instance.end == instance.start
        home = instance.stops[self.start].windows
        self.deadline = home[-1][1] - instance.origin if home and self.closed else math.inf
        self.off_lattice = self.step is None and not _has_integer_steps(instance)
        self.lattice = self._lattice()
        self.lattice_trip = cache(lambda i, j: self.trip(i, j, self.lattice))

    def least(self, order=None):
        # A tour that never waits stays off the lattice, and may beat all that are on it.
        modes = {self.options.wait, self.options.wait and not self.off_lattice}
        best = min(self._sweep(order, wait) for wait in modes)
        if best == math.inf:
            return None
        clock_terms = self.weight["makespan"] + self.weight["latency"] * (
            len(self.instance.stops) - 1
        )
        return float(best + clock_terms * self.instance.origin)

    def rounded_up(self, lengths):
        return lengths if self.step is None else np.ceil(lengths / self.step - 1e-9) * self.step

    def trip(self, i, j, departures):
        """When the vehicle is ready at j (inf: never), and what it has paid since leaving i."""
        instance, weight = self.instance, self.weight
        driving = self.rounded_up(arc_values(instance, instance.travel_time, i, j, departures))
        toll = driving
        if instance.cost is not None:
            toll = arc_values(instance, instance.cost, i, j, departures)
        usable = np.isfinite(driving + toll)
        driving, toll = np.where(usable, driving, 0), np.where(usable, toll, 0)
        paid = weight["cost"] * toll + weight["travel_time"] * driving
        arrival = departures + driving
        if j == self.start:
            return np.where(usable & (arrival <= self.deadline + NOISE), arrival, np.inf), paid
        stop = instance.stops[j]
        begin = self._service_start(stop, arrival)
        usable &= np.isfinite(begin)
        begin = np.where(usable, begin, arrival)
        penalties = stop.early_cost * (begin - arrival) + self.late_cost(stop, begin)
        paid = paid + weight["cost"] * penalties + weight["latency"] * begin
        return np.where(usable, begin + self.rounded_up(stop.service), np.inf), paid

    def _lattice(self):
        instance, stops = self.instance, range(len(self.instance.stops))
        events = event_times(instance)
        unit = self.step or 1
        probes = np.concatenate([events, events + unit])
        # Once nothing changes any more, no best tour waits.
        horizon = events.max() + unit
        for i in stops:
            longest = np.array(
                [arc_values(instance, instance.travel_time, i, j, probes) for j in stops]
            )
            horizon += longest[np.isfinite(longest)].max() + instance.stops[i].service + 2 * unit
        horizon = min(horizon, self.deadline + unit)
        assert horizon / unit < 1e6, "too long a day for the oracle"
        if self.step is not None:
            return np.arange(math.ceil(horizon / unit) + 1) * unit
        times = np.arange(math.ceil(horizon) + 1) if not self.off_lattice else events
        times = np.concatenate([times - CLEARANCE, times, times + CLEARANCE])
        if self.off_lattice:
            service = instance.stops[self.start].service
            times = np.concatenate([times, [service], np.arange(0, horizon, FINE_STEP)])
        return np.unique(np.round(times[times >= 0], 12))

    def _service_start(self, stop, arrival):
        begin = np.full(len(arrival), np.inf) if stop.windows else arrival
        for window in reversed(stop.windows):
            opens, closes = np.array(window) - self.instance.origin
            if self.step is not None:
                opens, closes = self.rounded_up(opens), -self.rounded_up(-closes)
            if opens <= closes:
                begin = np.where(arrival <= closes + NOISE, np.maximum(arrival, opens), begin)
        return begin

    def late_cost(self, stop, begin):
        if stop.due is None:
            return 0
        return stop.late_cost * np.maximum(begin - (stop.due - self.instance.origin), 0)

    def _wait(self, i, ready, costs):
        """The least cost of leaving stop i at each time of the lattice."""
        stop, least = self.instance.stops[i], np.full(len(self.lattice) + 1, np.inf)
        before = costs - self.weight["cost"] * waiting_paid(self.instance, stop, ready)
        np.minimum.at(least, np.searchsorted(self.lattice, ready - NOISE), before)
        after = self.weight["cost"] * waiting_paid(self.instance, stop, self.lattice)
        return self.lattice, np.minimum.accumulate(least[:-1]) + after

    def _departures(self, i, arrivals, wait):
        ready, costs = map(np.concatenate, zip(*arrivals, strict=True))
        if wait:
            return self._wait(i, ready, costs)
        by_cost = np.argsort(costs)
        kept = by_cost[np.unique(np.round(ready[by_cost], 10), return_index=True)[1]]
        return ready[kept], costs[kept]

    def _extend(self, i, j, times, costs):
        ready, paid = self.lattice_trip(i, j) if times is self.lattice else self.trip(i, j, times)
        reached = np.isfinite(ready + costs)
        return ready[reached], (costs + paid)[reached]

    def _may_follow(self, path, j, order):
        stops = self.instance.stops
        if j in path or (order is not None and order[len(path)] != j):
            return False
        if stops[j].name == self.instance.end != self.instance.start and len(path) < len(stops) - 1:
            return False
        visited = {stops[i].name for i in path}
        return all(a in visited for a, b in self.instance.precedences if b == stops[j].name)

    def _sweep(self, order, wait):
        stops, home = self.instance.stops, self.instance.stops[self.start]
        if not self._may_follow((), self.start, order):
            return math.inf
        ready = np.array([self.rounded_up(home.service)])
        paid = np.zeros(1) + self.weight["cost"] * self.late_cost(home, 0.0)
        if len(stops) == 1 and not self.closed:
            return paid[0] + self.weight["makespan"] * ready[0]
        times, costs = (
            (ready, paid) if self.options.fixed_start else self._wait(self.start, ready, paid)
        )
        layer = {(self.start,): (times, costs - self.weight["duration"] * times)}
        for size in range(2, len(stops) + 1):
            reached = defaultdict(list)
            for path, label in layer.items():
                for j in range(len(stops)):
                    if self._may_follow(path, j, order):
                        # Orders of one set are merged, unless `reject` has to see each.
                        head = path if self.options.reject else sorted(path)
                        reached[(*head, j)].append(self._extend(path[-1], j, *label))
            stays = wait and (self.closed or size < len(stops))
            layer = {path: self._departures(path[-1], way, stays) for path, way in reached.items()}
            layer = {path: label for path, label in layer.items() if np.isfinite(label[1]).any()}
        return min((self._finish(path, *label) for path, label in layer.items()), default=math.inf)

    def _finish(self, path, times, costs):
        if self.closed:
            times, costs = self._extend(path[-1], self.start, times, costs)
            path = (*path, self.start)
        if self.options.reject and self.options.reject([self.instance.stops[i].name for i in path]):
            return math.inf
        finishing = self.weight["makespan"] + self.weight["duration"]
        return np.min(costs + finishing * times, initial=math.inf)
