"""An oracle for small instances: every order, and every departure on a lattice of times.

It shares no code with the solvers or the checker, and prunes no order. Where `is_exact` says so,
its answer is the optimum. Elsewhere it is the cost of a real tour, so an upper bound, and None
then proves nothing. The functions take the keywords of `tdtsp.solve`.
"""

import heapq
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
    for rest in instance.breaks:
        times += [
            time + more for time in (rest.earliest, rest.latest) for more in (0, rest.duration)
        ]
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
    lengths = [instance.max_duration or 0, *(stop.service for stop in instance.stops)]
    numbers = np.concatenate([events, lengths, *travel])
    numbers = numbers[np.isfinite(numbers)]
    return bool(np.all(np.abs(numbers - np.round(numbers)) < NOISE))


class Search:
    """Dynamic programming over (stops visited, last stop, breaks taken).

    A label is (times, costs). Breaks cannot overlap, so those taken are always the first few.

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
        self.lattice_leg = cache(lambda i, j: self._leg(i, j, self.lattice))
        self.may_follow = cache(self._may_follow)
        self.breaks = [
            (*self._inward(rest.earliest, rest.latest), self.rounded_up(rest.duration))
            for rest in instance.breaks
        ]

    def least(self, order=None):
        # A tour that never waits stays off the lattice, and may beat all that are on it.
        modes = {self.options.wait, self.options.wait and not self.off_lattice}
        order = order and tuple(order)
        search = self._sweep if self.instance.max_duration is None else self._within_shift
        best = min(search(order, wait) for wait in modes)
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
        return self._leg(i, j, departures)[:2]

    def _leg(self, i, j, departures):
        """As `trip`, and then the arrival and the start of service."""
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
            usable &= arrival <= self.deadline + NOISE
            return np.where(usable, arrival, np.inf), paid, arrival, arrival
        stop = instance.stops[j]
        begin = self._service_start(stop, arrival)
        usable &= np.isfinite(begin)
        begin = np.where(usable, begin, arrival)
        penalties = stop.early_cost * (begin - arrival) + self.late_cost(stop, begin)
        paid = paid + weight["cost"] * penalties + weight["latency"] * begin
        return np.where(usable, begin + self.rounded_up(stop.service), np.inf), paid, arrival, begin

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

    def _inward(self, first, last):
        return self.rounded_up(first - self.instance.origin), -self.rounded_up(
            self.instance.origin - last
        )

    def _service_start(self, stop, arrival):
        begin = np.full(len(arrival), np.inf) if stop.windows else arrival
        for window in reversed(stop.windows):
            opens, closes = self._inward(*window)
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

    def _rests(self, taken, since):
        """Standing since these times, yield each count of breaks and its end (inf: never)."""
        yield taken, since
        for count, (earliest, latest, duration) in enumerate(self.breaks[taken:], taken + 1):
            begin = np.maximum(since, earliest)
            since = np.where(begin <= latest + NOISE, begin + duration, np.inf)
            yield count, since

    def _departures(self, i, taken, ready, costs, wait):
        """Yield each count of breaks with which stop i can be left, and the label of doing so."""
        if not wait:
            by_cost = np.argsort(costs)
            kept = by_cost[np.unique(np.round(ready[by_cost], 10), return_index=True)[1]]
            yield taken, ready[kept], costs[kept]
            return
        yield taken, *self._wait(i, ready, costs)
        stop = self.instance.stops[i]
        for count, rested in self._rests(taken, ready):
            if count > taken and (fits := np.isfinite(rested)).any():
                since, until = (waiting_paid(self.instance, stop, t[fits]) for t in (ready, rested))
                paid = self.weight["cost"] * (until - since)
                yield count, *self._wait(i, rested[fits], costs[fits] + paid)

    def _extend(self, i, j, taken, times, costs):
        """Yield each count of breaks with which stop j can be served, and the label after that."""
        leg = self.lattice_leg(i, j) if times is self.lattice else self._leg(i, j, times)
        ready, paid, arrival, begin = leg
        for count, rested in self._rests(taken, arrival):
            if (reached := np.isfinite(ready + costs) & (rested <= begin + NOISE)).any():
                yield count, ready[reached], (costs + paid)[reached]

    def _may_follow(self, path, j, order):
        instance, stops = self.instance, self.instance.stops
        if j in path or (order is not None and order[len(path) : len(path) + 1] != (j,)):
            return False
        visited = {stops[i].name for i in path}
        if instance.end in visited and not self.closed:
            return False
        if instance.capacity is not None:
            held = sum(np.array(stops[i].load) for i in (*path, j))
            if np.any(held < -NOISE) or np.any(held > np.array(instance.capacity) + NOISE):
                return False
        return all(a in visited for a, b in instance.precedences if b == stops[j].name)

    def _within_shift(self, order, wait):
        """Halve the range of first departures until the cheapest range is a single time.

        A range is held to the deadline of its last departure, so it costs no more than its parts.
        """
        longest = -self.rounded_up(-self.instance.max_duration)
        ready = self.rounded_up(self.instance.stops[self.start].service)
        starts = [ready] if self.options.fixed_start else self.lattice
        ranges = []

        def add(first, last):
            cost = self._sweep(order, wait, starts[first], starts[last], starts[last] + longest)
            heapq.heappush(ranges, (round(cost, 9), last - first, first, cost))

        add(0, len(starts) - 1)
        while True:
            _, width, first, cost = heapq.heappop(ranges)
            if width == 0 or cost == math.inf:
                return cost
            add(first, first + width // 2)
            add(first + width // 2 + 1, first + width)

    def _served_start(self, order):
        """The count of breaks that fit before the start's service, and the label after it."""
        home = self.instance.stops[self.start]
        taken = max(count for count, rested in self._rests(0, -np.inf) if rested <= NOISE)
        paid = self.weight["cost"] * self.late_cost(home, 0.0)
        if not self.may_follow((), self.start, order):
            paid = np.inf
        return taken, np.array([self.rounded_up(home.service)], float), np.array([paid], float)

    def _stay_home(self, order):
        """The cost of the tour that does not travel."""
        taken, ready, paid = self._served_start(order)
        if not self._may_finish((self.start,), order):
            return math.inf
        return self._finish((self.start,), taken, ready, paid - self.weight["duration"] * ready)

    def _sweep(self, order, wait, first=0, last=math.inf, deadline=math.inf):
        """The least cost of leaving the start from `first` to `last`, and finishing in time."""
        best, stops, layer = self._stay_home(order), range(len(self.instance.stops)), []
        may_delay = not self.options.fixed_start
        for taken, times, costs in self._departures(
            self.start, *self._served_start(order), may_delay
        ):
            costs = np.where((first <= times) & (times <= last), costs, np.inf)
            layer.append(((self.start,), taken, times, costs - self.weight["duration"] * times))
        while layer:
            reached = defaultdict(list)
            for path, *label in layer:
                for j in stops:
                    if self.may_follow(path, j, order):
                        # Orders of one set are merged, unless `reject` has to see each.
                        head = path if self.options.reject else sorted(path)
                        for taken, *served in self._extend(path[-1], j, *label):
                            reached[(*head, j), taken].append(served)
            layer = []
            for (path, taken), ways in reached.items():
                served = taken, *map(np.concatenate, zip(*ways, strict=True))
                if served[1].min() > deadline + NOISE:
                    continue
                leaving = list(self._departures(path[-1], *served, wait))
                layer += [(path, *label) for label in leaving]
                if self._may_finish(path, order):
                    for label in leaving if self.closed else [served]:
                        best = min(best, self._finish(path, *label, deadline))
        return best

    def _skipped(self, path):
        return [stop for i, stop in enumerate(self.instance.stops) if i not in path]

    def _may_finish(self, path, order):
        if order is not None:
            return len(path) == len(order)
        return all(stop.skip_cost is not None for stop in self._skipped(path))

    def _finish(self, path, taken, times, costs, deadline=math.inf):
        # `least` adds the origin to the latency of every stop, also of those that have none.
        unserved = self.weight["latency"] * self.instance.origin
        skipping = sum(stop.skip_cost - unserved for stop in self._skipped(path))
        if self.closed:
            times, paid = self.trip(path[-1], self.start, times)
            costs, path = costs + paid, (*path, self.start)
        if self.options.reject and self.options.reject([self.instance.stops[i].name for i in path]):
            return math.inf
        in_time = np.isfinite(times) & (times <= deadline + NOISE)
        for earliest, latest, _ in self.breaks[taken:]:
            in_time &= np.maximum(times, earliest) <= latest + NOISE
        finishing = self.weight["makespan"] + self.weight["duration"]
        return skipping + np.min(costs[in_time] + finishing * times[in_time], initial=math.inf)
