"""A load that is coarse enough to be a part of the walks' state.

Without it, a tour and its reverse mix into walks that keep no precedence and no capacity.
"""

from collections import defaultdict

import numpy as np

from tdtsp.kernel import Network
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.relaxation import CoarseLoad

_FULLEST = 4  # each step copies the graph; 12 gave no better a bound for the same work
_MOST_EDGES = 8e6  # with all the copies
_NOISE = 1e-9  # of a step
_FAR_PAIRS = 3  # a few suffice to tell a tour from its reverse


def coarse_load(network: Network, bucket_width: float) -> CoarseLoad | None:
    """None where there are no parcels, or no room for them."""
    if not network.rules.precedences:
        return None
    fullest = min(_FULLEST, int(_MOST_EDGES * bucket_width / network.span) - 1)
    return (
        None
        if fullest < 1
        else _of_parcels(network, fullest) or _of_far_pairs(network, min(fullest, _FAR_PAIRS))
    )


def _of_parcels(network: Network, fullest: int) -> CoarseLoad | None:
    """Of the good that fills the vehicle most often. Each parcel is rounded down."""
    goods = network.rules.goods
    if not (goods.capacity.size and goods.capacity.all()):
        return None
    good = int((goods.loads.clip(max=0).sum(axis=0) / goods.capacity).argmin())
    loads = np.append(0.0, goods.loads[1:, good])
    if loads.min() == 0 or not _is_in_parcels(network, loads):
        return None
    most = min(float(goods.capacity[good]), loads.clip(0).sum())
    sizes = np.unique(loads[loads > 0])
    found = [
        CoarseLoad((np.sign(loads) * np.floor(abs(loads) / unit + _NOISE)).astype(np.intp), steps)
        for unit in [*sizes[::-1], most / (fullest + 0.5)]
        if 0 < (steps := int(most / unit + _NOISE * len(loads))) <= fullest
    ]
    best = max(found, key=lambda load: abs(load.steps).sum() / load.fullest)
    return best if best.steps.any() else None


def _is_in_parcels(network: Network, loads: Floats) -> bool:
    """Whether all that is unloaded was loaded, whole, at a stop that must come before."""
    pickups = defaultdict(list)
    for pickup, drop in network.rules.precedences:
        if pickup and loads[pickup] == -loads[drop]:
            pickups[drop].append(pickup)
    used: set[int] = set()
    for drop in np.flatnonzero(loads < 0).tolist():
        if (pickup := next((node for node in pickups[drop] if node not in used), 0)) == 0:
            return False
        used.add(pickup)
    return True


def _of_far_pairs(network: Network, count: int) -> CoarseLoad | None:
    """As if a parcel went along each of the precedences whose ends lie furthest apart."""
    steps, fullest = np.zeros(network.nodes, np.intp), 0
    times = np.where(network.roads, network.tables.least_time, 0.0)
    for pair in sorted(network.rules.precedences, key=lambda pair: -times[pair]):
        ends = list(pair)
        if fullest < count and pair[0] and not (steps[ends].any() or network.optional[ends].any()):
            steps[ends], fullest = (1, -1), fullest + 1
    return CoarseLoad(steps, fullest) if fullest else None
