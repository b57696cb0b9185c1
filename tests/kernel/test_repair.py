"""The search for a first order that is on time by its earliest arrivals."""

import math
from itertools import pairwise

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits
from tdtsp.kernel.tours import repair
from tests.support.networks import network_of

LITTLE_WORK = 1e-3


def is_on_time(network, order):
    time = network.tables.earliest[0]
    for tail, head in pairwise(order):
        onward = network.underestimate(tail, head, time, math.inf)
        if onward.cost == math.inf:
            return False
        time = onward.soonest
    return True


def assert_repaired(network, order):
    assert sorted(order) == list(range(network.nodes))
    assert not np.tril(network.tables.precedes[np.ix_(order, order)]).any()
    assert is_on_time(network, order)


def overbooked(stops):
    """Visits of a minute, a minute apart, in a window that holds all but one of them."""
    window = [(1, 2 * stops - 2)]
    visits = [tdtsp.Stop(str(k), window, service=1) for k in range(stops)]
    return tdtsp.Instance([tdtsp.Stop("depot"), *visits], 1 - np.eye(stops + 1))


def test_an_order_is_on_time_and_a_seed_fixes_it(open_cases):
    found = 0
    for case in open_cases:
        for seed in range(3):
            order = repair(case.network, Limits(), LITTLE_WORK, seed)
            assert order == repair(case.network, Limits(), LITTLE_WORK, seed), case
            if order is not None:
                found += 1
                assert_repaired(case.network, order)
                assert order in case.costs or not case.network.waiting, case
    assert found


def test_an_order_is_found_for_every_small_network_that_has_a_tour(open_cases):
    missed = [c for c in open_cases if c.costs and repair(c.network, Limits(), 0.1, 0) is None]
    assert not missed


@pytest.mark.parametrize("time_step", [None, 0.01])
@pytest.mark.parametrize(("stops", "seed"), [(30, 0), (30, 1), (70, 2), (130, 3)])
def test_a_tour_is_found_where_the_order_by_windows_is_late(stops, seed, time_step):
    network = network_of(tdtsp.generate(stops, periods=3, seed=seed), time_step=time_step)
    assert repair(network, Limits(), 0, seed) is None  # with no work, that order is all it tries
    order = repair(network, Limits(), 1, seed)
    assert_repaired(network, order)
    assert network.schedule(order) is not None


@pytest.mark.parametrize("stops", [5, 12])
def test_no_order_is_found_where_none_exists(stops):
    network = network_of(overbooked(stops))
    assert [repair(network, Limits(), LITTLE_WORK, seed) for seed in range(5)] == [None] * 5


def test_the_deadline_ends_a_search_in_vain():
    with pytest.raises(LimitReached, match="time_limit"):
        repair(network_of(overbooked(12)), Limits(deadline=0), math.inf, 0)
