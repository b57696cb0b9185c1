"""Labelling under a longest shift, which a label cannot hold: it branches on the start.

A range of starts is relaxed to a deadline, one shift after its last. If the best order of a range
cannot keep its cost within the shift, it is timed exactly and excluded, and the range is halved.
"""

import heapq
import math
from collections.abc import Callable, Collection

import numpy as np

from tdtsp.kernel import Network, Order
from tdtsp.kernel.labels import Labelled
from tdtsp.search import Search

Range = tuple[float, float]

_WORK_PER_TIGHTENED_BYTE = 1e-8


def label_by_starts(
    search: Search,
    network: Network,
    label: Callable[[Network, Collection[Order]], Labelled],
    most_ranges: int,
) -> Labelled:
    """Run `label`, which offers what it finds, on up to so many ranges; bound them all."""
    excluded: set[Order] = set()
    waiting: list[tuple[float, Range]] = [(-math.inf, (-math.inf, math.inf))]
    settled, labels, work = math.inf, 0, 0.0
    for _ in range(most_ranges):
        if not waiting or waiting[0][0] >= min(settled, search.cutoff):
            break
        bound, starts = heapq.heappop(waiting)
        part = network.tightened(search.limits, None, search.cutoff, starts)
        work += _WORK_PER_TIGHTENED_BYTE * network.bytes
        if part is None:
            continue
        found = label(part, excluded)
        labels, work = labels + found.labels, work + found.work
        if found.order is None or found.cost >= search.cutoff or found.bound == -math.inf:
            settled = min(settled, max(bound, found.bound))
            continue
        excluded.add(found.order)
        for half in _halves(part):
            heapq.heappush(waiting, (max(bound, found.bound), half))
    least = min([settled, *(bound for bound, _ in waiting)])
    return Labelled(None, math.inf, least, labels, work)


def _halves(network: Network) -> list[Range]:
    """Of the network's starts; they stay on its lattice of times, if it has one."""
    trips = network.underestimate(0, np.flatnonzero(network.roads[0]), -math.inf, math.inf)
    first, last = float(trips.first.min()), float(trips.last.max())
    if last - first <= 4 * network.tolerance:
        return [(first, last)]
    middle, quantum = (first + last) / 2, network.time_quantum
    if quantum:
        middle = quantum * math.floor(middle / quantum)
    return [(first, middle), (middle + quantum, last)]
