"""First tours: narrow beams, then local search."""

import math

import numpy as np

from tdtsp.kernel.tours import Labelled, improve, label
from tdtsp.search.state import Search


def beam(search: Search, width: int, urgency: float = 0.0, haste: float = 0.3) -> Labelled:
    """Run a beam without completion bounds, and offer its tour.

    `haste` weighs a state's time against its cost, and `urgency` favours early deadlines.
    """
    network = search.network
    rate = _cost_of_time(search)
    found = label(
        network, search.limits, width, search.cutoff, haste=haste * rate, urgency=urgency * rate
    )
    if found.order is not None:
        search.offer(found.order)
    return found


def polish(search: Search, kicks: int) -> None:
    """Improve the incumbent by iterated local search."""
    if search.order is not None and not search.finished:
        seed = (search.seed + kicks) % 2**64
        search.offer(improve(search.whole_network, search.limits, search.order, kicks, seed))


def find_first_tour(search: Search) -> None:
    """Try beams that care more and more for being on time, until one gets through."""
    width = max(4000 // search.network.nodes, 10)
    for urgency, haste in ((0.02, 0.3), (0.2, 1.0), (100.0, 1000.0), (1000.0, 100.0)):
        if beam(search, width, urgency, haste).bound == math.inf or search.order is not None:
            break
    polish(search, 0)


def _cost_of_time(search: Search) -> float:
    """What a unit of time costs on a typical short trip."""
    network = search.network
    costs = network.tables.least_unfolded[:-1]
    tails, heads = np.arange(network.nodes - 1), costs.argmin(axis=1)
    trips = network.underestimate(tails, heads, -math.inf, math.inf)
    cost, time = costs[tails, heads].sum(), (trips.ready - trips.departure).sum()
    return float(cost / time) if cost > 0 and time > 0 else 1.0
