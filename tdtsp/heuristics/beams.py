"""Beams that rank states by cost and time. They time exactly, so they thread the tightest day."""

import math

from tdtsp.kernel import OutOfMemory
from tdtsp.kernel.labels import Labelled, label, narrowest_beam
from tdtsp.search import Search

# Weights of a state's met deadlines and of its time, from caring for cost to caring to be on time.
_RANKINGS = ((0.02, 0.3), (0.2, 1.0), (100.0, 1000.0), (1000.0, 100.0))
_WIDEST = 1 << 30


class Beams:
    """Looks for a tour in turns, with a beam as wide as each turn affords."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._work_per_width = math.inf
        self._widest = _WIDEST
        self._debt = 0.0

    def run(self, work: float) -> float:
        """Returns the work to be charged now.

        Even the narrowest beams may take many turns' work. That is paid off in instalments, or
        the tour search, whose turns these are, would wait for it all over again.
        """
        if self._debt == 0:
            self._debt = self._look(work)
        instalment = min(self._debt, work)
        self._debt -= instalment
        return instalment

    def _look(self, work: float) -> float:
        width = max(int(work / self._work_per_width), narrowest_beam(self._search.network))
        width = min(width, self._widest)
        try:
            spent = _try_rankings(self._search, width)
        except OutOfMemory:
            self._widest = max(width // 2, 1)
            return work
        self._work_per_width = max(spent, 1e-6) / width
        return spent


def _try_rankings(search: Search, width: int) -> float:
    """Run beams that care more and more for being on time, until one gets through; their work."""
    work = 0.0
    if search.finished:
        return work
    for deadline_weight, time_weight in _RANKINGS:
        found = _beam(search, width, deadline_weight, time_weight)
        work += found.work
        if found.order is not None or found.bound == math.inf:
            break
    return work


def _beam(search: Search, width: int, deadline_weight: float, time_weight: float) -> Labelled:
    trip = search.network.short_trip
    rate = trip.cost / trip.time if trip.cost > 0 and trip.time > 0 else 1.0
    found = label(
        search.network,
        search.limits,
        width,
        time_weight=time_weight * rate,
        deadline_weight=deadline_weight * rate,
    )
    if found.order is not None:
        search.offer(found.order, hasty=True, by="tour search")
    return found
