"""Distances from coordinates, by the rules of Reinelt's "TSPLIB 95" and LKH-3's additions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import EARTH_RADIUS_METRES, metres_between

# TSPLIB's optima rest on these two values, imprecise as they are.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388
_EQUATOR_KM, _FLATTENING = 6378.137, 1 / 298.257  # Of LKH's MEEUS types.
# Keeps the noise of a square root from carrying a whole number up or down to the next.
_TRUSTED_DECIMALS = 9


@dataclass(frozen=True)
class Metric:
    """How many coordinates a node has, how far apart nodes are, and how that is rounded."""

    axes: int
    distances: Callable[[Floats], Floats]
    rounded: Callable[[Floats], Floats]


def nearest(values: Floats) -> Floats:
    return np.asarray(np.floor(values + 0.5))


def euclidean_distances(locations: Floats) -> Floats:
    return np.asarray(np.sqrt(sum(gap * gap for gap in _gaps(locations))))


def decimal_degrees(coordinates: Floats) -> Floats:
    """Convert angles whose first two decimals count minutes."""
    degrees = np.trunc(coordinates)
    return np.asarray(degrees + 5 * (coordinates - degrees) / 3)


def down(values: Floats) -> Floats:
    return np.floor(np.round(values, _TRUSTED_DECIMALS))


def _up(values: Floats) -> Floats:
    return np.ceil(np.round(values, _TRUSTED_DECIMALS))


def _gaps(locations: Floats) -> Iterator[Floats]:
    """Yield, for each axis, how far apart each two nodes are along it."""
    return (np.abs(axis[:, None] - axis) for axis in locations.T)


def _manhattan(locations: Floats) -> Floats:
    return np.asarray(sum(_gaps(locations)))


def _maximum(locations: Floats) -> Floats:
    return np.asarray(np.max(list(_gaps(locations)), axis=0))


def _pseudo_euclidean(locations: Floats) -> Floats:
    return euclidean_distances(locations) / math.sqrt(10)


def _geographical(locations: Floats) -> Floats:
    """Return whole kilometres, with the 1 that TSPLIB adds to each."""
    latitude, longitude = _PI * decimal_degrees(locations.T) / 180
    across = np.cos(longitude[:, None] - longitude)
    apart, together = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return np.asarray(np.floor(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1))


def _on_sphere(locations: Floats) -> Floats:
    """Return whole metres between decimal degrees, plus 1, as for the World TSP."""
    points = locations[:, ::-1]
    arcs = np.array([metres_between(point, points) for point in points]) / EARTH_RADIUS_METRES
    return np.asarray(np.floor(1000 * _EARTH_RADIUS_KM * arcs + 1))


def _on_ellipsoid(locations: Floats) -> Floats:
    """Return kilometres between decimal degrees, by Andoyer's correction for the flattening."""
    points, latitude = locations[:, ::-1], np.radians(locations[:, 0])
    arc = np.array([metres_between(point, points) for point in points]) / EARTH_RADIUS_METRES
    sines = np.sin(latitude)
    with np.errstate(divide="ignore", invalid="ignore"):  # At one place, and at its antipode.
        along = (3 * np.sin(arc) - arc) * (sines[:, None] + sines) ** 2 / np.cos(arc / 2) ** 2
        across = (3 * np.sin(arc) + arc) * (sines[:, None] - sines) ** 2 / np.sin(arc / 2) ** 2
    return np.asarray(_EQUATOR_KM * (arc + _FLATTENING / 8 * np.nan_to_num(along - across)))


def on_torus(locations: Floats, side: float) -> Floats:
    """Measure in a square or cube whose opposite sides are joined."""
    return np.asarray(np.sqrt(sum(np.minimum(gap, side - gap) ** 2 for gap in _gaps(locations))))


def _slowest_motor(*speeds: float) -> Callable[[Floats], Floats]:
    """Time a diffractometer's three motors, the first of which may turn either way round."""

    def hundredths(angles: Floats) -> Floats:
        turn, *others = _gaps(angles)
        moves = [np.minimum(turn, np.abs(turn - 360)), *others]
        times = [move / speed for move, speed in zip(moves, speeds, strict=True)]
        return nearest(100 * np.max(times, axis=0))

    return hundredths


METRICS = {
    "EUC_2D": Metric(2, euclidean_distances, nearest),
    "EUC_3D": Metric(3, euclidean_distances, nearest),
    "MAN_2D": Metric(2, _manhattan, nearest),
    "MAN_3D": Metric(3, _manhattan, nearest),
    "MAX_2D": Metric(2, _maximum, nearest),
    "MAX_3D": Metric(3, _maximum, nearest),
    "CEIL_2D": Metric(2, euclidean_distances, np.ceil),
    "CEIL_3D": Metric(3, euclidean_distances, np.ceil),
    "FLOOR_2D": Metric(2, euclidean_distances, np.floor),
    "FLOOR_3D": Metric(3, euclidean_distances, np.floor),
    "EXACT_2D": Metric(2, euclidean_distances, nearest),
    "EXACT_3D": Metric(3, euclidean_distances, nearest),
    "ATT": Metric(2, _pseudo_euclidean, _up),
    "GEO": Metric(2, _geographical, nearest),
    "GEOM": Metric(2, _on_sphere, nearest),
    "GEO_MEEUS": Metric(2, lambda at: nearest(_on_ellipsoid(decimal_degrees(at))), nearest),
    "GEOM_MEEUS": Metric(2, lambda at: nearest(1000 * _on_ellipsoid(at)), nearest),
    "TOR_2D": Metric(2, euclidean_distances, nearest),
    "TOR_3D": Metric(3, euclidean_distances, nearest),
    "XRAY1": Metric(3, _slowest_motor(1, 1, 1), nearest),
    "XRAY2": Metric(3, _slowest_motor(1.25, 1.5, 1.15), nearest),
}
