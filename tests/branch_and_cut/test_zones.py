"""The paths through a zone, and the branching on the order of zones."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tdtsp.kernel.separation import cheapest_paths
from tdtsp.search import ArcChoice, Node
from tests.branch_and_cut.test_audit import audit
from tests.support.audit import AuditCase


@pytest.mark.parametrize("count", [2, 3, 6])
def test_the_cheapest_paths_are_those_of_all_permutations(count):
    draw = np.random.default_rng(count)
    costs = np.where(draw.random((count, count)) < 0.2, math.inf, draw.normal(3, 4, (count, count)))
    expected = np.full((count, count), math.inf)
    for path in permutations(range(count)):
        ends = path[0], path[-1]
        expected[ends] = min(expected[ends], costs[path[:-1], path[1:]].sum())
    np.testing.assert_allclose(cheapest_paths(costs, Limits()), expected)


def zoned(seed):
    """Zones that overlap on the map, so that solutions are fractional within and between them."""
    draw = np.random.default_rng(seed)
    points = draw.uniform(0, 40, (8, 2))
    distances = np.hypot(*(points[:, None] - points).T) + draw.uniform(0, 4 * (seed % 2), (8, 8))
    stops = [tdtsp.Stop(str(k)) for k in range(8)]
    if seed % 4 == 3:
        stops[5] = replace(stops[5], skip_cost=12)
    zones = [["1", "2", "3", "4"], ["5", "6"]] if seed % 3 else [["1", "2", "3"], ["4", "5"]]
    return AuditCase(tdtsp.Instance(stops, 0.37 * distances, zones=zones), {})


def test_no_good_order_is_lost_to_paths_or_to_a_choice_between_zones(monkeypatch):
    decisions, child = [], Node.child
    monkeypatch.setattr(
        Node, "child", lambda node, *given: decisions.append(given[0]) or child(node, *given)
    )
    found = [audit(zoned(seed)) for seed in range(10)]
    assert any(stats.cuts_by_family.get("zones") for stats in found)
    assert any(choice.of_zones for choice in decisions)


@pytest.mark.parametrize("either_way", [False, True])
def test_every_order_is_in_the_part_that_says_so(either_way):
    case = zoned(3)
    network = case.network
    for tail, head in (1, 4), (0, 1), (4, network.nodes - 1), (6, 4):
        parts = [ArcChoice(tail, head, taken, 0.5, either_way, True) for taken in (False, True)]
        left = [choice.applied(network) for choice in parts]
        between = parts[0].edge.arcs(network.zone_of)
        if not either_way:
            between &= (network.zone_of == tail)[:, None]
        assert (left[0] != network.arcs).any()
        for order in case.best:
            arcs = order[:-1], order[1:]
            assert left[int(between[arcs].any())][arcs].all()
