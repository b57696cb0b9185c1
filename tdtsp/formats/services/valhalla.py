"""Valhalla's matrix, verbose or concise."""

from __future__ import annotations

from typing import Any

from tdtsp.formats.fields import as_array, as_list, member
from tdtsp.formats.services.reply import Measure, Place, Point, Reply, rectangle

_TABLE = "sources_to_targets"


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
    )
    reply.pass_on(document.get("warnings"))
    return reply


def _points(document: dict[str, Any], key: str, count: int) -> list[Place] | None:
    places = as_list(document.get(key) or [], key)
    if len(places) == 1 and isinstance(places[0], list):  # Older versions nest the list.
        places = places[0]
    if not places or not all(places):
        return None
    locations = [[member(place, axis, "A location") for axis in ("lon", "lat")] for place in places]
    return [Point(x, y) for x, y in as_array(locations, key, count, 2)]
