"""An oracle for small instances: every order, and every departure on a lattice of times.

It shares no code with the solvers or the checker, and prunes no order. Where `is_exact` says so,
its answer is the optimum. Elsewhere it is the cost of a real tour, so an upper bound, and None
then proves nothing. The functions take the keywords of `tdtsp.solve`.
"""

import heapq
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise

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
    for rest in (rest for rest in instance.breaks if not rest.after_leaving):
        times += [
            time + more for time in (rest.earliest, rest.latest) for more in (0, rest.duration)
        ]
    profiles = [breakpoints(instance, profile) for profile in (instance.travel_time, instance.cost)]
    return np.concatenate([[0], np.array(times) - instance.origin, *profiles])


def _lengths_after_leaving(instance):
    counted = [rest for rest in instance.breaks if rest.after_leaving]
    return [length for rest in counted for length in (rest.earliest, rest.latest, rest.duration)]


def _has_integer_steps(instance):
    """If so, a timing is bound by integer differences, and some best one is at k or k ± ε."""
    if not is_stepped(instance.travel_time):
        return False
    events, stops = event_times(instance), range(len(instance.stops))
    travel = [
        arc_values(instance, instance.travel_time, i, j, events) for i in stops for j in stops
    ]
    lengths = [instance.max_duration or 0, *(stop.service for stop in instance.stops)]
    lengths += _lengths_after_leaving(instance)
    numbers = np.concatenate([events, lengths, *travel])
    numbers = numbers[np.isfinite(numbers)]
    return bool(np.all(np.abs(numbers - np.round(numbers)) < NOISE))


class Search:
    """Dynamic programming over (stops visited, last stop, breaks taken).

    A label is (times, costs). Breaks come in their order, so those taken are the first few.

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
        self.lattice_leg = cache(lambda i, j, delay: self._leg(i, j, self.lattice, delay))
        self.may_follow = cache(self._may_follow)
        self.may_finish = cache(self._may_finish)
        self.after_leaving = any(rest.after_leaving for rest in instance.breaks)
        self.breaks = self._breaks_on_leaving(0, 0)
        # Orders of one set are merged, unless a rule has to see each.
        self.keeps_orders = bool(options.reject or instance.limits) or (
            instance.capacity is not None and any(s.delivery or s.pickup for s in instance.stops)
        )

    def least(self, order=None):
        # A tour that never waits stays off the lattice, and may beat all that are on it.
        modes = {self.options.wait, self.options.wait and not self.off_lattice}
        order = order and tuple(order)
        is_tied = self.instance.max_duration is not None or self.after_leaving
        search = self._by_first_departure if is_tied else self._sweep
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

    def _leg(self, i, j, departures, delay=0):
        """As `trip`, and then the arrival and the start of service. Breaks add the `delay`."""
        instance, weight = self.instance, self.weight
        driving = self.rounded_up(arc_values(instance, instance.travel_time, i, j, departures))
        toll = driving
        if instance.cost is not None:
            toll = arc_values(instance, instance.cost, i, j, departures)
        usable = np.isfinite(driving + toll)
        driving, toll = np.where(usable, driving, 0), np.where(usable, toll, 0)
        paid = weight["cost"] * toll + weight["travel_time"] * driving
        arrival = departures + driving + delay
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
        horizon = events.max() + unit + sum(_lengths_after_leaving(instance))
        horizon += sum(rest.duration + unit for rest in instance.breaks if rest.on_road)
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

    def _breaks_on_leaving(self, first, last):
        """Each break's range and length, wide enough for any first departure in that range."""
        ranges = []
        for rest in self.instance.breaks:
            if rest.after_leaving:
                begins = (
                    first + self.rounded_up(rest.earliest),
                    last - self.rounded_up(-rest.latest),
                )
            else:
                begins = self._inward(rest.earliest, rest.latest)
            ranges.append((*begins, self.rounded_up(rest.duration)))
        return ranges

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

    def _drives(self, i, j, taken, times):
        """Yield each count of breaks with which stop j can be reached, and the `_leg` of that."""

        def leg(delay):
            is_known = times is self.lattice
            return self.lattice_leg(i, j, delay) if is_known else self._leg(i, j, times, delay)

        plain = leg(0)
        yield taken, *plain
        free, delay = times, 0
        for count, (earliest, latest, duration) in enumerate(self.breaks[taken:], taken + 1):
            if not self.instance.breaks[count - 1].on_road or i == j:
                return
            begin = np.maximum(free, earliest)
            fits = (begin <= latest + NOISE) & (begin <= plain[2] + delay + NOISE)
            if not fits.any():
                return
            free, delay = np.where(fits, begin + duration, np.inf), delay + duration
            ready, *others = leg(delay)
            yield count, np.where(fits, ready, np.inf), *others

    def _extend(self, i, j, taken, times, costs):
        """Yield each count of breaks with which stop j can be served, and the label after that."""
        for on_arrival, ready, paid, arrival, begin in self._drives(i, j, taken, times):
            for count, rested in self._rests(on_arrival, arrival):
                if (reached := np.isfinite(ready + costs) & (rested <= begin + NOISE)).any():
                    yield count, ready[reached], (costs + paid)[reached]

    def _may_follow(self, path, j, order):
        instance, stops = self.instance, self.instance.stops
        if j in path or (order is not None and order[len(path) : len(path) + 1] != (j,)):
            return False
        visited = {stops[i].name for i in path}
        if instance.end in visited and not self.closed:
            return False
        if instance.capacity is not None and not self._has_room((*path, j)):
            return False
        for zone in instance.zones:
            if stops[j].name in zone and visited & set(zone) and stops[path[-1]].name not in zone:
                return False
        if any(stops[j].name in group and visited & set(group) for group in instance.one_of):
            return False
        return all(a in visited for a, b in instance.precedences if b == stops[j].name)

    def _has_room(self, path):
        """Whether the goods fit after each service. Later stops can only add to them."""
        stops = [self.instance.stops[i] for i in path]
        # A merged path is sorted, and only its end is a moment of the tour.
        for now in range(0 if self.keeps_orders else len(stops) - 1, len(stops)):
            held = loads = sum(np.array(stop.load) for stop in stops[: now + 1])
            for then, stop in enumerate(stops):
                if then > now and not any(s.reload for s in stops[now + 1 : then]):
                    held = held + np.array(stop.delivery)
                if then <= now and not any(s.reload for s in stops[then + 1 : now + 1]):
                    held = held + np.array(stop.pickup)
            if np.any(loads < -NOISE) or np.any(held > np.array(self.instance.capacity) + NOISE):
                return False
        return True

    def _by_first_departure(self, order, wait):
        """Halve the range of first departures until the cheapest range is a single time.

        A range is held to the deadline of its last departure, and to the widest ranges of the
        breaks, so it costs no more than its parts.
        """
        shift = self.instance.max_duration
        longest = math.inf if shift is None else -self.rounded_up(-shift)
        ready = self.rounded_up(self.instance.stops[self.start].service)
        starts = [ready] if self.options.fixed_start else self.lattice
        if self.after_leaving and len(starts) > 1:  # a later day is the same day, and no cheaper
            settled = max(event_times(self.instance).max(), ready) + 2 * (self.step or 1)
            starts = starts[starts <= settled]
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
        """Yield each count of breaks that fit before the start's service, and the label after."""
        home = self.instance.stops[self.start]
        paid = self.weight["cost"] * self.late_cost(home, 0.0)
        if not self.may_follow((), self.start, order):
            paid = np.inf
        for taken, rested in self._rests(0, -np.inf):
            if rested <= NOISE and not (taken and self.after_leaving):
                yield (
                    taken,
                    np.array([self.rounded_up(home.service)], float),
                    np.array([paid], float),
                )

    def _stay_home(self, order):
        """The cost of the tour that does not travel."""
        if not self.may_finish((self.start,), order):
            return math.inf
        best = math.inf
        for taken, ready, paid in self._served_start(order):
            self.breaks = self._breaks_on_leaving(ready[0], ready[0])
            paid = paid - self.weight["duration"] * ready
            best = min(best, self._finish((self.start,), taken, ready, paid))
        return best

    def _sweep(self, order, wait, first=0, last=math.inf, deadline=math.inf):
        """The least cost of leaving the start from `first` to `last`, and finishing in time."""
        best, stops, layer = self._stay_home(order), range(len(self.instance.stops)), []
        self.breaks = self._breaks_on_leaving(first, last)
        may_delay = not self.options.fixed_start
        for served in self._served_start(order):
            for taken, times, costs in self._departures(self.start, *served, may_delay):
                if not (taken and self.after_leaving):
                    costs = np.where((first <= times) & (times <= last), costs, np.inf)
                    paid = costs - self.weight["duration"] * times
                    layer.append(((self.start,), taken, times, paid))
        while layer:
            reached = defaultdict(list)
            for path, *label in layer:
                for j in stops:
                    if self.may_follow(path, j, order):
                        head = path if self.keeps_orders else sorted(path)
                        for taken, *served in self._extend(path[-1], j, *label):
                            reached[(*head, j), taken].append(served)
            layer = []
            for (path, taken), ways in reached.items():
                served = taken, *map(np.concatenate, zip(*ways, strict=True))
                if served[1].min() > deadline + NOISE:
                    continue
                leaving = list(self._departures(path[-1], *served, wait))
                layer += [(path, *label) for label in leaving]
                if self.may_finish(path, order):
                    for label in leaving if self.closed else [served]:
                        best = min(best, self._finish(path, *label, deadline))
        return best

    def _skipping(self, path):
        """What is paid for the stops that a path leaves out; inf if it may not."""
        instance, paid = self.instance, 0
        left = {
            stop.name: math.inf if stop.skip_cost is None else stop.skip_cost
            for i, stop in enumerate(instance.stops)
            if i not in path
        }
        if any(0 < len(left.keys() & group) < len(group) for group in instance.all_or_none):
            return math.inf
        for group in instance.one_of:
            prices = [left.pop(name) for name in group if name in left]
            paid += min(prices) if len(prices) == len(group) else 0
        return paid + sum(left.values())

    def _may_finish(self, path, order):
        if order is not None and len(path) < len(order):
            return False
        trips = list(pairwise((*path, self.start) if self.closed else path))
        for limit in self.instance.limits:
            terms = [limit.per_arc[i, j] for i, j in trips if i != j]
            if sum(terms) > limit.most + NOISE * sum(map(abs, terms)):
                return False
        return self._skipping(path) < math.inf

    def _finish(self, path, taken, times, costs, deadline=math.inf):
        # `least` adds the origin to the latency of every stop, also of those that have none.
        unserved = self.weight["latency"] * self.instance.origin
        skipping = self._skipping(path) - unserved * (len(self.instance.stops) - len(path))
        endings = [(taken, times, 0)]
        if self.closed:
            endings = [drive[:3] for drive in self._drives(path[-1], self.start, taken, times)]
            path = (*path, self.start)
        if self.options.reject and self.options.reject([self.instance.stops[i].name for i in path]):
            return math.inf
        finishing, best = self.weight["makespan"] + self.weight["duration"], math.inf
        for count, finish, paid in endings:
            *_, (_, rested) = self._rests(count, finish)
            in_time = np.isfinite(rested) & (finish <= deadline + NOISE)
            best = np.min((costs + paid)[in_time] + finishing * finish[in_time], initial=best)
        return skipping + best
