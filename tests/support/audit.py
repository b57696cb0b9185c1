"""An audit of an exact method: no cut, fixing, propagation or branch may lose a good order.

`audit_case` draws a small problem under any rule and in odd units, and `best_orders` lists its few
best orders by brute force. `Audit` is a search whose cutoff stays above them, and in which no tour
search takes part. The method must come upon every one, and until it has, no bound may pass it.
"""

import math
import random
from dataclasses import dataclass, field, replace
from functools import cached_property

from tdtsp.kernel import Limits
from tdtsp.problem import Instance, Stop
from tdtsp.search import Search
from tests.support.more_rules import MORE_RULES, lifted, more_rules_of, with_more_rules
from tests.support.networks import compiled, feasible_orders
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import RULES, rules_of, with_rules
from tests.support.transform import retimed

AUDITED_ORDERS = 4
NOISE = 1e-7  # of a cost, in units in which a trip takes about 5
UNITS = (1e-4, 1 / 60, 0.037, 1, 7.3, 3600)
OPTIONS = ("fixed start", "no waiting", "grid")
ALL_RULES = (*RULES, "precedences", *OPTIONS)


def best_orders(network, count=AUDITED_ORDERS):
    """The cheapest orders with their costs, those that leave out optional stops among them."""
    costs = feasible_orders(network)
    return {order: costs[order] for order in sorted(costs, key=costs.get)[:count]}


@dataclass
class AuditCase:
    """A problem. `unit` is what its times and costs have been multiplied by."""

    instance: Instance = field(repr=False)
    options: dict
    unit: float = 1.0
    seed: int | None = None

    @cached_property
    def whole(self):
        """On the problem's own clock, and not tightened."""
        return compiled(self.instance, **self.options)

    @cached_property
    def network(self):
        """As a solve searches it, so counting stops if it is timeless; None if it has no tour."""
        tight = self.whole.tightened(Limits())
        return tight.counting_stops().tightened(Limits()) if tight and tight.is_timeless else tight

    @cached_property
    def best(self):
        return best_orders(self.whole)

    @property
    def rules(self):
        """Those of `ALL_RULES` and `MORE_RULES` that it has."""
        has = {
            "precedences": self.instance.precedences,
            "fixed start": self.options.get("fixed_start"),
            "no waiting": not self.options.get("wait", True),
            "grid": self.options.get("time_step"),
        }
        return [
            *rules_of(self.instance),
            *more_rules_of(self.instance),
            *(rule for rule in has if has[rule]),
        ]

    def is_changed_by(self, rule):
        """Whether the best orders would cost something else without the rule."""
        instance = self.instance
        changes = {
            "optional": {"stops": [replace(stop, skip_cost=None) for stop in instance.stops]},
            "loads": {"capacity": None},
            "shift": {"max_duration": None},
            "breaks": {"breaks": ()},
            "precedences": {"precedences": ()},
            "fixed start": {"fixed_start": False},
            "no waiting": {"wait": True},
            "grid": {"time_step": None},
        }.get(rule)
        if rule in MORE_RULES:
            without = AuditCase(lifted(instance, rule), self.options)
        elif rule in OPTIONS:
            without = AuditCase(instance, self.options | changes)
        else:
            without = AuditCase(replace(instance, **changes), self.options)
        own, other = (
            [cost + case.whole.problem.clock_offset for cost in case.best.values()]
            for case in (self, without)
        )
        gaps = (abs(a - b) for a, b in zip(own, other, strict=True))
        return len(own) != len(other) or any(gap > 1e-3 * self.unit for gap in gaps)


def audit_case(seed, *, timeless=False, more=False):
    """Six stops. Each rule of a real day comes in turn, now and then with a second one.

    If `timeless`, travel times are constant and there are no windows, so that a solve counts stops
    unless a rule forbids it. With `more`, it is each of `MORE_RULES` that comes in turn.
    """
    draw, options = random.Random(f"audit {seed}"), random_options(seed)
    instance = random_instance(seed, size=6, integer=True, profile="matrix" if timeless else None)
    if timeless:
        stops = [Stop(stop.name, service=stop.service) for stop in instance.stops]
        instance = replace(instance, stops=stops, cost=None)
        options["objective"] = draw.choice(["cost", "travel_time", "makespan", "duration"])
    rules = {RULES[seed % len(RULES)], *draw.sample(RULES, draw.random() < 0.3)}
    if more:
        rules = {MORE_RULES[seed % len(MORE_RULES)], *draw.sample(MORE_RULES, draw.random() < 0.3)}
        rules.update(draw.sample(RULES, draw.random() < 0.3))
    instance, options = (with_more_rules if more else with_rules)(instance, options, seed, rules)
    if timeless and "shift" in rules and seed % 3:  # a shift that only seems to bind
        instance, options = replace(instance, max_duration=100), options | {"fixed_start": True}
    unit = draw.choice(UNITS)
    if "time_step" in options:
        options["time_step"] *= unit
    shift = draw.choice([0, 0, 11 * unit])
    return AuditCase(retimed(instance, unit, shift), options, unit, seed)


class Audit(Search):
    """A search that keeps no incumbent, and ticks off the orders that it is offered."""

    def __init__(self, case):
        super().__init__(case.whole.problem, Limits())
        self.case, self.missing = case, dict(case.best)
        self._noise = NOISE * case.unit
        self._cutoff = max(self.missing.values(), default=math.inf) + 100 * self._noise
        self.start_on(case.network)

    @property
    def cutoff(self):
        return self._cutoff

    @property
    def finished(self):
        return not self.missing

    def offer(self, order, **_):
        self.missing.pop(tuple(order), None)

    def raise_bound(self, bound, by=None):
        for order, cost in self.missing.items():
            most = cost + self._noise
            assert bound <= most, f"the bound passed {order} in {self.case}"
            timing = self.network.schedule(order)
            assert timing is not None, f"fixing removed {order} in {self.case}"
            assert timing.cost <= most, f"fixing removed the best timing of {order} in {self.case}"
