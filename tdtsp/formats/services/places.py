"""Find the stops among the places of a reply, by their coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from tdtsp.formats.services.reply import Place, Point
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import metres_between

SAME_METRES = 15  # Services round coordinates.
NEAR_METRES = 250  # From a door to its road.
FAR_METRES = 2000  # Past even a coordinate with two decimals.


def as_points(places: Sequence[Place] | None) -> Floats | None:
    """Return a row of longitude, latitude and metres moved for each place, if they are points."""
    return np.array(places) if places and isinstance(places[0], Point) else None


def metres_apart(first: Floats, second: Floats) -> Floats:
    """Measure great circles between points, whose last axis starts with longitude and latitude."""
    return metres_between(first[..., :2], second[..., :2])


def misfits(stops: Floats, points: Floats) -> Floats:
    """Return the metres from stops to points that snapping does not explain; NaN if unlocated."""
    return np.asarray(np.maximum(metres_apart(stops, points) - points[..., 2], 0))


def matching(stops: Floats, points: Floats, unstated_snapping: float = 0) -> list[int]:
    """Return the position of each stop's point: its own, unless others fit clearly better."""
    order = list(range(len(stops)))
    own = misfits(stops, points)
    astray = np.flatnonzero(~(own <= SAME_METRES))
    apart = misfits(stops[astray, None], points[astray])
    is_nowhere = np.isnan(points[:, 0])
    is_better = (apart <= FAR_METRES) & ((apart < own[astray, None] / 2) | is_nowhere[astray, None])
    # A settled stop keeps its point. One that the service may have lost or moved far is not.
    is_loose = (own[astray] > FAR_METRES) & bool(unstated_snapping or is_nowhere.any())
    is_better &= is_better.any(axis=1) | np.isnan(own[astray]) | is_loose
    found: dict[int, int] = {}
    taken: set[int] = set()
    for stop, point in astray[np.argwhere(is_better)[np.argsort(apart[is_better])]].tolist():
        if stop not in found and point not in taken:
            found[stop] = point
            taken.add(point)
    # A stop may lose its point without finding another only if it has no coordinates to go by.
    losers, spare = taken - found.keys(), found.keys() - taken
    if len(losers) == 1 and np.isnan(stops[min(losers), 0]):
        found[losers.pop()] = spare.pop()
    # Or else if the service has put it far away, or nowhere.
    ways = sorted(
        (math.inf if is_nowhere[point] else misfits(stops[stop], points[point]).item(), stop, point)
        for stop, point in product(losers, spare if unstated_snapping or is_nowhere.any() else ())
    )
    for metres, stop, point in ways:
        if stop in losers and point in spare and (metres <= unstated_snapping or is_nowhere[point]):
            found[stop] = point
            losers.remove(stop)
            spare.remove(point)
    while losers:
        loser = losers.pop()
        winner = next((stop for stop, point in found.items() if point == loser), None)
        if winner is not None:
            del found[winner]
            losers.add(winner)
    return [found.get(stop, stop) for stop in order]
