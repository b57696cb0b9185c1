"""VROOM's setup, which a job is spared when the vehicle is at its location already.

Where stops share a location, a job's setup depends on the stop before, so it becomes part of the
trip. Its windows bound the start of the setup, so the trip then includes the wait for them too.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import permutations

from tdtsp.problem import Arc, Arcs, Stop
from tdtsp.problem.arrays import Floats


def with_setups_on_the_way(
    stops: list[Stop], driving: Floats, setups: Floats
) -> tuple[list[Stop], Floats | Arcs]:
    """Return the stops and travel times, given the setup that follows each trip."""
    longest = setups.max(axis=0).tolist()
    is_timed = [bool(setup and stop.windows) for stop, setup in zip(stops, longest, strict=True)]
    if not any(is_timed):
        return stops, driving + setups
    dawn = stops[0].windows[0][0] if stops[0].windows else 0.0
    arcs = []
    for i, j in permutations(range(len(stops)), 2):
        trip = [(0.0, driving[i, j])]
        if is_timed[j] and driving[i, j] < math.inf:
            trip = _until_open(stops[j], driving[i, j], dawn)
        times, values = zip(*trip, strict=True)
        arcs.append(Arc(stops[i].name, stops[j].name, times, [v + setups[i, j] for v in values]))
    return list(map(_also_open_after, stops, longest)), Arcs(arcs, "linear")


def _until_open(stop: Stop, driving: float, dawn: float) -> list[tuple[float, float]]:
    """Return corners of the time from a departure until the vehicle is at the open stop."""
    corners = []
    missed = min(dawn, stop.windows[0][0] - driving)
    for opens, closes in stop.windows:
        corners += [(missed, opens - missed), (opens - driving, driving)]
        missed = closes - driving
        corners.append((missed, driving))
    corners.append((missed + 1, math.inf))
    if corners[0][0] == corners[1][0]:
        corners.pop(0)
    return [corner for corner in dict.fromkeys(corners) if corner[0] < math.inf]


def _also_open_after(stop: Stop, setup: float) -> Stop:
    later = [(opens + setup, closes + setup) for opens, closes in stop.windows]
    return replace(stop, windows=(*stop.windows, *later))
