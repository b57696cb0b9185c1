"""Speed-zone JSON: distances, and a speed for each road class and zone of the day."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array, as_index, as_list, member
from tdtsp.formats.literature.numbered import numbered_stops, warn_about_fleet
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance, Speeds
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.scalars import number


def recognises(document: dict[str, Any]) -> bool:
    return "speed_zones" in document or "cluster_speeds" in document


def read(source: Source) -> Instance:
    """Read the instance, folding the end depot into the start depot."""
    document = source.json
    count = len(as_list(member(document, "distances"), "distances"))
    windows = _windows(document, count)
    roads = member(member(document, "digraph"), "arcs", "digraph")
    exists = as_array(roads, "digraph.arcs", count, count) != 0
    distances = as_array(member(document, "distances"), "distances", count, count)
    classes = as_array(member(document, "clusters"), "clusters", count, count)
    zones = as_array(member(document, "speed_zones"), "speed_zones", None, 2)
    speeds = as_array(member(document, "cluster_speeds"), "cluster_speeds", None, len(zones))
    start = as_index(member(document, "start_depot"), "start_depot", count)
    end = as_index(member(document, "end_depot"), "end_depot", count)
    if start != 0 or end not in (0, count - 1):
        raise InputError(
            f"start_depot is {start} and end_depot is {end}, but should be 0 and {count - 1}."
        )
    if windows[end, 0] > windows[start, 0]:
        source.warn(f"Ignoring that the end depot opens only at {windows[end, 0]:g}.")
    if np.any(as_array(document.get("service_times", []), "service_times", None)):
        source.warn("Ignoring service_times, which this format does not define.")
    warn_about_fleet(source, number(document.get("vehicle_count", 1), "vehicle_count"), 0, 0)

    origins = list(range(end or count))
    arcs = np.ix_(origins, [end, *origins[1:]])
    windows[start, 1] = windows[end, 1]
    distances = np.where(exists, distances, np.inf)
    return speed_instance(windows[origins], distances[arcs], classes[arcs], zones, speeds)


def _windows(document: dict[str, Any], count: int) -> Floats:
    """Read the windows. A file that has none is open throughout its horizon."""
    if "time_windows" in document:
        return as_array(document["time_windows"], "time_windows", count, 2)
    for key in document:
        if "window" in key.lower() or get_close_matches(key[:40], ["time_windows"], cutoff=0.8):
            raise InputError(f"Unknown key {quote(key)}. Did you mean 'time_windows'?")
    horizon = as_array(document["horizon"], "horizon", 2) if "horizon" in document else [0, np.inf]
    return np.tile(horizon, (count, 1))


def speed_instance(
    windows: Floats, distances: Floats, classes: Floats, zones: Floats, speeds: Floats
) -> Instance:
    """Build the instance that the JSON and the raw text both describe. Classes count from 0."""
    if len(gaps := np.flatnonzero(zones[1:, 0] != zones[:-1, 1])):
        ends, starts = zones[gaps[0], 1], zones[gaps[0] + 1, 0]
        raise InputError(
            f"A speed zone ends at {ends:g} and the next starts at {starts:g}. Make them meet."
        )
    is_road = np.isfinite(distances) & ~np.eye(len(distances), dtype=bool)
    if len(wrong := np.argwhere(is_road & ~np.isin(classes, np.arange(len(speeds))))):
        raise InputError(
            f"The cluster of the arc from {wrong[0, 0]} to {wrong[0, 1]} "
            f"is none of the {len(speeds)} that have speeds."
        )
    # No speed is defined after the last zone, so the tour must be over by then.
    windows[0, 1] = min(windows[0, 1], zones[-1, 1])
    classes_of_roads = np.where(is_road, classes, 0).astype(np.int32)
    return Instance(
        numbered_stops(windows), Speeds(distances, zones[:, 0], speeds, classes_of_roads)
    )
