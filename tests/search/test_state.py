import math

import pytest

from tdtsp.kernel import Limits
from tdtsp.search import Search
from tests.support.networks import SLACK
from tests.support.small_cases import FAMILIES, cases_of


def feasible(family):
    return [case for case in cases_of(family) if case.costs]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_cutoff_and_a_rounded_bound_hide_no_cheaper_order(family):
    rounded = 0
    for case in feasible(family):
        search = Search.on(case.network, Limits())
        search.raise_bound(case.best - 1e-3)
        rounded += search.bound > max(case.best - 1e-3, 0)
        search.raise_bound(case.best)
        assert search.bound <= case.best + SLACK, case
        by_cost = {cost: order for order, cost in case.costs.items()}
        for cost in sorted(by_cost)[:5][::-1]:
            if cost < search.cost - SLACK:
                assert cost < search.cutoff, case
                assert not search.finished, case
            search.offer(by_cost[cost])
        assert search.cost == pytest.approx(case.best, abs=SLACK), case
    assert rounded


def test_only_better_orders_are_kept_and_reported():
    case = max(feasible("wide"), key=lambda case: len(set(case.costs.values())))
    ranked, reported = sorted(case.costs, key=case.costs.get), []
    search = Search.on(
        case.network, Limits(), on_change=lambda search: reported.append(search.order)
    )
    for order in (ranked[-1], ranked[0], ranked[-1], ranked[0]):
        search.offer(order)
    assert reported == [ranked[-1], ranked[0]]


def test_a_proof_within_a_gap_claims_no_more_than_the_cutoff():
    case = max(feasible("wide"), key=lambda case: case.best)
    search = Search.on(case.network, Limits(), gap=0.25)
    search.offer(max(case.costs, key=case.costs.get))
    search.shrink(None)
    assert search.finished
    assert 0.75 * search.cost <= search.bound < 0.8 * search.cost


def test_no_network_and_no_tour_is_infeasibility():
    search = Search.on(feasible("wide")[0].network, Limits())
    assert not search.finished
    search.shrink(None)
    assert (search.finished, search.order, search.bound) == (True, None, math.inf)
