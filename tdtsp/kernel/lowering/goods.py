"""The capacity, with loads, deliveries, pickups and reloads."""

import numpy as np

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Cargo, Goods, Primitives
from tdtsp.problem.loads import measures

_SLACK = 1e-13  # of all that is loaded and unloaded: what rounding may add to a sum
_EXACT_BITS = 50  # of all that; in steps so large, sums are the same in any order


def lower(day: Day, primitives: Primitives) -> None:
    if day.instance.capacity is None:
        return
    capacity, nodes = np.array(measures(day.instance.capacity), float), len(day.stops) + 1
    amounts = np.zeros((3, nodes, len(capacity)))
    loads, deliveries, pickups = amounts
    for node, stop in enumerate(day.stops):
        loads[node], deliveries[node], pickups[node] = stop.load, stop.delivery, stop.pickup
    deliveries[0] = 0.0
    reloads = np.array([False, *(stop.reload for stop in day.stops[1:]), False])
    total = abs(amounts).sum(axis=(0, 1))
    slack, cargo = _SLACK * total, None
    is_fixed = not (reloads.any() or deliveries[primitives.visits.skip_cost < np.inf].any())
    if not amounts[1:].any() or (is_fixed and (loads >= 0).all()):
        # What is on board follows from the stops served so far, as with loads.
        loads += pickups - deliveries
        loads[0] += deliveries.sum(axis=0)
    else:
        step = 2.0 ** (np.frexp(total)[1] - _EXACT_BITS)
        amounts[:] = (amounts / step).round() * step
        slack = np.maximum(np.ceil(slack / step), nodes) * step * (total > 0)
        cargo = Cargo(deliveries, pickups, reloads)
    loads[0] += slack
    primitives.goods = Goods(loads, capacity + 2 * slack, cargo)
