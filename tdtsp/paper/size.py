"""Refuses a time-expanded network that would not fit in memory, before any of it is built."""

from dataclasses import replace

import numpy as np

from tdtsp.kernel import Limits, Network, Problem
from tdtsp.paper.program import BYTES_PER_COLUMN
from tdtsp.problem import InputError

BYTES_PER_DEPARTURE = 32  # in the tables of the full network
FIRST_COLUMNS_PER_ROAD = 3  # x_ij, and its copies from e_i and l_i
FINE_GRID = 10_000  # with more steps, even compiling the network can take long


def require_room_for_grid(problem: Problem, limits: Limits) -> None:
    """Judge a fine grid by the network in real-valued time, which is quick to compile."""
    if problem.time.horizon > FINE_GRID:
        options = replace(
            problem.options, method="branch-and-cut", formulation=None, time_step=None
        )
        network = Network.compile(Problem(problem.instance, options), limits).tightened(limits)
        if network is not None:
            require_room(network, limits, problem.options.method == "full", problem.time.unit)


def require_room(network: Network, limits: Limits, whole: bool, step: float = 1.0) -> None:
    """Require room for the `whole` program, or else for the first partial one."""
    tables = network.tables
    tails, heads = np.nonzero(network.arcs)
    times = (tables.latest[:-1] - tables.earliest[:-1]) / step + 1
    roads = network.underestimate(tails, heads, 0.0, np.inf)
    timed_arcs = float(((roads.last - roads.first) / step + 1).sum() + times.sum())
    columns = len(tails) + timed_arcs if whole else FIRST_COLUMNS_PER_ROAD * len(tails)
    needed = BYTES_PER_COLUMN * columns + BYTES_PER_DEPARTURE * times[tails].sum()
    if not needed <= limits.memory:
        mebibytes = np.ceil(10 * needed / 2**20) / 10  # up, so that this limit would do
        raise InputError(
            f"The time-expanded network has up to {timed_arcs:,.0f} timed arcs, for which this "
            f"method needs about {mebibytes:,.1f} MiB, but the memory limit is "
            f"{limits.memory / 2**20:,.1f} MiB. Use a larger time_step, raise memory_limit, or use "
            "the default method and formulation, which need no grid."
        )
