"""An oracle for the rest of a day: every order of every choice of the stops that are left.

It builds no instance of that rest. It judges the whole tour, from the start, by the rules as they
are worded, and times what is still to come with the steps of `exhaustive.Search`.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise, permutations

import numpy as np

from tdtsp.problem import Break, Instance, Options
from tests.support import exhaustive

NOISE = 1e-9


@dataclass
class Situation:
    """`loaded` are the stops that the vehicle was loaded for at the last start or reload."""

    day: Instance
    options: dict
    now: float
    done: list
    left: float
    breaks_taken: int
    loaded: set
    dropped: set = field(default_factory=set)
    promises: dict = field(default_factory=dict)

    def stop(self, name):
        return self.day.stops[self.day.index(name)]

    @property
    def ahead(self):
        return [s.name for s in self.day.stops if s.name not in {*self.done, *self.dropped}]


def best_rest(situation):
    """The least (stops left out, promises broken, cost), or None; and whether that is exact."""
    names = [name for name in situation.promises if name in situation.ahead]
    orders = [
        (order, *paid)
        for size in range(len(situation.ahead) + 1)
        for order in permutations(situation.ahead, size)
        if _keeps_order_rules(situation, order) and (paid := _left_out(situation, order))
    ]
    is_exact = True
    for missed in sorted({missed for _, missed, _ in orders}):
        for broken in range(len(names) + 1):
            costs = []
            for kept in combinations(names, len(names) - broken):
                if (timing := _Timing.of(situation, kept)) is None:
                    return None, True
                is_exact &= timing.is_exact
                for order, count, skipping in orders:
                    if count == missed and (cost := timing.cost(order)) is not None:
                        costs.append(cost + skipping)
            if costs:
                return (missed, broken, min(costs)), is_exact
    return None, is_exact


def _left_out(situation, order):
    """How many required stops an order leaves out, and what it pays for the others."""
    day, visited = situation.day, {*situation.done, *order}
    begun = {n for group in day.all_or_none if set(group) & set(situation.done) for n in group}
    lists = [[n for n in group if n not in situation.dropped] for group in day.one_of]
    lists += [[name] for name in situation.ahead if not any(name in group for group in lists)]
    missed, paid = 0, 0.0
    for group in (group for group in lists if group and visited.isdisjoint(group)):
        prices = [situation.stop(name).skip_cost for name in group]
        prices = [price for price in prices if price is not None]
        if prices and begun.isdisjoint(group):
            paid += min(prices)
        else:
            missed += 1
    return missed, paid


def _keeps_order_rules(situation, order):
    day, tour = situation.day, [*situation.done, *order]
    if day.end not in (None, day.start, tour[-1]):
        return False
    place = {name: k for k, name in enumerate(tour)}
    for a, b in day.precedences:
        if b in order and a not in situation.dropped and place.get(a, math.inf) > place[b]:
            return False
    for group in day.all_or_none:
        wanted = set(group) - situation.dropped
        if wanted.isdisjoint(situation.done) and 0 < len(wanted & set(order)) < len(wanted):
            return False
    if any(len(place.keys() & group) > 1 for group in day.one_of):
        return False
    for zone in day.zones:
        # One that was left too soon is entered once more, for the stops that it still requires.
        is_owed = not day.optional.issuperset(set(zone).intersection(situation.ahead))
        since = max(k for k, name in enumerate(situation.done) if name not in zone) * is_owed
        places = sorted(place[name] for name in zone if place.get(name, -1) >= since)
        if places and places[-1] - places[0] >= len(places):
            return False
    trips = [(day.index(a), day.index(b)) for a, b in pairwise(tour + tour[:1] * _is_closed(day))]
    for limit in day.limits:
        terms = [limit.per_arc[trip] for trip in trips]
        if sum(terms) > limit.most + NOISE * sum(map(abs, terms)):
            return False
    return day.capacity is None or on_board(situation, order) is not None


def on_board(situation, order):
    """What the vehicle holds now and after each stop, or None if the goods do not allow it."""
    stop, done = situation.stop, situation.done
    zero = np.zeros(np.shape(situation.day.capacity))
    last = max(k for k, name in enumerate(done) if k == 0 or stop(name).reload)
    loads = sum((np.array(stop(name).load) for name in done), zero)
    pickups = sum((np.array(stop(name).pickup) for name in done[last:]), zero)

    def trip(names):
        return set(names[: next((k + 1 for k, n in enumerate(names) if stop(n).reload), None)])

    parcels = situation.loaded - set(done)
    if last == len(done) - 1:
        parcels = (parcels & situation.dropped) | trip(order)
    held = []
    for position, name in enumerate([None, *order]):
        if name is not None:
            if name not in parcels and np.any(stop(name).delivery):
                return None
            parcels = trip(order[position:]) if stop(name).reload else parcels - {name}
            pickups = pickups * (not stop(name).reload) + stop(name).pickup
            loads = loads + stop(name).load
        held.append(loads + pickups + sum((np.array(stop(n).delivery) for n in parcels), zero))
        if np.any(loads < -NOISE) or np.any(held[-1] > np.array(situation.day.capacity) + NOISE):
            return None
    return held


def _is_closed(day):
    return day.end == day.start


class _Timing(exhaustive.Search):
    """Its clock begins now, and its orders at the vehicle's stop."""

    @classmethod
    def of(cls, situation, kept):
        day, now = situation.day, situation.now
        home = situation.stop(day.start).windows
        closes = home[-1][1] if home and _is_closed(day) else math.inf
        shift, step = day.max_duration, situation.options.get("time_step")
        if shift is not None and step:
            shift = step * math.floor(shift / step + NOISE)
        finish = math.inf if shift is None else situation.left + shift
        if min(closes, finish + NOISE) < now:
            return None

        def timed(stop):
            if stop.name == day.start:
                return replace(stop, windows=[(now, closes)])
            if stop.name in kept:
                first, last = situation.promises[stop.name]
                hours = stop.windows or [(first, last)]
                hours = [(max(a, first), min(b, last)) for a, b in hours]
                stop = replace(stop, windows=[w for w in hours if w[0] <= w[1]] or [(now - 9,) * 2])
            return stop if stop.name == day.end else replace(stop, skip_cost=0)

        plain = Instance(
            map(timed, day.stops),
            day.travel_time,
            day.cost,
            day.start,
            day.end,
            breaks=cls._breaks_left(situation),
        )
        timing = cls(plain, Options(**situation.options))
        timing.situation, timing.finish = situation, max(finish - now, 0)
        with_shift = plain if shift is None else replace(plain, max_duration=timing.finish)
        timing.is_exact = step is not None or exhaustive.is_exact(with_shift)
        return timing

    @staticmethod
    def _breaks_left(situation):
        rests, free, now = [], situation.now, situation.now
        step = situation.options.get("time_step")
        for rest in situation.day.breaks[situation.breaks_taken :]:
            zero = situation.left if rest.after_leaving else 0
            first, last = max(rest.earliest + zero, free), rest.latest + zero
            if last <= free:
                first = last = now + step * math.ceil((free - now) / step - NOISE) if step else free
            rests.append(Break(first, last, rest.duration, rest.on_road))
            free = first + rest.duration
        return rests

    def cost(self, order):
        return self.least([self.instance.index(n) for n in (self.situation.done[-1], *order)])

    def _sweep(self, order, wait):
        labels = [(0, np.zeros(1), np.zeros(1))]
        for position, i in enumerate(order):
            may_wait = wait if i != self.start else not self.options.fixed_start
            leaving = [way for label in labels for way in self._departures(i, *label, may_wait)]
            if position + 1 < len(order):
                labels = [
                    to for way in leaving for to in self._extend(i, order[position + 1], *way)
                ]
        ends = leaving if self.closed else labels
        return min((self._finish(order, *way, self.finish) for way in ends), default=math.inf)

    def _skipping(self, path):
        return 0
