"""Give a plain day one rule that binds, so that the rule can be measured on its own."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from tdtsp.formats.amendments.distance import with_max_distance
from tdtsp.formats.amendments.reloads import with_reloads
from tdtsp.problem import Break, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.extremes import least_values

LUNCH = Break(13 * 60, 13 * 60 + 15, 45, on_road=True)
REST = Break(3 * 60 + 30, 4 * 60, 45, after_leaving=True)
LARGEST_PARCEL = 9
TRIPS, SPARE_ROOM, RELOADING = 3, 1.12, 20
STOPS_IN_A_ZONE = 8
# A share of the roads is fast but roundabout, so that the quickest tour is not the shortest.
BYPASSES, METRES_A_MINUTE = 1 / 3, (300, 1200)


def _lunch(day: Instance, random: Generator) -> Instance:
    return replace(day, breaks=(LUNCH,))


def _rest(day: Instance, random: Generator) -> Instance:
    return replace(day, breaks=(REST,))


def _pickups(day: Instance, random: Generator) -> Instance:
    """Half of the stops give goods and the others take some, and the vehicle sets out full."""
    parcels = _parcels(day, random)
    pickups = parcels * (random.permutation(len(parcels)) % 2)
    deliveries = parcels - pickups
    stops = tuple(
        replace(stop, delivery=delivery, pickup=pickup)
        for stop, delivery, pickup in zip(day.stops, deliveries, pickups, strict=True)
    )
    return replace(day, stops=stops, capacity=max(deliveries.sum(), pickups.sum()))


def _reloads(day: Instance, random: Generator) -> Instance:
    """The goods take three trips, and a fourth is on offer."""
    parcels = _parcels(day, random)
    stops = tuple(replace(s, delivery=goods) for s, goods in zip(day.stops, parcels, strict=True))
    capacity = max(math.ceil(SPARE_ROOM * parcels.sum() / TRIPS), parcels.max())
    return with_reloads(replace(day, stops=stops, capacity=capacity), RELOADING, TRIPS)


def _all_or_none(day: Instance, random: Generator) -> Instance:
    """Each stop of a list costs about as much to skip as to visit, some less and some more."""
    lists = _lists(day, random)
    listed = {name for names in lists for name in names}
    nearest = least_values(day, day.travel_time).min(axis=0).mean()
    stops = tuple(
        replace(stop, skip_cost=round((stop.service + nearest) * random.uniform(0.2, 2), 1))
        if stop.name in listed
        else stop
        for stop in day.stops
    )
    return replace(day, stops=stops, all_or_none=lists)


def _one_of(day: Instance, random: Generator) -> Instance:
    return replace(day, one_of=_lists(day, random))


def _zones(day: Instance, random: Generator) -> Instance:
    """Each stop is in the zone of the nearest of some stops."""
    stops = day.stops[1:]
    points = np.array([stop.location for stop in stops])
    centres = random.choice(points, math.ceil(len(stops) / STOPS_IN_A_ZONE), replace=False)
    nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
    members = (np.flatnonzero(nearest == zone) for zone in range(len(centres)))
    return replace(day, zones=tuple(tuple(stops[k].name for k in zone) for zone in members))


def _distance(day: Instance, random: Generator) -> Instance:
    """The tour may be as long as one that is built for shortness."""
    minutes = least_values(day, day.travel_time)
    np.fill_diagonal(minutes, 0)
    is_bypass = np.triu(random.random(minutes.shape) < BYPASSES)
    metres = np.round(minutes * np.where(is_bypass | is_bypass.T, *METRES_A_MINUTE[::-1]))
    return with_max_distance(replace(day, distances=metres), _length_by_insertion(metres))


def _parcels(day: Instance, random: Generator) -> Floats:
    return np.array([0.0, *random.integers(1, LARGEST_PARCEL + 1, len(day.stops) - 1)])


def _lists(day: Instance, random: Generator) -> tuple[tuple[str, ...], ...]:
    """Put half of the stops into lists of three, wherever they lie."""
    names = [day.stops[k].name for k in random.permutation(np.arange(1, len(day.stops)))]
    return tuple(tuple(names[first : first + 3]) for first in range(0, len(names) // 2, 3))


def _length_by_insertion(lengths: Floats) -> float:
    """Put each stop in turn where it adds least, and then move each once more."""
    tour = np.zeros(2, int)
    for stop in [*range(1, len(lengths))] * 2:
        tour = tour[tour != stop]
        before, after = tour[:-1], tour[1:]
        added = lengths[before, stop] + lengths[stop, after] - lengths[before, after]
        tour = np.insert(tour, added.argmin() + 1, stop)
    return float(lengths[tour[:-1], tour[1:]].sum())


RULES: dict[str, Callable[[Instance, Generator], Instance]] = {
    "lunch": _lunch,
    "rest": _rest,
    "pickups": _pickups,
    "reloads": _reloads,
    "all_or_none": _all_or_none,
    "one_of": _one_of,
    "zones": _zones,
    "distance": _distance,
}
