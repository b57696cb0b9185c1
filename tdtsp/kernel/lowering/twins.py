"""Reload stops that differ only in their names. A search takes each set of them in one order."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tdtsp.kernel.primitives import Primitives
from tdtsp.problem import Arcs, Factors, Instance, Profile, Slices, Stop

Twins = list[list[int]]


def find_twins(instance: Instance, stops: list[Stop]) -> Twins:
    """Sets of at least two nodes. To swap two of a set changes nothing of any tour."""
    groups = *instance.precedences, *instance.all_or_none, *instance.one_of, *instance.zones
    named = {instance.start, instance.end, *(name for group in groups for name in group)}
    found: Twins = []
    for node, stop in enumerate(stops):
        if stop.reload and stop.name not in named:
            own = next(
                (nodes for nodes in found if _are_twins(instance, stops[nodes[0]], stop)), None
            )
            if own is None:
                found.append([node])
            else:
                own.append(node)
    return [nodes for nodes in found if len(nodes) > 1]


def put_in_order(twins: Twins, primitives: Primitives) -> None:
    """Chain each set, and require as many of it as the goods do."""
    visits, goods = primitives.visits, primitives.goods
    for nodes in twins:
        visits.precedences += pairwise(nodes)
        if goods.cargo is not None:
            deliveries, pickups, reloads = goods.cargo
            is_required = np.isinf(visits.skip_cost)
            amounts = np.maximum(deliveries[is_required].sum(0), pickups[is_required].sum(0))
            trips = np.ceil(amounts / np.where(goods.capacity > 0, goods.capacity, math.inf)).max()
            needed = min(trips - 1 - (reloads.sum() - len(nodes)), len(nodes))
            visits.skip_cost[nodes[: max(int(needed), 0)]] = math.inf


def _are_twins(instance: Instance, first: Stop, second: Stop) -> bool:
    if replace(second, name=first.name, details=first.details) != first:
        return False
    a, b = instance.index(first.name), instance.index(second.name)
    for profile in filter(None, (instance.travel_time, instance.cost)):
        if isinstance(profile, Arcs) and not _have_the_same_arcs(profile, first.name, second.name):
            return False
    others = np.ones(len(instance.stops), np.bool_)
    others[[a, b]] = False
    return all(
        np.array_equal(matrix[..., a, others], matrix[..., b, others])
        and np.array_equal(matrix[..., others, a], matrix[..., others, b])
        and np.array_equal(matrix[..., a, b], matrix[..., b, a])
        for matrix in (
            *_matrices_of(instance.travel_time),
            *_matrices_of(instance.cost),
            *(limit.per_arc for limit in instance.limits),
        )
    )


def _matrices_of(profile: Profile | None) -> Iterator[np.ndarray]:
    if isinstance(profile, Slices):
        yield profile.matrices
    elif isinstance(profile, Factors):
        yield profile.matrix
    elif profile is not None and not isinstance(profile, Arcs):
        yield from (profile.distances, profile.classes)


def _have_the_same_arcs(profile: Arcs, first: str, second: str) -> bool:
    other = {first: second, second: first}
    own = {
        (arc.origin, arc.destination): (arc.times.tobytes(), arc.values.tobytes())
        for arc in profile.arcs
        if arc.origin in other or arc.destination in other
    }
    return all(
        own.get((other.get(a, a), other.get(b, b))) == values for (a, b), values in own.items()
    )
