"""Tours without proofs: beams that rank states by cost and time, and local search."""

import math

from tdtsp.kernel import Network, OutOfMemory
from tdtsp.kernel.tours import Labelled, improve, label, repair
from tdtsp.search import Search

# Weights of a state's met deadlines and of its time, from caring for cost to caring to be on time.
_TEMPERS = ((0.02, 0.3), (0.2, 1.0), (100.0, 1000.0), (1000.0, 100.0))
_FIRST_STATES, _FIRST_STEPS = 2_000, 200_000
_FIRST_WORK = 2e-6  # work for each pair of nodes
_KICKS_PER_NODE = 50


def narrowest_beam(network: Network) -> int:
    """A width at which a beam costs little beside the set-up."""
    return max(min(_FIRST_STATES // network.nodes, _FIRST_STEPS // int(network.arcs.sum())), 2)


def find_first_tour(search: Search) -> None:
    """Repair a late tour, try narrow beams, and polish; each for about the work of the set-up."""
    work = _FIRST_WORK * search.network.nodes**2
    _repair(search, work)
    _try_tempers(search, narrowest_beam(search.network))
    polish(search, work, kicks=0)


def polish(search: Search, work: float, kicks: int | None = None) -> None:
    """Improve the incumbent by iterated local search."""
    if search.order is not None and not search.finished:
        network = search.whole_network
        kicks = _KICKS_PER_NODE * network.nodes if kicks is None else kicks
        seed = search.random.getrandbits(64)
        search.offer(improve(network, search.limits, search.order, kicks, work, seed))


class Heuristics:
    """Looks for better tours in turns, with a beam as wide as each turn affords."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._work_per_width = math.inf
        self._widest = 1 << 30

    def run(self, work: float) -> None:
        search = self._search
        width = max(int(work / self._work_per_width), narrowest_beam(search.network))
        width = min(width, self._widest)
        try:
            self._work_per_width = max(_try_tempers(search, width), 1e-6) / width
        except OutOfMemory:
            self._widest = width // 2
        _repair(search, work / 2)
        polish(search, work / 2)


def _repair(search: Search, work: float) -> None:
    if search.order is None:
        order = repair(search.network, search.limits, work, search.random.getrandbits(64))
        if order is not None:
            search.offer(order)


def _try_tempers(search: Search, width: int) -> float:
    """Run beams that care more and more for being on time, until one gets through; their work."""
    work = 0.0
    if search.finished:
        return work
    for urgency, haste in _TEMPERS:
        found = _beam(search, width, urgency, haste)
        work += found.work
        if found.order is not None or found.bound == math.inf:
            break
    return work


def _beam(search: Search, width: int, urgency: float, haste: float) -> Labelled:
    trip = search.network.short_trip
    rate = trip.cost / trip.time if trip.cost > 0 and trip.time > 0 else 1.0
    found = label(search.network, search.limits, width, haste=haste * rate, urgency=urgency * rate)
    if found.order is not None:
        search.offer(found.order)
    return found
