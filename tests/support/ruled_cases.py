"""Small cases under every rule and in odd units, and ones in which waiting never pays."""

import random
from dataclasses import replace
from functools import cache

import numpy as np

from tdtsp.problem import Slices
from tests.support import small_cases
from tests.support.audit import UNITS, AuditCase, audit_case
from tests.support.networks import SLACK, feasible_orders
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import with_rules
from tests.support.small_cases import SEEDS, Case
from tests.support.transform import keeping_windows, retimed


def rising_case(seed, size=6):
    """Travel times that never fall, in steps or in lines, and nothing that makes earliness dear."""
    draw, options = random.Random(f"rising {seed}"), random_options(seed) | {"wait": True}
    instance = random_instance(seed + 40_000, size=size, fifo=True, profile="slices")
    roads = instance.travel_time
    roads = Slices(roads.times, np.sort(roads.matrices, axis=0), roads.between)
    stops = [replace(stop, waiting_cost=0, early_cost=0) for stop in instance.stops]
    instance = replace(instance, stops=stops, travel_time=roads, cost=None)
    kept = draw.sample([stop.name for stop in stops], draw.randint(0, size - 2))
    instance = keeping_windows(instance, kept)
    if rules := draw.sample(["optional", "loads", "shift", "breaks"], draw.choice([0, 1, 1, 2])):
        instance, options = with_rules(instance, options, seed, rules)
    unit = draw.choice(UNITS)
    if "time_step" in options:
        options["time_step"] *= unit
    return AuditCase(retimed(instance, unit, 0), options, unit, seed)


def parcel_case(seed):
    """Parcels of odd sizes that go from one stop to another, in a vehicle that holds few."""
    draw, options = random.Random(f"parcels {seed}"), random_options(seed)
    instance = keeping_windows(random_instance(seed + 50_000, size=7, integer=True), [])
    stops = {stop.name: stop for stop in instance.stops}
    inner = [name for name in stops if name not in (instance.start, instance.end)]
    draw.shuffle(inner)
    pairs = list(zip(inner[::2], inner[1::2], strict=False))
    for pair in pairs:
        size, skip_cost = draw.choice([1, 1, 2, 0.7, 3.3]), draw.choice([None, None, None, 9])
        for name, load in zip(pair, (size, -size), strict=True):
            stops[name] = replace(stops[name], load=load, skip_cost=skip_cost)
    capacity = draw.choice([None, 3.3, 4, 4.3])
    instance = replace(instance, stops=stops.values(), precedences=pairs, capacity=capacity)
    unit = draw.choice(UNITS)
    if "time_step" in options:
        options["time_step"] *= unit
    return AuditCase(retimed(instance, unit, 0), options, unit, seed)


DRAWS = {
    "ruled": audit_case,
    "timeless": lambda seed: audit_case(seed, timeless=True),
    "rising": rising_case,
    "more": lambda seed: audit_case(seed, timeless=seed % 3 == 2, more=True),
    "parcels": parcel_case,
}
EVERY_FAMILY = (*small_cases.FAMILIES, *DRAWS)


@cache
def tour_cases_of(family):
    """Those of one of `EVERY_FAMILY` that have a tour."""
    if family in small_cases.FAMILIES:
        return [case for case in small_cases.cases_of(family) if case.costs]
    cases = []
    for drawn in map(DRAWS[family], SEEDS):
        if costs := feasible_orders(drawn.whole):
            network, name = drawn.network, f"{family} {drawn.seed}"
            problem = drawn.instance, drawn.options, 1 if network.grid else drawn.unit
            cases.append(Case(name, *problem, drawn.whole, network, costs, SLACK * drawn.unit))
    return cases
