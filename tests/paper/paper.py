"""Seeded instances as the paper states them, and the means to solve one of its programs."""

import math
from itertools import pairwise

import numpy as np

from tdtsp import Instance, Slices, Stop
from tdtsp.kernel import Limits
from tdtsp.paper.cbc_process import Worker
from tdtsp.paper.partial_network import Node
from tdtsp.problem import Steps
from tdtsp.problem.options import FORMULATIONS
from tests.support.networks import search_of

WAITING = ("free", "priced", "none")
METHODS = {
    "full": {"method": "full"},
    **{f"ddd {name}": {"method": "ddd", "formulation": name} for name in FORMULATIONS["ddd"]},
    **{f"persistent {name}": {"formulation": name} for name in ("z-agg", "z-flow")},
}


class Drawn:
    """An instance with a tour, and its tables: `travel`, `cost` by [t, i, j], `rate` by [t, i].

    Travel times are positive and FIFO. Costs jump up and down, so that waiting often pays.
    """

    def __init__(self, seed, waiting, size=5, width=9):
        self.random = random = np.random.default_rng([seed, WAITING.index(waiting)])
        day = 8 * size + 2 * width
        times = np.arange(day + 1)
        drift = random.integers(-1, 2, (day + 1, size, size)).cumsum(axis=0)
        self.travel = (random.integers(1, 6, (size, size)) + drift).clip(1, 6)
        self.cost = random.integers(0, 30, (day + 1, size, size)).repeat(2, axis=0)[: day + 1]
        self.rate = random.integers(0, 4, (day + 1, size)) * (waiting == "priced")

        self.windows, now = [(0, day)] * size, 0
        for tail, head in pairwise([0, *random.permutation(size - 1) + 1]):
            now += int(self.travel[now, tail, head])
            before, after = random.integers(0, width + 1, 2).tolist()
            self.windows[head] = (max(now - before, 0), now + after)
        self.windows[0] = (0, now + 6 + width)
        stops = [
            Stop(str(k), [window], waiting_cost=Steps(times, self.rate[:, k]))
            for k, window in enumerate(self.windows)
        ]
        self.instance = Instance(
            stops, Slices(times, self.travel, "linear"), Slices(times, self.cost)
        )
        self.options = {"time_step": 1, "wait": waiting != "none", "fixed_start": waiting == "none"}

    def search(self):
        """A new search on the tightened network, whose nodes are the stops and then the sink."""
        return search_of(self.instance, **self.options)

    def add_nodes(self, network, share):
        """Add about this share of the full network's timed nodes, in a random order."""
        full = network.full
        nodes = [
            Node(city, time)
            for city in range(full.sink)
            for time in range(full.opens[city], full.closes[city] + 1)
        ]
        for index in self.random.permutation(len(nodes))[: math.ceil(share * len(nodes))]:
            network.add(nodes[index])


def optimum(program):
    """The value of a program and the columns' values in a best solution."""
    replies = []
    job = program.arrays()
    job |= {"cutoff": math.inf, "gap": 0.0, "heuristics": False, "nodes": 0, "seed": 0}
    Worker.idle_or_new().run(job, Limits(), lambda *reply: replies.append(reply))
    value, solutions, _ = replies[-1]
    return round(value, 6), program.values(solutions[0])
