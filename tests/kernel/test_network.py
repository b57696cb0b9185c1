"""What a network says of its arcs and orders, against each order's timing and the oracle."""

import math

import numpy as np
import pytest

from tests.support.exhaustive import TOLERANCE, best_cost, is_exact
from tests.support.networks import SLACK, arcs_of
from tests.support.small_cases import cases_of


@pytest.mark.parametrize("family", ["mixed", "wide", "round", "crowded"])
def test_the_cheapest_order_costs_what_the_oracle_says(family):
    exact = [case for case in cases_of(family) if is_exact(case.instance, **case.options)]
    assert exact
    for case in exact[:6]:
        expected = best_cost(case.instance, **case.options)
        found = case.best + case.compiled.problem.clock_offset
        assert found == pytest.approx(math.inf if expected is None else expected, abs=TOLERANCE)


def test_underestimates_around_a_timing_add_up_to_no_more_than_its_cost(open_cases):
    loose = 0
    for case in open_cases:
        network = case.network
        for order, cost in list(case.costs.items())[:20]:
            tails, heads, times = order[:-1], order[1:], network.schedule(order).departures
            at, near, anywhere = (
                network.underestimate(tails, heads, times[:-1] - reach, times[:-1] + reach)
                for reach in (0, 2 * case.unit, math.inf)
            )
            assert at.cost.sum() == pytest.approx(cost, abs=SLACK), (case, order)
            assert (anywhere.cost <= near.cost + SLACK).all(), (case, order)
            assert (near.cost <= at.cost + SLACK).all(), (case, order)
            assert (near.soonest <= times[1:] + SLACK).all(), (case, order)
            assert anywhere.cost == pytest.approx(network.tables.least_cost[tails, heads])
            assert network.tables.least_unfolded[tails, heads].sum() <= cost + SLACK, (case, order)
            loose += near.cost.sum() < cost - SLACK
    assert loose


def test_no_departure_after_the_last_is_ready_in_time(open_cases):
    inside = 0
    for case in open_cases:
        network, (tails, heads) = case.network, np.nonzero(arcs_of(case.network))
        whole = network.underestimate(tails, heads, -math.inf, math.inf)
        deadlines = (whole.soonest + whole.latest_ready) / 2
        last = network.last_departures(tails, heads, deadlines)
        at = network.underestimate(tails, heads, last, last)
        after = network.underestimate(tails, heads, last + 1e-3 * case.unit, math.inf)
        assert (at.soonest <= deadlines + SLACK).all(), case
        assert (after.soonest > deadlines).all(), case
        inside += (last < whole.last).sum()
    assert inside


def test_every_cost_is_a_multiple_of_the_quantum(cases):
    rounded = [case for case in cases if case.compiled.cost_quantum and case.costs]
    assert rounded
    for case in rounded:
        multiples = np.array(list(case.costs.values())) / case.compiled.cost_quantum
        assert multiples == pytest.approx(multiples.round(), abs=1e-4), case
