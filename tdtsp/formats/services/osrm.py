"""OSRM's table, whose shape OpenRouteService and Mapbox share."""

from __future__ import annotations

from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array, as_index, as_list, as_object, member
from tdtsp.formats.services.reply import Measure, Place, Point, Reply, points_of, rectangle
from tdtsp.problem import InputError, scalars
from tdtsp.problem.errors import quote

_UNITS = {"m": "metres", "km": "kilometres", "mi": "miles"}
# Between two points on one stretch of road, OSRM's rounding can take a value below zero.
_LOWEST_ROUNDING_ERROR = -30


def recognises(document: dict[str, Any]) -> bool:
    return "durations" in document or "distances" in document


def read(document: dict[str, Any], measure: Measure) -> Reply:
    matrix = rectangle(member(document, f"{measure}s", "The reply"), f"{measure}s")
    rows, columns = matrix.shape
    metadata = as_object(document.get("metadata") or {}, "metadata")
    unit = str(as_object(metadata.get("query") or {}, "metadata.query").get("units", "m"))
    reply = Reply(
        matrix,
        _points(document, "sources", rows),
        _points(document, "destinations", columns),
        _UNITS.get(unit, quote(unit)),
    )
    _raise_to_zero(reply)
    estimated = np.zeros(matrix.shape, dtype=bool)
    key = "fallback_speed_cells"
    for cell in as_list(document.get(key) or [], key):
        row, column = as_list(cell, f"Each of {key}", 2)
        what = f"An index in {key}"
        estimated[as_index(row, what, rows), as_index(column, what, columns)] = True
    reply.doubt(estimated, "the service found no road and estimated a straight line")
    reply.pass_on(document.get("warnings"))
    reply.pass_on(metadata.get("system_message"))
    return reply


def _points(document: dict[str, Any], key: str, count: int) -> list[Place] | None:
    def point(waypoint: Any) -> Point:
        x, y = as_array(member(waypoint, "location", "A waypoint"), f"A location in {key}", 2)
        moved = waypoint.get("distance") or waypoint.get("snapped_distance") or 0
        return Point(x, y, scalars.number(moved, f"A distance in {key}"))

    return points_of(as_list(document.get(key) or [], key), key, count, point)


def _raise_to_zero(reply: Reply) -> None:
    matrix = reply.matrix
    is_negative = matrix < 0
    # A -1 may well be someone's mark for no road.
    if matrix.min(initial=0) < _LOWEST_ROUNDING_ERROR or set(matrix[is_negative].tolist()) == {-1}:
        row, column = np.argwhere(matrix == matrix.min())[0]
        raise InputError(
            f"The value from origin {row} to destination {column} is {quote(matrix.min())}. "
            "Write 0 if they are one place, or null for no road."
        )
    reply.doubt(is_negative, "the value is slightly negative and is taken as 0")
    matrix[is_negative] = 0
