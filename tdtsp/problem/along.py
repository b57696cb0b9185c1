"""What follows from a tour's order alone: what is on board, and what is left out."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.problem.instance import Instance
from tdtsp.problem.stop import Stop


class LeftOut(NamedTuple):
    """A result's `skipped`, and the breakdown's; `cost` is None where no stop is optional."""

    names: list[str]
    cost: float | None


def left_out(instance: Instance, tour: Iterable[str]) -> LeftOut:
    """Name the stops that count as skipped, and add up what is paid for all that are not visited.

    A `one_of` list that is left out whole counts as the stop whose skip cost is paid for it.
    """
    visited = set(tour)
    list_of = {name: group for group in instance.one_of for name in group}
    paying: dict[str, tuple[float, Stop]] = {}
    for stop in instance.stops:
        if stop.skip_cost is None or stop.name in visited:
            continue
        group = list_of.get(stop.name, (stop.name,))
        is_cheapest = group[0] not in paying or stop.skip_cost < paying[group[0]][0]
        if is_cheapest and visited.isdisjoint(group):
            paying[group[0]] = stop.skip_cost, stop
    names = sorted((s.name for _, s in paying.values() if not s.reload), key=instance.index)
    cost = math.fsum(cost for cost, _ in paying.values())
    return LeftOut(names, cost if instance.optional else None)


def on_board(instance: Instance, tour: Sequence[str]) -> list[float | list[float] | None]:
    """Return `Visit.load` for each entry of a tour that keeps the capacity, the return included."""
    if instance.capacity is None:
        return [None] * len(tour)
    total = np.sum(goods_along(instance, tour), axis=0)
    held: list[float | list[float] | None] = total.clip(0.0, instance.capacity).tolist()
    return held


def goods_along(instance: Instance, tour: Sequence[str]) -> tuple[Floats, Floats, Floats]:
    """After each service, in the capacity's shape: the loads, deliveries and pickups on board."""
    loads, deliveries, pickups = np.zeros((3, len(tour), *np.shape(instance.capacity or 0.0)))
    trips = [0]  # the positions at which one begins
    for position, name in enumerate(tour):
        if position == 0 or name != instance.start:
            stop = instance.stops[instance.index(name)]
            loads[position], pickups[position] = stop.load, stop.pickup
            if position:
                deliveries[position - 1] = stop.delivery  # on board until the stop before is left
                trips += [position] * stop.reload
    for first, end in zip(trips, [*trips[1:], len(tour)], strict=True):
        pickups[first:end] = pickups[first:end].cumsum(axis=0)
        deliveries[first:end] = deliveries[first:end][::-1].cumsum(axis=0)[::-1]
    return loads.cumsum(axis=0), deliveries, pickups
