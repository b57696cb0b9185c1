"""Mix optional stops, loads, a longest shift and breaks into an instance, so that they bind."""

import random
from dataclasses import replace

import numpy as np

from tdtsp.problem import Break
from tests.support.exhaustive import TOLERANCE, best_cost, is_exact
from tests.support.random_instances import random_instance, random_options

RULES = ("optional", "loads", "shift", "breaks")


def ruled_case(seed, rules=None, *, grid=None, **kind):
    """A `random_instance` of this kind and `random_options`, with rules."""
    return with_rules(random_instance(seed, **kind), random_options(seed, grid=grid), seed, rules)


def with_rules(instance, options, seed, rules=None):
    """Return the instance with some of `RULES`, by default any mix, and options that allow them.

    Integer times stay integers, so the oracle stays as exact as it was.
    """
    draw = RuleDraw(instance, seed)
    rules = rules or draw.sample(RULES, draw.choice([1, 1, 1, 2, 2, 3, 4]))
    if "breaks" in rules:
        options = options | {"wait": True}
    timing = {key: options[key] for key in options.keys() & {"wait", "fixed_start", "time_step"}}
    judged = timing | {"objective": options.get("objective", "cost")}
    if "loads" in rules:
        instance = binding(instance, judged, draw.loads)
    if "breaks" in rules:
        finish = least_cost(instance, timing | {"objective": "makespan"})
        instance = binding(instance, judged, lambda plain: draw.breaks(plain, finish))
    if "shift" in rules:
        shortest = least_cost(instance, timing | {"objective": "duration"})
        instance = draw.shift(instance, shortest, may_skip="optional" in rules)
    if "optional" in rules:
        instance = draw.optional(instance)
    return instance, options


def rules_of(instance):
    """Those of `RULES` that an instance has."""
    has = {
        "optional": any(stop.skip_cost is not None for stop in instance.stops),
        "loads": instance.capacity is not None,
        "shift": instance.max_duration is not None,
        "breaks": bool(instance.breaks),
    }
    return [rule for rule in RULES if has[rule]]


def binding(instance, options, add_rule):
    """The first of a few draws that has a tour, but a dearer one; or else the last."""
    before = least_cost(instance, options)
    for _ in range(4):
        ruled = add_rule(instance)
        if before is None or (least_cost(ruled, options) or before) > before + TOLERANCE:
            break
    return ruled


def least_cost(instance, options):
    """The least cost, or None; only roughly where the oracle is not exact."""
    coarse = {} if is_exact(instance, **options) else {"time_step": 0.5}
    return best_cost(instance, **options | coarse)


class RuleDraw(random.Random):
    def __init__(self, instance, seed):
        super().__init__(f"rules {seed}")
        self.decimals = 0 if is_exact(instance) else self.choice([0, 1, 2, 6])

    def number(self, least, most):
        return round(self.uniform(least, most), self.decimals)

    def optional(self, instance):
        """Skip costs of about a visit's worth; with latency, that may include the origin."""
        share = self.choice([0.3, 0.6, 1])
        free = [s.name for s in instance.stops if s.name not in (instance.start, instance.end)]
        names = [name for name in free if self.random() < share] or free[:1]
        most, base = self.choice([5, 15, 40, 200]), self.choice([0, 0, max(instance.origin, 0)])

        def price(stop):
            cost = self.choice([0, *(base + self.number(0, most) for _ in range(7))])
            return replace(stop, skip_cost=cost) if stop.name in names else stop

        pairs = list(instance.precedences)
        if names and len(instance.stops) > 2 and self.random() < 0.3:
            name = self.choice(names)
            other = self.choice([s.name for s in instance.stops if s.name != name])
            is_first = other != instance.start and self.random() < 0.7
            pairs.append((name, other) if is_first else (other, name))
        return replace(instance, stops=map(price, instance.stops), precedences=pairs)

    def rough_order(self, instance):
        """The names, roughly in the order of the windows."""

        def rank(stop):
            opens = stop.windows[0][0] if stop.windows else instance.origin
            return stop.name != instance.start, stop.name == instance.end, opens + self.gauss(0, 3)

        return [stop.name for stop in sorted(instance.stops, key=rank)]

    def loads(self, instance):
        """Loads that one `rough_order` can only just carry."""
        order = self.rough_order(instance)
        measures, unit = self.choice([0, 0, 0, 1, 2, 3]), self.choice([1, 1, 0.1, 0.37])
        held = np.zeros((len(order) + 1, measures or 1))
        for row in range(1, len(held)):
            same = self.random() < 0.15
            held[row] = held[row - 1] if same else self.choices([0, 0, 1, 2, 3, 5], k=measures or 1)
        capacity = np.maximum(held.max(axis=0) + self.choice([0, 0, 0, 0, 0, 1, 2, -1]), 0)

        def amount(values):
            values = np.round(values * unit, 2).tolist()
            return values if measures else values[0]

        gains = dict(zip(order, np.diff(held, axis=0), strict=True))
        stops = [
            replace(stop, load=amount(gains[stop.name]) if gains[stop.name].any() else 0)
            for stop in instance.stops
        ]
        return replace(instance, stops=stops, capacity=amount(capacity))

    def breaks(self, instance, finish):
        """Breaks within the shortest day, and now and then before or after it."""
        day = 4 * len(instance.stops) if finish is None else finish - instance.origin + 2
        count, breaks = self.choice([1, 1, 2, 2, 3]), []
        free = instance.origin - (self.number(0, 8) if self.random() < 0.15 else 0)
        for _ in range(count):
            earliest = free + self.choice([0, *(self.number(0, day / count) for _ in range(4))])
            latest = earliest + self.choice([0, *(self.number(1, 9) for _ in range(5))])
            breaks.append(Break(earliest, latest, self.number(1, self.choice([2, 4, 7]))))
            free = latest + breaks[-1].duration
        return replace(instance, breaks=breaks)

    def shift(self, instance, shortest, may_skip):
        """A shift about as long as the shortest, or shorter if stops can be left out."""
        if shortest is None:
            shortest = 5 * len(instance.stops)
        spare = self.choice([0, 0, 0, 1, self.number(0, 3), self.number(0, 8), -1])
        if may_skip and self.random() < 0.5:
            spare = -self.number(0, shortest / 2)
        return replace(instance, max_duration=max(round(shortest, self.decimals) + spare, 0))
