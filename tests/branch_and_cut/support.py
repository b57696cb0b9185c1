"""Searches for the branch-and-cut alone: no heuristic hands it a tour."""

import itertools
import math

import numpy as np

from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.tours import label
from tdtsp.problem import Instance, Options, Slices, Stop
from tdtsp.search.state import Search


def network_of(instance, **options):
    """The tightened network, or None if that proves there is no tour."""
    limits = Limits()
    return Network.compile(Problem(instance, Options(**options)), limits).tightened(limits)


def search_of(instance, **options):
    return Search(network_of(instance, **options), Limits())


def feasible_orders(network):
    """By brute force: the cost of each order that has a timing."""
    sink = network.nodes - 1
    orders = [(0, *middle, sink) for middle in itertools.permutations(range(1, sink))]
    timings = {order: network.schedule(order) for order in orders}
    return {order: timing.cost for order, timing in timings.items() if timing is not None}


def best_of(search):
    """The optimum by the labelling, for instances too large for brute force."""
    found = label(search.whole_network, Limits(), 10**6)
    assert found.bound == math.inf
    return found.cost


def rush_hours(seed, size, width=60):
    """Stops in a square, travel times that swing, and windows around a random feasible order."""
    draw = np.random.default_rng(seed)
    places = draw.uniform(0, 20, (size, 2))
    distances = 1 + np.linalg.norm(places[:, None] - places, axis=2)
    times = np.arange(0, 25 * size, 40)
    matrices = distances * draw.uniform(1, 2, (len(times), size, size))
    stops, now = [Stop("0", [(0, math.inf)])], 0.0
    for stop in range(1, size):
        now += math.ceil(matrices[:, stop - 1, stop].max())
        stops.append(
            Stop(str(stop), [(now - draw.uniform(0, width), now + draw.uniform(1, width))])
        )
    return Instance(stops, Slices(times, matrices, "linear"))
