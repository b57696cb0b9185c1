"""One vehicle on nextroute, with a matrix for each time frame.

It leaves the start at its opening. Due times and latency are penalties for late arrival, and arc
costs are its distances, which do not change through the day. It tells only its last tour.
"""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any

import nextroute
import numpy as np

import tdtsp
from benchmarks.peers.mean_day import mean_matrix, moments
from benchmarks.peers.trail import Trail
from tdtsp.problem import Objective

_MIDNIGHT = datetime(2030, 1, 1, tzinfo=UTC)
_FRAME_SECONDS = {"minutes": 1800, "seconds": 720}  # Lyon's own steps, and half of our hours
_UNPLANNED = 10**9


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    options = nextroute.Options(
        SOLVE_DURATION=0.001,
        SOLVE_PARALLELRUNS=trail.threads,
        SOLVE_STARTSOLUTIONS=trail.threads,
        MODEL_OBJECTIVES_VEHICLESDURATION=objective.duration,
        MODEL_OBJECTIVES_TRAVELDURATION=objective.travel_time
        + objective.cost * (instance.cost is None),
        MODEL_OBJECTIVES_DISTANCE=objective.cost * (instance.cost is not None),
    )
    problem = nextroute.schema.Input.from_dict(_problem(instance, objective))
    # Its limit covers reading the input and building the model, which a dry run measures.
    set_up = nextroute.solve(problem, options).statistics.run.duration
    options.SOLVE_DURATION = set_up + trail.time_limit
    trail.start()
    solution = nextroute.solve(problem, options).solutions[0]
    if not solution.unplanned:
        trail.add([0, *(int(visit.stop.id) for visit in solution.vehicles[0].route[1:-1])])


def _problem(instance: tdtsp.Instance, objective: Objective) -> dict[str, Any]:
    """Its matrices list the customers, then the vehicle's start and end."""
    unit = instance.clock.unit if instance.clock else "seconds"
    seconds = timedelta(**{unit: 1}).total_seconds()
    opens, closes = instance.stops[0].windows[0]
    places = [*range(1, len(instance.stops)), 0, 0]

    # Its search picks stops that lie together by their coordinates, so the town goes on the globe.
    points = np.array([stop.location for stop in instance.stops])
    degrees = 1 + 0.1 * points / np.abs(points).max()
    locations = [{"lon": lon, "lat": lat} for lon, lat in degrees.tolist()]

    def clock(time: float) -> datetime:
        return _MIDNIGHT + timedelta(seconds=seconds * time)

    def matrix(profile: Any, first: float, last: float) -> list[list[float]]:
        mean = mean_matrix(instance, profile, moments(first, last))
        return np.round(seconds * mean[np.ix_(places, places)], 1).tolist()

    def stop(place: int) -> dict[str, Any]:
        given = instance.stops[place]
        rules = {"duration": round(seconds * given.service), "unplanned_penalty": _UNPLANNED}
        if given.windows:
            rules["start_time_window"] = [clock(time).isoformat() for time in given.windows[0]]
        due, rate = given.due, objective.cost * given.late_cost
        if objective.latency:
            due, rate = opens, objective.latency
        if rate:
            rules |= {"target_arrival_time": clock(due), "late_arrival_time_penalty": rate}
        return {"id": str(place), "location": locations[place]} | rules

    edges = np.append(np.arange(opens, closes, _FRAME_SECONDS[unit] / seconds), closes).tolist()
    frames = [
        {"start_time": clock(a), "end_time": clock(b), "matrix": matrix(instance.travel_time, a, b)}
        for a, b in pairwise(edges)
    ]
    ends = {"start_location": locations[0], "end_location": locations[0]}
    return {
        "stops": [stop(place) for place in places[:-2]],
        "vehicles": [{"id": "van", "start_time": clock(opens), "end_time": clock(closes)} | ends],
        "duration_matrix": {
            "default_matrix": matrix(instance.travel_time, opens, closes),
            "matrix_time_frames": frames,
        },
        "distance_matrix": instance.cost and matrix(instance.cost, opens, closes),
    }
