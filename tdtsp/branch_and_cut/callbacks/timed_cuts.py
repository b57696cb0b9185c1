"""Timed cuts for the model: where a solution circles in one part of the day, and how to refine."""

import numpy as np

from tdtsp.branch_and_cut.intervals import UsedIntervals
from tdtsp.branch_and_cut.model import Model
from tdtsp.branch_and_cut.regions import Regions
from tdtsp.kernel.calls import Floats, Indices
from tdtsp.kernel.network import Network
from tdtsp.kernel.rows import TRIP, Periods, timed_cuts

VIOLATION = 0.3
MOST_CUTS = 10  # after one solve: their rows are long
SMALLEST, LARGEST = 2, 12  # of a set; one node has its timed nodes, which are shorter rows


def broken_regions(model: Model, used: UsedIntervals) -> Regions:
    """Those of the cuts that the solution breaks most, with each trip at its cheapest time."""
    network, periods = model.network, Periods.of(model.network)
    if network.latency_weight:  # there, the same work gains more from timed nodes
        return Regions.none(network.nodes)
    used = used.chosen(np.isfinite(used.estimates.cost))
    trips = np.zeros(len(used.value), TRIP)
    trips["tail"], trips["head"], trips["flow"] = used.tail, used.head, used.value
    trips["leaves"] = periods.at(used.estimates.departure)
    trips["arrives"] = np.maximum(periods.at(used.estimates.ready), trips["leaves"])
    regions = Regions.of(timed_cuts(network, model.search.limits, trips, VIOLATION, 1), periods)
    sizes = regions.members.sum(axis=1)
    slacks = (_at_cheapest(regions, used, 0.0) * used.value).sum(axis=-1)
    ranked = np.lexsort((sizes, slacks.round(6)))
    is_fit = (slacks < -VIOLATION) & (sizes >= SMALLEST) & (sizes <= LARGEST)
    return regions.chosen(ranked[is_fit[ranked]][:MOST_CUTS])


def splits_for(
    regions: Regions, used: UsedIntervals, network: Network, margin: float
) -> tuple[Indices, Floats]:
    """Which intervals to split, and after when, so that they count as their cheapest trips do."""
    found = used.estimates
    whole = regions.coefficients(used.tail, used.head, found._asdict(), margin)
    rows, blamed = np.nonzero(whole > _at_cheapest(regions, used, margin))
    tails, heads, start = used.tail[blamed], used.head[blamed], regions.start[rows]
    leaves = regions.members[rows, tails] & np.isfinite(start)
    is_early = found.departure[blamed] < start
    times = [(blamed[leaves], (start + np.where(is_early, -2, 2) * margin)[leaves])]
    for border in start, regions.end[rows]:
        crosses = (found.soonest[blamed] < border) & (border < found.latest_ready[blamed])
        crosses &= regions.members[rows, heads]
        side = np.where(found.ready[blamed] < border, -2, 2)[crosses]
        ready_by = border[crosses] + side * margin
        times.append(
            (blamed[crosses], network.last_departures(tails[crosses], heads[crosses], ready_by))
        )
    chosen, after = map(np.concatenate, zip(*times, strict=True))
    return used.interval[chosen], after


def _at_cheapest(regions: Regions, used: UsedIntervals, margin: float) -> Floats:
    leaves, ready = used.estimates.departure, used.estimates.ready
    ranges = {"first": leaves, "last": leaves, "soonest": ready, "latest_ready": ready}
    return regions.coefficients(used.tail, used.head, ranges, margin)
