"""Let the vehicle return to the start between trips, by optional stops at its place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem import Arc, Arcs, Factors, Instance, Profile, Slices, Speeds, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_STOPS, check_size

_NOISE = 1e-9  # of the capacity


def trips_needed(instance: Instance) -> int:
    """Pack the stops' goods, largest first, each into the first trip that has room."""
    capacity = np.atleast_1d(np.array(instance.capacity, float))
    none = np.zeros_like(capacity)
    goods = np.array([[none + stop.delivery, none + stop.pickup] for stop in instance.stops])
    room = capacity * (1 + _NOISE)
    goods = goods[(goods <= room).all(axis=(1, 2))]
    shares = np.divide(goods, room, out=np.zeros_like(goods), where=room > 0)
    trips, used = np.zeros((len(goods) + 1, *goods.shape[1:])), 1
    for more in goods[np.argsort(-shares.max(axis=(1, 2)), kind="stable")]:
        first = int((trips[: used + 1] + more <= room).all(axis=(1, 2)).argmax())
        trips[first] += more
        used = max(used, first + 1)
    return used


def with_reloads(instance: Instance, service: float, number: int) -> Instance:
    """Add that many stops, "reload 1" and so on, which cost nothing to leave out.

    No road joins them to each other or to the start, so that no plan holds a trip without a stop.
    """
    size, home = len(instance.stops), instance.index(instance.start)
    check_size(size + number, MAX_STOPS, "stops and reloads")
    start, taken = instance.stops[home], {stop.name for stop in instance.stops}
    unused = (name for k in count(1) if (name := f"reload {k}") not in taken)
    names = list(islice(unused, number))
    reload = Stop(
        start.name,
        start.windows,
        service,
        start.waiting_cost,
        location=start.location,
        details=start.details,
        skip_cost=0,
        reload=True,
    )
    rows = np.array([*range(size), *[home] * number])

    def widened(profile: Profile) -> Profile:
        if isinstance(profile, Arcs):
            return _with_arcs(profile, start.name, names)
        if isinstance(profile, Slices):
            return Slices(profile.times, _roads(profile.matrices, rows, home), profile.between)
        if isinstance(profile, Factors):
            matrix = _roads(profile.matrix, rows, home)
            return Factors(matrix, profile.times, profile.factors, profile.between)
        classes = profile.classes[np.ix_(rows, rows)]
        return Speeds(_roads(profile.distances, rows, home), profile.times, profile.speeds, classes)

    return replace(
        instance,
        stops=(*instance.stops, *(replace(reload, name=name) for name in names)),
        travel_time=widened(instance.travel_time),
        cost=instance.cost and widened(instance.cost),
        distances=None if instance.distances is None else instance.distances[np.ix_(rows, rows)],
        limits=tuple(
            replace(limit, per_arc=limit.per_arc[np.ix_(rows, rows)]) for limit in instance.limits
        ),
    )


def _roads(matrices: Floats, rows: NDArray[np.int_], home: int) -> Floats:
    wider = matrices[..., rows[:, None], rows]
    at_home = np.flatnonzero(rows == home)
    wider[..., at_home[:, None], at_home] = math.inf
    return wider


def _with_arcs(profile: Arcs, start: str, names: Sequence[str]) -> Arcs:
    arcs = list(profile.arcs)
    for arc in profile.arcs:
        if arc.origin == start:
            arcs += (Arc(name, arc.destination, arc.times, arc.values) for name in names)
        elif arc.destination == start:
            arcs += (Arc(arc.origin, name, arc.times, arc.values) for name in names)
    return Arcs(arcs, profile.between)
