"""A VROOM vehicle's most tasks, longest travel time and longest distance, as limits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tdtsp.formats.amendments.distance import limit_over_roads
from tdtsp.formats.services.vroom.vehicle import Vehicle
from tdtsp.problem import Limit, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.trip_limits import LONGEST_DISTANCE


def limits_of(
    vehicle: Vehicle, task_count: int, driving: Floats, metres: Floats | None
) -> Iterator[Limit]:
    """The matrices are by stop: the start, the tasks, and any end. No setup counts as travel."""

    def most(key: str) -> float | None:
        given = vehicle.fields.get(key)
        return None if given is None else scalars.non_negative(given, f"The vehicle's {key}")

    if (tasks := most("max_tasks")) is not None and tasks < task_count:
        to_tasks = np.zeros_like(driving)
        to_tasks[:, 1 : 1 + task_count] = 1
        yield Limit(to_tasks, tasks, "the vehicle's max_tasks")
    if (seconds := most("max_travel_time")) is not None:
        yield limit_over_roads(driving, seconds, "the vehicle's max_travel_time")
    if metres is not None and (longest := most("max_distance")) is not None:
        yield limit_over_roads(metres, longest, LONGEST_DISTANCE)
