"""Relaxations of every resolution, ascended and ready for use."""

import math

import numpy as np

from tdtsp.kernel import Limits
from tdtsp.kernel.relaxation import PERIODS, Relaxation
from tdtsp.kernel.separation import subtour_cuts

# In round units, so that the edges of buckets fall on jumps and on the ends of windows.
BUCKET_WIDTHS = (0.5, 1, 1, 2, 3, 0.37, 7, 1000)
SWEEPS = 8


def bucket_width(network, wanted):
    quantum = network.time_quantum
    return quantum * math.ceil(wanted / quantum - 1e-6) if quantum else wanted


def lineage(case, generations=3):
    """Yield relaxations and their bounds, each the child of the last and with more rows."""
    draw, network, parent, rows = case.draw(), case.network, None, []
    for _ in range(generations):
        width = bucket_width(network, case.unit * draw.choice(BUCKET_WIDTHS))
        relaxation = Relaxation(network, Limits(), width, draw.randint(0, 6), parent)
        places = [relaxation.add_row(row) for row in rows]
        multipliers = relaxation.multipliers
        multipliers[places] = [draw.choice([0, 1, 5]) * case.unit for _ in rows]
        multipliers[network.nodes :][:PERIODS] = time_prices(draw)
        relaxation.multipliers = multipliers
        # A single sweep leaves the multipliers as given, which no ascent would.
        bound = relaxation.ascend(draw.choice([1, SWEEPS, SWEEPS]), math.inf).bound
        yield relaxation, bound
        if bound == math.inf:
            return
        parent, rows = relaxation, some_rows(network, draw)


def time_prices(draw):
    """None; even ones, as the objectives have; or wild ones, of either sign."""
    even = [draw.choice([0, 0.5, 1, 3])] * PERIODS
    return draw.choice([even, even, [draw.choice([-2, 0, 0.3, 1, 4]) for _ in even]])


def some_rows(network, draw):
    """Rows of both kinds: those that a few scattered arcs leave uncrossed."""
    flow = np.zeros((network.nodes, network.nodes))
    inner = range(1, network.nodes - 1)
    flow[inner, draw.sample(inner, len(inner))] = 1
    return subtour_cuts(network, flow)
