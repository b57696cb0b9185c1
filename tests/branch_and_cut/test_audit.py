"""No cut, refinement, fixing, propagation or branch loses a tour below the cutoff.

The cutoff is held above the few best orders, which brute force lists. The tree must then come upon
every one of them, and until it has, no bound may pass that order's cost.
"""

import math
from itertools import permutations

import numpy as np
import pytest

import tdtsp
from tdtsp.branch_and_cut import BranchAndCut
from tdtsp.branch_and_cut.callbacks.blossoms import violated_blossoms
from tdtsp.branch_and_cut.model import Model
from tdtsp.kernel import Limits
from tdtsp.search import Search
from tests.support.networks import feasible_orders, network_of
from tests.support.random_instances import random_instance, random_options
from tests.support.rush_hours import rush_hours

AUDITED_ORDERS = 4
NOISE = 1e-7


class Audit(Search):
    """A search that keeps no incumbent, and ticks off the orders that it is offered."""

    def __init__(self, network):
        super().__init__(network.problem, Limits())
        self.start_on(network)
        costs = feasible_orders(network)
        best = sorted(costs, key=costs.get)[:AUDITED_ORDERS]
        self.missing = {order: costs[order] for order in best}
        self._cutoff = max(self.missing.values(), default=math.inf) + 100 * NOISE
        self._is_over = not best

    @property
    def cutoff(self):
        return self._cutoff

    @property
    def finished(self):
        return self._is_over

    def offer(self, order):
        self.missing.pop(tuple(order), None)
        self._is_over = not self.missing

    def raise_bound(self, bound):
        for order, cost in self.missing.items():
            assert bound <= cost + NOISE, f"the bound passed {order}"
            timing = self.network.schedule(order)
            assert timing is not None, f"fixing removed {order}"
            assert timing.cost <= cost + NOISE, f"fixing removed the best timing of {order}"


def audit(instance, options):
    """The statistics of an audited search, or None if tightening leaves nothing to search."""
    if (network := network_of(instance, **options)) is None:
        return None
    search = Audit(network)
    BranchAndCut(search).run()
    assert not search.missing
    return search.stats


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_no_good_order_is_lost_under_any_rule_or_objective(first):
    seeds = range(first, first + 20)
    found = [
        audit(random_instance(seed, size=6 + seed % 2), random_options(seed)) for seed in seeds
    ]
    assert sum(stats.refinements for stats in found if stats) > 0


@pytest.mark.parametrize("time_step", [None, 1])
@pytest.mark.parametrize("wait", [True, False])
@pytest.mark.parametrize("objective", ["cost", "makespan", "duration", "latency"])
def test_no_good_order_is_lost_where_times_swing(objective, wait, time_step):
    options = {"objective": objective, "wait": wait, "time_step": time_step}
    found = [audit(rush_hours(seed, 7), options) for seed in range(2)]
    assert sum(stats.cuts for stats in found) > 0


def two_towns(seed, stops=8):
    """Symmetric distances between points in two clusters, on which fractional solutions abound."""
    draw = np.random.default_rng(seed)
    points = draw.normal(0, 9, (stops, 2)) + 30 * (np.arange(stops) % 2)[:, None]
    distances = np.hypot(*(points[:, None] - points).T).round()
    return tdtsp.Instance([tdtsp.Stop(str(k)) for k in range(stops)], distances)


def test_no_good_order_is_lost_by_branching_on_both_directions_at_once(monkeypatch):
    asked, detour = [], Model.detour
    monkeypatch.setattr(Model, "detour", lambda model, arc: asked.append(arc) or detour(model, arc))
    for seed in range(8):
        audit(two_towns(seed), {})
    assert asked


def test_every_tour_meets_the_blossoms_that_a_flow_breaks():
    stops, found = 7, 0
    orders = np.array([(0, *middle, 0) for middle in permutations(range(1, stops))])
    for seed in range(40):
        # Two triangles at one half, joined by three paths: the smallest point of its kind.
        a, b, c, d, e, f, g = np.random.default_rng(seed).permutation(stops)
        both = np.zeros((stops, stops))
        both[[a, b, c, d, e, f], [b, c, a, e, f, d]] = 0.5
        both[[a, b, c, g], [d, e, g, f]] = 1
        both = (both + both.T) / 2
        flow = np.zeros((stops + 1, stops + 1))
        flow[:-1, 1:] = np.roll(both, -1, axis=1)
        for handle, teeth in violated_blossoms(flow):
            counted = handle[:, None] & handle
            counted[teeth[0], teeth[1]] = counted[teeth[1], teeth[0]] = True
            most = handle.sum() + teeth.shape[1] // 2
            assert counted[orders[:, :-1], orders[:, 1:]].sum(axis=1).max() <= most
            assert both[counted].sum() > most
            found += 1
    assert found >= 40
