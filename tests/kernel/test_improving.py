import math

from tdtsp.kernel import Limits
from tdtsp.kernel.tours import improve
from tests.support.networks import SLACK


def test_local_search_never_worsens_an_order(open_cases):
    improved = 0
    for case in open_cases:
        ranked = sorted(case.costs, key=case.costs.get)
        for order in ranked[:: len(ranked) // 4 + 1] + ranked[-1:]:
            for kicks, work in [(0, math.inf), (5, math.inf), (5, 1e-6)]:
                found = improve(case.network, Limits(), order, kicks, work, seed=1)
                assert case.costs.get(found, math.inf) <= case.costs[order] + SLACK, (case, order)
                assert found == improve(case.network, Limits(), order, kicks, work, seed=1), case
                improved += case.costs[found] < case.costs[order] - SLACK
    assert improved


def test_kicks_lead_out_of_local_optima(open_cases):
    def excess(kicks):
        total = 0
        for case in (case for case in open_cases if case.costs):
            worst = max(case.costs, key=case.costs.get)
            total += case.costs[improve(case.network, Limits(), worst, kicks, 1, 0)] - case.best
        return total

    assert excess(30) < excess(0)
