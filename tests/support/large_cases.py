"""Seeded problems of 20 to 80 stops, of every kind and with every rule, from the public API alone.

Rules are fitted to a first tour, so that they bind and most problems still have a tour.
"""

import random
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

import tdtsp
from tdtsp.problem.along import on_board
from tests.support.more_rules import MORE_RULES, more_rules_of
from tests.support.random_instances import TERMS, random_instance

KINDS = ("timeless", "tight windows", "ordinary", "timeless", "mixed")
RULES = ("optional", "loads", "shift", "breaks", "precedences", "reject")
_SECONDS_FOR_A_TOUR = 5


@dataclass(frozen=True)
class Forbidden:
    """A `reject` callback that forbids these runs of stops."""

    runs: tuple[tuple[str, ...], ...]

    def __call__(self, tour):
        for run in self.runs:
            if any(tuple(tour[first : first + len(run)]) == run for first in range(len(tour))):
                return list(run)
        return None


@dataclass(frozen=True)
class LargeCase:
    """An instance, and keywords of `solve` whose objective is a mapping."""

    kind: str
    instance: tdtsp.Instance = field(repr=False)
    options: dict
    day: float  # some best timing of each order is over this long after the start opens
    has_jumps: bool

    @property
    def rules(self):
        """Those of `RULES` and `MORE_RULES` that it has."""
        instance = self.instance
        has = {
            "optional": any(stop.skip_cost is not None for stop in instance.stops),
            "loads": instance.capacity is not None,
            "shift": instance.max_duration is not None,
            "breaks": instance.breaks,
            "precedences": instance.precedences,
            "reject": self.options.get("reject"),
        }
        return [rule for rule in RULES if has[rule]] + more_rules_of(instance)

    @property
    def has_more(self):
        return bool(more_rules_of(self.instance))

    def changed(self, **fields):
        return replace(self, instance=replace(self.instance, **fields))

    def with_options(self, **options):
        return replace(self, options=self.options | options)


def large_case(seed, more=False):
    """Each of `KINDS` comes in turn. With `more`, some of `MORE_RULES` are added."""
    draw, kind = random.Random(f"large {seed}"), KINDS[seed % len(KINDS)]
    case = _plain_case(kind, seed, draw)
    rules = draw.sample(RULES, draw.choice([0, 1, 1, 1, 2, 3]))
    if more:
        chosen = draw.sample(MORE_RULES, draw.choice([1, 1, 2, 3]))
        rules = [*rules[:2], *(rule for rule in MORE_RULES if rule in chosen)]
    if not rules:
        return case
    if {"breaks", "on road", "after leaving"} & set(rules):
        case = case.with_options(wait=True)
    first = tdtsp.solve(
        case.instance, **case.options, gap=1, threads=1, time_limit=_SECONDS_FOR_A_TOUR
    )
    for rule in rules if first.tour else ():
        case = _ADD[rule](case, first, draw)
    return case


def _plain_case(kind, seed, draw):
    terms = draw.sample(TERMS, draw.choice([1, 1, 1, 2]))
    options = {"wait": draw.random() < 0.75, "fixed_start": draw.random() < 0.4}
    has_jumps = kind == "mixed"
    if kind == "timeless":
        instance, day = _timeless(draw.randint(20, 80), seed, draw)
        terms = [draw.choice(TERMS[:-1]) if term == "latency" else term for term in terms]
    elif kind == "mixed":  # every profile, missing roads, several windows and prices on time
        instance = random_instance(seed, size=draw.randint(20, 35))
        day = 100 * len(instance.stops)
    else:
        day_kind, size = "windows", draw.randint(20, 80)
        if kind == "ordinary":
            day_kind = draw.choice(["plain", "slots", "soft", "toll"])
            size, has_jumps = draw.choice([20, 20, 22, 25, 30, 50]), day_kind == "toll"
        periods = draw.choice([1, 6, 24])
        instance = tdtsp.generate(size, kind=day_kind, periods=periods, seed=seed)
        day = instance.stops[0].windows[-1][1] - instance.origin
    if draw.random() < 0.2:
        options["time_step"] = draw.choice([0.25, 0.7, 1])
        day += 2 * len(instance.stops)
    options["objective"] = {term: draw.choice([1, 1, 0.5, 3]) for term in terms}
    return LargeCase(kind, replace(instance, clock=None), options, day, has_jumps)


def _timeless(size, seed, draw):
    """A matrix without windows, and the length of its longest tour."""
    numbers = np.random.default_rng(seed)
    if draw.random() < 0.6:
        times = numbers.integers(1, 1000, (size, size)) / 10
    else:
        points = numbers.uniform(0, 100, (size, 2))
        times = np.hypot(*(points[:, None] - points).T).round(draw.choice([0, 6]))
    services = numbers.integers(0, draw.choice([1, 5]), size)
    stops = [tdtsp.Stop(f"s{k}", service=service) for k, service in enumerate(services)]
    instance = tdtsp.Instance(stops, times, end=draw.choice(["s0", "s0", "s0", "s1", None]))
    return instance, float(times.max(axis=1).sum() + services.sum())


def _visited(first):
    return list(dict.fromkeys(first.tour))


def _hours(first):
    """When a tour leaves the start, and when it finishes."""
    last = first.schedule[-1]
    return first.schedule[0].depart, last.arrive if last.end is None else last.end


def _pairs(first, count, draw):
    """Of stops in the tour's order, without the start."""
    names = _visited(first)[1:]
    places = (sorted(draw.sample(range(len(names)), 2)) for _ in range(count))
    return [(names[a], names[b]) for a, b in places]


def _add_optional(case, first, draw):
    instance, share = case.instance, draw.choice([0.1, 0.5, 1])
    visit = first.cost / len(instance.stops)

    def priced(stop):
        if stop.name in (instance.start, instance.end) or draw.random() > share:
            return stop
        return replace(stop, skip_cost=round(abs(visit) * draw.uniform(0, 3), 1))

    return case.changed(stops=list(map(priced, instance.stops)))


def _add_loads(case, first, draw):
    loads = dict.fromkeys(_visited(first), 0)
    for pickup, delivery in _pairs(first, draw.choice([2, 5, 10]), draw):
        size = draw.randint(1, 3)
        loads[pickup] += size
        loads[delivery] -= size
    stops = [replace(stop, load=loads[stop.name]) for stop in case.instance.stops]
    return case.changed(stops=stops, capacity=max(accumulate(loads.values())))


def _add_shift(case, first, draw):
    leaves, finishes = _hours(first)
    return case.changed(max_duration=(finishes - leaves) * draw.choice([0.9, 0.98, 1.001, 1.1]))


def _add_breaks(case, first, draw):
    leaves, finishes = _hours(first)
    count, breaks = draw.choice([1, 1, 2]), []
    part = (finishes - leaves) / count + 1
    for index in range(count):
        earliest = leaves + part * (index + draw.uniform(0.1, 0.5))
        breaks.append(tdtsp.Break(earliest, earliest + 0.3 * part, 0.03 * part))
    return replace(case.changed(breaks=breaks), day=case.day + 1.1 * (finishes - leaves + count))


def _add_precedences(case, first, draw):
    pairs = _pairs(first, draw.choice([1, 4, 10]), draw)
    return case.changed(precedences=[*case.instance.precedences, *pairs])


def _add_reject(case, first, draw):
    places = draw.sample(range(len(first.tour) - 2), draw.choice([1, 3, 8]))
    runs = tuple(tuple(first.tour[place : place + draw.choice([2, 3])]) for place in places)
    return case.with_options(reject=Forbidden(runs))


def _add_on_road(case, first, draw):
    case = case if case.instance.breaks else _add_breaks(case, first, draw)
    return case.changed(breaks=[replace(rest, on_road=True) for rest in case.instance.breaks])


def _add_after_leaving(case, first, draw):
    case = case if case.instance.breaks else _add_breaks(case, first, draw)
    leaves, _ = _hours(first)
    breaks = [
        tdtsp.Break(rest.earliest - leaves, rest.latest - leaves, rest.duration, rest.on_road, True)
        for rest in case.instance.breaks
    ]
    return case.changed(breaks=breaks)


def _add_goods(case, first, draw, trips=1):
    """Deliveries and pickups that the first tour can only just carry, in so many trips."""
    names = _visited(first)
    reloads = {names[len(names) * trip // trips] for trip in range(1, trips)}
    stops = [
        replace(
            stop,
            delivery=0.37 * draw.randint(0, 3),
            pickup=0.37 * draw.choice([0, 0, 1, 4]),
            reload=stop.name in reloads,
        )
        for stop in case.instance.stops
    ]
    roomy = replace(case.instance, stops=stops, capacity=1e6)
    return case.changed(stops=stops, capacity=max(on_board(roomy, names)))


def _free(case, first):
    return [name for name in _visited(first)[1:] if name != case.instance.end]


def _add_all_or_none(case, first, draw):
    names = draw.sample(_free(case, first), 12)
    visit = abs(first.cost) / len(case.instance.stops)
    stops = [
        replace(stop, skip_cost=round(visit * draw.uniform(0, 2), 1))
        if stop.name in names
        else stop
        for stop in case.instance.stops
    ]
    size = draw.choice([2, 3, 4])
    return case.changed(stops=stops, all_or_none=[names[k : k + size] for k in range(0, 12, size)])


def _add_one_of(case, first, draw):
    instance = case.instance
    tied = {name for pair in (*instance.precedences, *instance.all_or_none) for name in pair}
    tied |= {stop.name for stop in instance.stops if stop.load or stop.reload}
    names = [name for name in _free(case, first) if name not in tied]
    names, size = draw.sample(names, min(len(names), 12)), draw.choice([2, 3, 4])
    return case.changed(one_of=[names[k : k + size] for k in range(0, len(names), size)])


def _add_zones(case, first, draw):
    """Runs of the first tour, with a few stops left out that must then go elsewhere."""
    names, size = _visited(first)[1:], draw.choice([3, 5, 9])
    kept = [name for name in names if draw.random() < 0.95]
    return case.changed(zones=[kept[k : k + size] for k in range(0, len(kept), size)])


def _add_limits(case, first, draw):
    size, index = len(case.instance.stops), case.instance.index
    per_arc = np.random.default_rng(draw.getrandbits(32)).uniform(-2, 9, (size, size)).round(2)
    used = sum(per_arc[index(a), index(b)] for a, b in pairwise(first.tour))
    return case.changed(limits=[tdtsp.Limit(per_arc, used * draw.choice([0.8, 0.95, 1]))])


_ADD = {
    "optional": _add_optional,
    "loads": _add_loads,
    "shift": _add_shift,
    "breaks": _add_breaks,
    "precedences": _add_precedences,
    "reject": _add_reject,
    "on road": _add_on_road,
    "after leaving": _add_after_leaving,
    "deliveries": _add_goods,
    "reloads": partial(_add_goods, trips=3),
    "all_or_none": _add_all_or_none,
    "one_of": _add_one_of,
    "zones": _add_zones,
    "limits": _add_limits,
}
