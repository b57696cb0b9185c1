"""Points on the earth, each as (longitude, latitude) in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.problem.arrays import Floats

Point = tuple[float, float]

EARTH_RADIUS_METRES = 6_371_008.8  # The mean.
METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}


def is_on_globe(point: Point) -> bool:
    longitude, latitude = point
    return abs(longitude) <= 180 and abs(latitude) <= 90


def metres_between(origins: ArrayLike, destinations: ArrayLike) -> Floats:
    """Return the lengths of great circles. Both are arrays of points, and they broadcast."""
    first, second = np.radians(origins), np.radians(destinations)
    haversines = np.sin((second - first) / 2) ** 2
    narrowing = np.cos(first[..., 1]) * np.cos(second[..., 1])
    share = np.minimum(haversines[..., 1] + narrowing * haversines[..., 0], 1)
    return np.asarray(2 * EARTH_RADIUS_METRES * np.arcsin(np.sqrt(share)))
