"""Seeded networks so small that every order's exact cost is known.

TDTSP_TEST_SEEDS=100:600 runs the tests that use them on other seeds, and more of them.
"""

import math
import os
import random
from dataclasses import dataclass, field, replace
from functools import cache

from tdtsp.kernel import Limits, Network, Order
from tdtsp.problem import Instance
from tests.support.crowded_instances import crowded_instance
from tests.support.networks import SLACK, compiled, feasible_orders
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import keeping_windows, retimed

SEEDS = range(*map(int, os.environ.get("TDTSP_TEST_SEEDS", "0:24").split(":")))


def _mixed(seed):
    return random_instance(seed, size=8 if seed % 8 == 0 else 7)


def _wide(seed):
    instance = random_instance(seed + 10_000, size=7)
    return keeping_windows(instance, [stop.name for stop in instance.stops[: seed % 3]])


def _round(seed):
    """Integer data without jumps, which have a quantum of time and one of cost."""
    instance = random_instance(seed + 20_000, size=7, integer=True, profile="matrix")
    instance = keeping_windows(instance, [stop.name for stop in instance.stops[: 2 + seed % 5]])
    return retimed(replace(instance, cost=None), [1, 0.1, 3][seed % 3], 0)


def _crowded(seed):
    instance = crowded_instance(seed, size=6)
    return keeping_windows(instance, [stop.name for stop in instance.stops[: 2 + seed % 4]])


def _brief(seed):
    """Jumps in a day so short that "just before" one is all but a round number."""
    instance = random_instance(seed + 30_000, size=6, integer=True, profile="slices")
    return retimed(replace(instance, cost=None), 0.01, 0)


# Each family's instances, and the unit in which their times are round.
FAMILIES = {
    "mixed": (_mixed, 1),
    "wide": (_wide, 1),
    "round": (_round, 1),
    "crowded": (_crowded, 1),
    "brief": (_brief, 0.01),
}


@dataclass
class Case:
    """A problem, and the cost of each feasible order on its network before any tightening."""

    name: str
    instance: Instance = field(repr=False)
    options: dict
    unit: float = field(repr=False)  # of network time
    compiled: Network = field(repr=False)
    network: Network | None = field(repr=False)  # tightened
    costs: dict[Order, float] = field(repr=False)
    slack: float = field(default=SLACK, repr=False)

    @property
    def best(self):
        return min(self.costs.values(), default=math.inf)

    def cutoffs(self):
        """One that only the best orders meet, one that several do, and none."""
        ranked = sorted(self.costs.values())
        chosen = [ranked[0], ranked[len(ranked) // 10]] if ranked else []
        return [*(cost + 3 * self.slack for cost in chosen), math.inf]

    def below(self, cutoff):
        return {order: cost for order, cost in self.costs.items() if cost < cutoff - self.slack}

    def draw(self):
        return random.Random(self.name)


@cache
def cases_of(family):
    (make, unit), cases = FAMILIES[family], []
    for seed in SEEDS:
        instance, options = make(seed), random_options(seed + 1000 * len(family))
        if "time_step" in options:
            options["time_step"] *= unit
        whole = compiled(instance, **options)
        networks = whole, whole.tightened(Limits())
        round_time = 1 if whole.grid else unit
        costs = feasible_orders(whole)
        cases.append(Case(f"{family} {seed}", instance, options, round_time, *networks, costs))
    return cases


def open_cases_of(family):
    """Those that tightening alone does not prove infeasible."""
    return [case for case in cases_of(family) if case.network is not None]


def assert_keeps(case, network, kept):
    """The network holds these orders at their costs, and makes no order cheaper than it is."""
    found = {} if network is None else feasible_orders(network)
    for order, cost in kept.items():
        assert found.get(order, math.inf) <= cost + case.slack, (case, order)
    for order, cost in found.items():
        assert cost >= case.costs.get(order, math.inf) - case.slack, (case, order)
