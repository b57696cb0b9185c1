import itertools

import numpy as np
import pytest

from tdtsp.kernel.separation import infeasible_paths, subtour_cuts
from tests.support.networks import arcs_of, feasible_orders, network_of
from tests.support.rush_hours import rush_hours


def mixed_assignments(network):
    """Flows over the network's arcs that meet the degree rows, and little else."""
    draw, nodes = np.random.default_rng(0), network.nodes
    heads = np.array(list(itertools.permutations(range(1, nodes))))
    tails = np.arange(nodes - 1)
    heads = heads[arcs_of(network)[tails, heads].all(axis=1)]
    flows = np.zeros((30, nodes, nodes))
    for flow, share in itertools.product(flows, (0.7, 0.3)):
        flow[tails, draw.choice(heads)] += share
    return flows


@pytest.fixture(scope="module", params=[40, 60, 1000], ids="width {}".format)
def network(request):
    return network_of(rush_hours(0, 7, request.param))


def test_crossings_are_broken_by_the_flow_and_met_by_every_tour(network):
    orders, found = np.array(list(feasible_orders(network))), 0
    for flow in mixed_assignments(network):
        for tails, heads, *_ in subtour_cuts(network, flow):
            found += 1
            assert flow[np.ix_(tails, heads)].sum() < 0.99
            assert (tails[orders[:, :-1]] & heads[orders[:, 1:]]).any(axis=1).all()
    assert found


def test_no_plain_subtour_goes_unnoticed(network):
    inner = range(1, network.nodes - 1)
    sets = [list(chosen) for size in inner[1:] for chosen in itertools.combinations(inner, size)]
    flows = mixed_assignments(network)
    broken = [f for f in flows if any(f[np.ix_(s, s)].sum() > len(s) - 0.9 for s in sets)]
    assert broken
    assert all(subtour_cuts(network, flow) for flow in broken)


def test_paths_are_broken_by_the_flow_and_held_by_no_tour():
    network = network_of(rush_hours(0, 7, 40))
    held = {
        order[first:end]
        for order in feasible_orders(network)
        for first, end in itertools.combinations(range(network.nodes + 1), 2)
    }
    found = 0
    for flow in mixed_assignments(network):
        for path in infeasible_paths(network, flow):
            found += 1
            assert np.triu(flow[np.ix_(path, path)]).sum() > len(path) - 2
            assert path not in held
    assert found
