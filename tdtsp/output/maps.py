"""The geometry that every drawing of a route shares: its course, the projection, and the labels."""

import math
import warnings
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.formats.osrm import Server
from tdtsp.output.plan import Plan, Row
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import Point

MOST_NUMBERS = 250  # on one map; of more stops, only some are numbered
_MOST_LATITUDE = 85.05  # Where a square map of the world ends.
_SPREADING_ROUNDS = 120
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def locations(plan: Plan) -> list[Point]:
    """Return the location of each row, or refuse a plan that lacks one."""
    points = []
    for row in plan.rows:
        if row.stop.location is None:
            raise InputError(
                f"Stop {row.stop.name!r} has no location, so there is no route to draw."
            )
        points.append(row.stop.location)
    return points


def skipped_places(plan: Plan) -> list[tuple[Row, Point]]:
    """Return the skipped stops that have a location, each with it."""
    return [(row, row.stop.location) for row in plan.skipped if row.stop.location is not None]


def roads(plan: Plan) -> list[list[Point]] | None:
    """Return the course of each leg, if the user named a server that knows it."""
    instance = plan.instance
    if instance is None or instance.osrm is None or not (plan.is_geographic and plan.is_located):
        return None
    points = locations(plan)
    try:
        courses = Server(instance.osrm).legs(points)
    except InputError as error:
        warnings.warn(f"The route is drawn in straight lines. {error}", stacklevel=4)
        return None
    # A road passes a stop at some distance.
    return [[a, *course, b] for course, (a, b) in zip(courses, pairwise(points), strict=True)]


def straight_legs(plan: Plan) -> list[list[Point]]:
    return [list(ends) for ends in pairwise(locations(plan))]


def near(points: ArrayLike, longitude: float) -> Floats:
    """Return the points with longitudes around this one, so that the date line splits no route."""
    moved = np.array(points, dtype=float)
    moved[:, 0] -= 360 * np.round((moved[:, 0] - longitude) / 360)
    return moved


def on_web_map(points: Floats) -> Floats:
    """Return where points lie on Mercator's square of the world, from 0 to 1, south being down."""
    longitudes, latitudes = points.T
    north = np.arcsinh(np.tan(np.radians(latitudes.clip(-_MOST_LATITUDE, _MOST_LATITUDE))))
    return np.column_stack([(longitudes + 180) / 360, (1 - north / math.pi) / 2])


def numbered(count: int) -> range:
    """Return the positions of the places that get a number."""
    return range(0, count, math.ceil(count / MOST_NUMBERS))


def spread(points: Floats, distance: float) -> Floats:
    """Push markers apart until their centres keep about this distance. Those that do stay put."""
    # Markers at one place need a direction in which to part.
    angles = _GOLDEN_ANGLE * np.arange(len(points))
    moved: Floats = points + 1e-6 * distance * np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(_SPREADING_ROUNDS):
        offsets = moved[:, None] - moved
        lengths = np.hypot(offsets[..., 0], offsets[..., 1])
        np.fill_diagonal(lengths, distance)
        overlaps = np.maximum(distance - lengths, 0)
        if overlaps.max() < 0.02 * distance:
            break
        moved += 0.45 * (offsets * (overlaps / lengths.clip(min=1e-12))[..., None]).sum(axis=1)
    return moved
