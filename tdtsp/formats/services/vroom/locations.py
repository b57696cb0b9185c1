"""The coordinates of a VROOM problem, and its matrices where it has only those."""

from __future__ import annotations

from typing import Any

import numpy as np

from tdtsp.formats import points
from tdtsp.formats.fields import as_array, as_list, member
from tdtsp.formats.services.vroom.tasks import Task
from tdtsp.formats.source import Source
from tdtsp.formats.tables import plan
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.formats.tables.stops import StopsTable
from tdtsp.problem import InputError
from tdtsp.problem.globe import Point, metres_between
from tdtsp.problem.notation.amounts import converted


def has_matrices(document: dict[str, Any]) -> bool:
    return bool(document.get("matrices") or document.get("matrix"))


def location_of(entry: dict[str, Any], key: str, owner: str) -> Point | None:
    """Return a longitude and a latitude. Like VROOM, pass over any height after them."""
    if entry.get(key) is None:
        return None
    what = f"The {key} of {owner.lower()}"
    longitude, latitude = as_array(as_list(entry[key], what)[:2], what, 2).tolist()
    return longitude, latitude


def measured(
    source: Source, vehicle: dict[str, Any], tasks: list[Task], request: plan.Request
) -> dict[str, Any]:
    """Return a profile's matrices from --speed or --osrm, and give each entry its index in them."""
    if request.speed is None and request.osrm is None:
        raise InputError(
            "The problem has no travel times. Estimate them from its coordinates with --speed "
            "30km/h, ask your OSRM server with --osrm URL, or add 'matrices' and location indices."
        )
    ends: list[str] = [end for end in ("start", "end") if end in vehicle]
    entries = [(vehicle, end, "The vehicle", end) for end in ends]
    entries += [(task.fields, "location", f"Job {task.name}", task.name) for task in tasks]
    places: dict[Point | None, tuple[int, str]] = {}  # Jobs at one place may share a setup.
    for entry, key, owner, name in entries:
        as_list(member(entry, key, owner), f"The {key} of {owner.lower()}")
        place = location_of(entry, key, owner)
        entry[f"{key}_index"], _ = places.setdefault(place, (len(places), name))
    records = (points.Record({"name": name}, place) for place, (_, name) in places.items())
    table = StopsTable(Sheet(points.as_table(source, records, "Location")), has_capacity=False)
    roads, metres = plan.roads_from_coordinates(table, request)
    if metres is None:
        degrees = np.array(list(places))
        metres = request.detour * np.array([metres_between(point, degrees) for point in degrees])
    seconds = roads.matrices[0] * converted(1, roads.unit or "seconds", "seconds")
    return {"durations": seconds, "distances": metres}
