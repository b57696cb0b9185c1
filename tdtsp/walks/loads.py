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


def coarse_load(network: Network, bucket_width: float) -> CoarseLoad | None:
    """None where there are no parcels, or no room for them."""
    if not network.rules.precedences:
        return None
    fullest = min(_FULLEST, int(_MOST_EDGES * bucket_width / network.span) - 1)
    return None if fullest < 1 else _of_parcels(network, fullest) or _of_farthest_pair(network)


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


def _of_farthest_pair(network: Network) -> CoarseLoad | None:
    """As if a parcel went along that precedence. More would take the room of longer memories."""
    times = np.where(network.roads, network.tables.least_time, 0.0)
    for pair in sorted(network.rules.precedences, key=lambda pair: -times[pair]):
        if pair[0] and not network.optional[list(pair)].any():
            steps = np.zeros(network.nodes, np.intp)
            steps[list(pair)] = 1, -1
            return CoarseLoad(steps, 1)
    return None
