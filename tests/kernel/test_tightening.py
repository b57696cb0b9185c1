import itertools

import numpy as np
import pytest

from tdtsp.kernel import Limits
from tdtsp.problem import Arc, Arcs, Instance, Stop
from tests.support.networks import arcs_of, feasible_orders, network_of
from tests.support.small_cases import assert_keeps


def test_keeps_every_order_below_the_cutoff_at_its_cost(cases):
    bitten = 0
    for case in cases:
        for cutoff in case.cutoffs():
            network = case.compiled.tightened(Limits(), cutoff=cutoff)
            assert_keeps(case, network, case.below(cutoff))
            bitten += network is not None and network.span < case.network.span
    assert bitten


def test_keeps_just_the_orders_over_the_arcs_allowed(open_cases):
    emptied = kept = 0
    for seed, case in enumerate(open_cases):
        allowed = np.random.default_rng(seed).random(arcs_of(case.network).shape) < 0.7
        network = case.network.tightened(Limits(), allowed)
        orders = {o: cost for o, cost in case.costs.items() if allowed[o[:-1], o[1:]].all()}
        assert_keeps(case, network, orders)
        assert network is None or not (arcs_of(network) & ~allowed).any(), case
        emptied += network is None
        kept += len(orders)
    assert emptied
    assert kept


def test_the_precedences_and_windows_found_hold_for_every_order(open_cases):
    found = 0
    for case in open_cases:
        tables, slack = case.network.tables, 4 * case.network.tolerance
        found += (tables.precedes & ~case.compiled.tables.precedes).sum()
        for order in case.costs:
            assert not np.tril(tables.precedes[np.ix_(order, order)]).any(), (case, order)
            departures = case.compiled.schedule(order).departures
            assert (tables.earliest[list(order)] - slack <= departures).all(), (case, order)
            assert (departures <= tables.latest[list(order)] + slack).all(), (case, order)
    assert found


def test_a_path_is_called_infeasible_only_if_no_order_holds_it(open_cases):
    refused = 0
    for case in open_cases:
        nodes, arcs = case.network.nodes, arcs_of(case.network)
        ends = list(itertools.combinations(range(nodes + 1), 2))
        held = {order[first:end] for order in case.costs for first, end in ends}
        for path in itertools.permutations(range(nodes), 4):
            if arcs[path[:-1], path[1:]].all() and (part := case.network.infeasible_part(path)):
                assert part not in held, (case, path)
                refused += 1
    assert refused


@pytest.mark.parametrize("steepness", [1, 2, 5])
def test_a_cut_on_a_steep_road_lets_no_one_past_a_closure(steepness):
    """By x and y, a is left at 4, and b is reached just as its road closes."""
    lengths = {"sx": 1, "sy": 1, "sa": 1, "xy": 1, "xa": 1, "ya": 2, "cs": 1, "cx": 50, "xs": 50}
    plain = [Arc(*ends, [0], [length]) for ends, length in lengths.items()]
    times = [Arc("a", "b", [0, 10], [0, 10 * steepness]), Arc("b", "c", [0], [1])]
    tolls = [Arc("a", "b", [0], [1]), Arc("b", "c", [0, 4 + 4 * steepness], [1, None])]
    stops = [Stop("s", [(0, 200)]), *map(Stop, "xyabc")]
    network = network_of(
        Instance(stops, Arcs(plain + times, "linear"), Arcs(plain + tolls, "step"))
    )
    assert ["".join(network.problem.tour(order)) for order in feasible_orders(network)] == [
        "syabcxs"
    ]
