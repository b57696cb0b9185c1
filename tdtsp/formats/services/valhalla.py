"""Valhalla's matrix, verbose or concise."""

from __future__ import annotations

from typing import Any

from tdtsp.formats.fields import as_array, as_list, member
from tdtsp.formats.services.reply import Measure, Place, Point, Reply, points_of, rectangle

_TABLE = "sources_to_targets"
_SEARCH_CUTOFF_METRES = 35_000  # How far it looks for a road by default.


def recognises(document: dict[str, Any]) -> bool:
    return _TABLE in document


def read(document: dict[str, Any], measure: Measure) -> Reply:
    table = document[_TABLE]
    if isinstance(table, dict):
        matrix = rectangle(member(table, f"{measure}s", _TABLE), f"{_TABLE}.{measure}s")
    else:
        key = "time" if measure == "duration" else measure
        rows = [
            [member(pair, key, f"An entry of {_TABLE}[{k}]") for pair in as_list(row, _TABLE)]
            for k, row in enumerate(as_list(table, _TABLE))
        ]
        matrix = rectangle(rows, _TABLE)
    reply = Reply(
        matrix,
        _points(document, "sources", matrix.shape[0]),
        _points(document, "targets", matrix.shape[1]),
        "miles" if document.get("units") in ("miles", "mi") else "kilometres",
        unstated_snapping=_SEARCH_CUTOFF_METRES,
    )
    reply.pass_on(document.get("warnings"))
    return reply


def _points(document: dict[str, Any], key: str, count: int) -> list[Place] | None:
    places = as_list(document.get(key) or [], key)
    if len(places) == 1 and isinstance(places[0], list):  # Older versions nest the list.
        places = places[0]
    return points_of(places, key, count, _point)


def _point(place: Any) -> Point:
    return Point(
        *as_array([member(place, axis, "A location") for axis in ("lon", "lat")], "A location", 2)
    )
