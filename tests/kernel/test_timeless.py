"""Networks in which time plays no part, and their copies that count stops instead."""

from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tests.support.networks import compiled, feasible_orders
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import keeping_windows


def unhurried(seed):
    """Constant times and few windows, with whatever other rules the seed brings."""
    draw, instance = np.random.default_rng(seed), random_instance(seed, size=6, profile="matrix")
    instance = keeping_windows(instance, [stop.name for stop in instance.stops[: seed % 4 // 2]])
    plain = [tdtsp.Stop(stop.name, stop.windows, stop.service) for stop in instance.stops]
    stops = [draw.choice(both, p=[0.9, 0.1]) for both in zip(plain, instance.stops, strict=True)]
    return replace(instance, stops=stops, cost=instance.cost if seed % 5 == 0 else None)


def test_counting_stops_changes_the_cost_of_no_order():
    timeless = 0
    for seed in range(300):
        network = compiled(unhurried(seed), **random_options(seed))
        if network.is_timeless and (tight := network.tightened(Limits())):
            counted = tight.counting_stops().tightened(Limits())
            found = {} if counted is None else feasible_orders(counted)
            assert found == pytest.approx(feasible_orders(network)), seed
            timeless += 1
    assert 30 < timeless < 270


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration", "latency"])
def test_a_plain_matrix_is_timeless_unless_latency_counts_or_a_shift_binds(objective):
    stops, minutes = [tdtsp.Stop(name, service=2) for name in "abcd"], 5 * (1 - np.eye(4))
    plain = compiled(tdtsp.Instance(stops, minutes), objective=objective)
    assert plain.is_timeless == (objective != "latency")
    stops[0] = tdtsp.Stop("a", [(0, 20)])
    assert not compiled(tdtsp.Instance(stops, minutes), objective=objective).is_timeless


def test_a_first_trip_of_no_time_leaves_a_matrix_timeless():
    minutes = 5 * (1 - np.eye(4))
    minutes[0] = 0
    network = compiled(tdtsp.Instance([tdtsp.Stop(name) for name in "abcd"], minutes))
    assert network.is_timeless
    counted = network.tightened(Limits()).counting_stops().tightened(Limits())
    assert feasible_orders(counted) == pytest.approx(feasible_orders(network))
