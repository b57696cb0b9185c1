"""Mix breaks on the road, deliveries, reloads, groups, zones and limits in, so that they bind.

They are drawn apart from `random_rules.RULES`, whose seeded instances so stay what they are.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tdtsp.problem import Break, InputError, Limit
from tdtsp.problem.along import goods_along
from tests.support.exhaustive import TOLERANCE, best_cost
from tests.support.random_rules import RULES, RuleDraw, least_cost, with_rules

MORE_RULES = (
    "on road",
    "after leaving",
    "deliveries",
    "reloads",
    "all_or_none",
    "one_of",
    "zones",
    "limits",
)
_ATTEMPTS = 3


def with_more_rules(instance, options, seed, rules=None):
    """Return the instance with these of `MORE_RULES` and `RULES`, and options that allow them.

    By default any mix. Integer times stay integers, so the oracle stays as exact as it was.
    """
    draw = _Draw(instance, f"more {seed}")
    rules = rules or [
        *draw.sample(MORE_RULES, draw.choice([1, 1, 1, 2, 2, 3, 4])),
        *draw.sample(RULES, draw.choice([0, 0, 1, 1, 2])),
    ]
    if {"on road", "after leaving"} & set(rules):
        options = options | {"wait": True}
    if earlier := [rule for rule in RULES if rule in rules]:
        instance, options = with_rules(instance, options, seed, earlier)
    timing = {key: options[key] for key in options.keys() & {"wait", "fixed_start", "time_step"}}
    judged = timing | {"objective": options.get("objective", "cost")}
    # The breaks come last, since they slow the oracle.
    for rule in (rule for rule in reversed(MORE_RULES) if rule in rules):
        if rule == "deliveries" and "reloads" in rules:
            continue
        if rule == "on road" and "after leaving" in rules:
            instance = draw.on_road(instance)
        else:
            instance = _telling(instance, judged, rule, getattr(draw, rule.replace(" ", "_")))
    return instance, options


def more_rules_of(instance):
    """Those of `MORE_RULES` that an instance has."""
    has_goods = instance.capacity is not None
    has = {
        "on road": any(rest.on_road for rest in instance.breaks),
        "after leaving": any(rest.after_leaving for rest in instance.breaks),
        "deliveries": has_goods and any(stop.delivery or stop.pickup for stop in instance.stops),
        "reloads": has_goods and any(stop.reload for stop in instance.stops),
    }
    return [rule for rule in MORE_RULES if (has[rule] if rule in has else getattr(instance, rule))]


def lifted(instance, rule):
    """The instance without one of `MORE_RULES`, and otherwise as like it as can be."""
    if rule == "on road":
        kept = []
        for rest in instance.breaks:
            with suppress(InputError):  # it overlaps one that is kept
                kept = replace(instance, breaks=[*kept, replace(rest, on_road=False)]).breaks
        return replace(instance, breaks=kept)
    if rule == "after leaving":
        zero = instance.origin
        breaks = [
            Break(zero + rest.earliest, zero + rest.latest, rest.duration, rest.on_road)
            for rest in instance.breaks
        ]
        return replace(instance, breaks=breaks)
    if rule in ("deliveries", "reloads"):
        plain = {"reload": False} if rule == "reloads" else {"delivery": 0, "pickup": 0}
        return replace(instance, stops=[replace(stop, **plain) for stop in instance.stops])
    return replace(instance, **{rule: ()})


def changed_by(instance, options, best):
    """Those of `MORE_RULES` without which the oracle's answer would not be `best`."""
    return [
        rule
        for rule in more_rules_of(instance)
        if _differ(best, best_cost(lifted(instance, rule), **options))
    ]


def _differ(cost, other):
    return (cost is None) != (other is None) or abs((cost or 0) - (other or 0)) > TOLERANCE


def _telling(instance, options, rule, add_rule):
    """The first of a few draws that has a tour and needs the rule; or else one that has a tour."""
    fallback = None
    for _ in range(_ATTEMPTS):
        ruled = add_rule(instance)
        if (cost := least_cost(ruled, options)) is not None:
            if _differ(cost, least_cost(lifted(ruled, rule), options)):
                return ruled
            fallback = fallback or ruled
    return fallback or ruled


class _Draw(RuleDraw):
    def unit(self):
        return self.choice([1, 1, 0.1, 0.37, 1e-3, 730.1])

    def free(self, instance):
        names = [s.name for s in instance.stops if s.name not in (instance.start, instance.end)]
        return self.sample(names, len(names))

    def parted(self, names):
        """One or two lists that share no name, mostly of two or three."""
        first = self.choice([1, 2, 2, 2, 3, 3, 4])
        lists = names[:first], names[first : first + self.choice([0, 2, 2, 3])]
        return [group for group in lists if group]

    def some_breaks(self, instance):
        return instance if instance.breaks else self.breaks(instance, None)

    def on_road(self, instance):
        """Narrow ranges, which fall into trips; now and then two that overlap, in either order."""
        breaks = [
            replace(rest, on_road=True, latest=self.choice([rest.earliest, rest.latest]))
            if position == 0 or self.random() < 0.7
            else rest
            for position, rest in enumerate(self.some_breaks(instance).breaks)
        ]
        if self.random() < 0.35:
            first, breaks = breaks[0], [replace(rest, on_road=True) for rest in breaks[:2]]
            earliest = first.earliest + self.number(0, 3)
            times = earliest, earliest + self.number(2, 14), self.number(1, 4)
            breaks[0] = replace(breaks[0], latest=first.latest + self.number(0, 8))
            breaks.insert(self.choice([0, 1]), Break(*times, True, first.after_leaving))
        return replace(instance, breaks=breaks)

    def after_leaving(self, instance):
        given = self.some_breaks(instance).breaks[:2]
        zero = min(given[0].earliest, instance.origin + self.number(0, 4))
        breaks = [
            Break(*(round(t - zero, 9) for t in (b.earliest, b.latest)), b.duration, False, True)
            for b in given
        ]
        with suppress(InputError):  # rounding may make two overlap that touched
            return replace(instance, breaks=breaks)
        return replace(instance, breaks=breaks[:1])

    def deliveries(self, instance, reloads=()):
        """Goods that one order, roughly that of the windows, can only just carry."""
        has_loads, unit = instance.capacity is not None, self.unit()
        shape = np.shape(instance.capacity) if has_loads else self.choice([(), (), (), (2,)])
        unit = min(unit, 1) if has_loads else unit

        def goods(stop):
            if (stop.name in reloads or stop.name == instance.start) and self.random() < 0.7:
                return 0
            sizes = self.choices([0, 0, 1, 2, 3, 5], k=int(np.prod(shape)))
            return (unit * np.reshape(sizes, shape)).tolist()

        def stocked(stop):
            stop = replace(stop, delivery=goods(stop), pickup=goods(stop))
            if stop.name not in reloads:
                return stop
            is_free = stop.name not in (instance.start, instance.end) and self.random() < 0.6
            price = self.choice([0, 0, 0, 3]) if is_free else stop.skip_cost
            return replace(stop, reload=True, skip_cost=price)

        roomy = replace(
            instance, stops=map(stocked, instance.stops), capacity=np.ones(shape).tolist()
        )
        held = min(
            (sum(goods_along(roomy, self.rough_order(roomy))).max(axis=0) for _ in range(3)),
            key=np.sum,
        )
        spare = self.choice([0, 0, 0, 0, 1, -1, -2 if instance.optional else 0])
        return replace(roomy, capacity=np.maximum(np.round(held + spare * unit, 9), 0).tolist())

    def reloads(self, instance):
        """Any stop may be one. Now and then two are alike in all but their names."""
        names = self.free(instance)[: self.choice([1, 1, 2])]
        if self.random() < 0.1:
            names.append(self.choice([instance.start, instance.end]))
        stocked = self.deliveries(instance, names)
        if len(names) == 2 and not {instance.start, instance.end} & set(names):
            return _with_twin(stocked, *names) if self.random() < 0.6 else stocked
        return stocked

    def all_or_none(self, instance):
        instance = instance if len(instance.optional) > 1 else self.optional(instance)
        names = self.free(instance)
        lists = self.parted(sorted(names, key=lambda name: name not in instance.optional))
        if names and self.random() < 0.25:  # lists may share stops, and hold the start
            lists.append({self.choice(instance.stops).name: 0, self.choice(names): 0}.keys())
        return replace(instance, all_or_none=lists)

    def one_of(self, instance):
        lists = self.parted(self.free(instance))
        prices = {name: self.number(0, 25) for group in lists for name in group}
        stops = [
            replace(stop, skip_cost=prices[stop.name])
            if stop.name in prices and self.random() < 0.2
            else stop
            for stop in instance.stops
        ]
        return replace(instance, stops=stops, one_of=lists)

    def zones(self, instance):
        names = [stop.name for stop in instance.stops if stop.name != instance.start]
        return replace(instance, zones=self.parted(self.sample(names, len(names))))

    def limits(self, instance):
        limits = [self.limit(instance) for _ in range(self.choice([1, 1, 1, 2]))]
        return replace(instance, limits=limits)

    def limit(self, instance):
        """A distance, a rule of any signs, a trip that must be made, or a most number of trips."""
        size, unit = len(instance.stops), self.unit()
        order = [instance.index(name) for name in self.rough_order(instance)]
        trips = list(pairwise(order + order[:1] * (instance.end == instance.start)))
        kind = self.choice(["distance", "signs", "trip", "count" if instance.optional else "signs"])
        if kind == "count":
            return Limit(np.full((size, size), unit), unit * self.randint(0, size - 1))
        if kind == "trip" and trips:
            per_arc = np.zeros((size, size))
            per_arc[self.choice(trips)] = -unit
            return Limit(per_arc, -unit)
        values = range(0 if kind == "distance" else -6, 10)
        per_arc = np.reshape(self.choices(values, k=size * size), (size, size))
        used = sum(per_arc[i, j] for i, j in trips if i != j)
        return Limit(unit * per_arc, unit * (used + self.choice([0, 0, 0, -1, -3, 2])))


def _with_twin(instance, name, twin):
    """Put one stop at another's place and give it the same fields, where the roads are matrices."""
    rows = [instance.index(name if stop.name == twin else stop.name) for stop in instance.stops]

    def moved(profile):
        keys = vars(profile).keys() & {"matrices", "matrix", "distances", "classes"}
        return replace(profile, **{k: getattr(profile, k)[..., rows, :][..., rows] for k in keys})

    return replace(
        instance,
        stops=[
            replace(instance.stops[row], name=stop.name)
            for row, stop in zip(rows, instance.stops, strict=True)
        ],
        travel_time=moved(instance.travel_time),
        cost=instance.cost and moved(instance.cost),
    )
