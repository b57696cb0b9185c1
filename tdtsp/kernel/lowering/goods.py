"""The capacity, with loads, deliveries, pickups and reloads."""

import math
from collections.abc import Iterator

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import LARGEST_WEIGHT, Cargo, Goods, Primitives, VisitRow
from tdtsp.problem.loads import measures

_SLACK = 1e-13  # of all that is loaded and unloaded: what rounding may add to a sum
_SLACK_OF_TOTALS = 1e-9  # so that their rows are surely implied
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
    # What can never be on board must not coarsen the rounding of the rest.
    too_much = np.where(capacity > 0, 2 * capacity, 1.0)
    amounts[:] = np.where(abs(amounts) > 2 * capacity, np.sign(amounts) * too_much, amounts)
    reloads = np.array([False, *(stop.reload for stop in day.stops[1:]), False])
    total = abs(amounts).sum(axis=(0, 1))
    slack, cargo = _SLACK * total, None
    is_fixed = not (reloads.any() or deliveries[primitives.visits.skip_cost < np.inf].any())
    if not amounts[1:].any() or (is_fixed and (loads >= 0).all()):
        # What is on board follows from the stops served so far, as with loads.
        loads += pickups - deliveries
        loads[0] += deliveries.sum(axis=0)
    else:
        step = np.maximum(2.0 ** (np.frexp(total)[1] - _EXACT_BITS), math.ulp(0.0))
        amounts[:] = (amounts / step).round() * step
        slack = np.maximum(np.ceil(slack / step), nodes) * step * (slack > 0)
        cargo = Cargo(deliveries, pickups, reloads)
    loads[0] += slack
    primitives.goods = Goods(loads, capacity + 2 * slack, cargo)
    is_optional = primitives.visits.skip_cost < np.inf
    for weights, most in _totals(primitives.goods):
        if nodes_in := np.flatnonzero(is_optional & (weights != 0)).tolist():
            own, room = weights[nodes_in], most - weights[~is_optional].sum()
            room += _SLACK_OF_TOTALS * (abs(weights).sum() + most)
            if own.clip(0).sum() > room:
                unit = max(np.median(abs(own)), max(abs(own).max(), abs(room)) / LARGEST_WEIGHT)
                primitives.implied.append(
                    VisitRow(nodes_in, (own / unit).tolist(), room / unit, False)
                )


def _totals(goods: Goods) -> Iterator[tuple[Floats, float]]:
    """Weights by node whose sums over a tour are limited. Each reload adds a capacity, each way."""
    for good, capacity in enumerate(goods.capacity):
        yield goods.loads[:, good], capacity
        yield -goods.loads[:, good], 0.0
        if goods.cargo is not None:
            deliveries, pickups, reloads = goods.cargo
            for amounts in deliveries, pickups:
                yield amounts[:, good] - capacity * reloads, capacity
