"""An instance as the solvers see it, and the true costs of a network's orders."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np

from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.labels import label
from tdtsp.problem import Options
from tdtsp.search import Search

SLACK = 1e-5  # on costs: what the tolerance on times can add up to
WIDE = 10**6  # a beam that drops nothing


def compiled(instance, **options):
    return Network.compile(Problem(instance, Options(**options)), Limits())


def network_of(instance, **options):
    """The tightened network, or None if that proves there is no tour."""
    return compiled(instance, **options).tightened(Limits())


def search_of(instance, **options):
    """A new search, to which no heuristic has handed a tour."""
    return Search.on(network_of(instance, **options), Limits())


def arcs_of(network):
    return np.isfinite(network.tables.least_cost)


def cost_on(network, order):
    timing = None if network is None else network.schedule(order)
    return math.inf if timing is None else timing.cost


def feasible_orders(network):
    """By brute force: the cost of each order that has a timing, with or without optional nodes."""
    optional, costs = np.flatnonzero(network.optional), {}
    for count in range(len(optional) + 1):
        for skipped in combinations(optional, count):
            visited = np.delete(np.arange(network.nodes), skipped)
            orders = visited[_all_orders(len(visited))]
            orders = orders[network.roads[orders[:, :-1], orders[:, 1:]].all(axis=1)]
            costs |= {order: cost_on(network, order) for order in map(tuple, orders.tolist())}
    return {order: cost for order, cost in costs.items() if cost < math.inf}


def best_of(network):
    """The optimum by plain labelling, for networks too large for brute force."""
    found = label(network, Limits(), WIDE)
    assert found.bound == math.inf
    return found.cost


@cache
def _all_orders(nodes):
    return np.array([(0, *middle, nodes - 1) for middle in permutations(range(1, nodes - 1))])
