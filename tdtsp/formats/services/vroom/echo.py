"""What a reply repeats of its request, and an instance has no place for."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from tdtsp.formats.fields import as_array
from tdtsp.formats.services.vroom.goods import goods_of
from tdtsp.formats.services.vroom.tasks import Task
from tdtsp.formats.services.vroom.vehicle import Vehicle
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats

Json = dict[str, Any]


class TaskEcho(NamedTuple):
    """A task, or an end of the route.

    Attributes
    ----------
    shown
        The keys by which a reply names it.
    place
        Its index in the request's matrices; None for an end that the vehicle lacks.
    brought, gained
        The goods that are carried here from the start, and the other change in the load.
    """

    shown: Json
    place: int | None
    setup: float = 0.0
    service: float = 0.0
    priority: int = 0
    brought: Floats | None = None
    gained: Floats | None = None


class Echo(NamedTuple):
    """The request's side of a reply. `tasks` go by the names of their stops."""

    vehicle: Json
    tasks: dict[str, TaskEcho]
    breaks: list[Json]
    measures: int
    driving: Floats
    metres: Floats | None


def echo_of(
    vehicle: Vehicle, tasks: Sequence[Task], capacity: Floats | None, has_indices: bool
) -> Echo:
    """The request must have been found valid. Without `has_indices`, these are our own."""
    fields, echoes = vehicle.fields, {}

    def located(entry: Json, key: str) -> Json:
        index = entry.get(f"{key}_index") if has_indices else None
        place = entry[key][:2] if entry.get(key) else None
        return _given({"location": place, "location_index": index}, "location", "location_index")

    for end in ("start", "end"):
        index = fields.get(f"{end}_index")
        echoes[end] = TaskEcho(
            {"type": end} | located(fields, end), None if index is None else int(index)
        )
    goods = None if capacity is None else goods_of(tasks, capacity)
    for position, task in enumerate(tasks):
        kind = "job" if task.shipment is None else "pickup" if task.is_pickup else "delivery"
        echoes[task.name] = TaskEcho(
            {"type": kind}
            | _given(task.fields, "id", "description")
            | located(task.fields, "location"),
            int(task.fields["location_index"]),
            vehicle.time_for(task.fields, "setup", task.name),
            vehicle.time_for(task.fields, "service", task.name),
            int((task.shipment or task.fields).get("priority", 0)),
            brought=None if goods is None else goods[0][position],
            gained=None if goods is None else goods[1][position],
        )
    return Echo(
        vehicle={"vehicle": fields.get("id", 1)} | _given(fields, "description"),
        tasks=echoes,
        breaks=[
            {"id": number} | _given(rest, "id", "description", "service", "time_windows")
            for number, rest in enumerate(fields.get("breaks", []), 1)
        ],
        measures=0 if capacity is None else len(capacity),
        driving=vehicle.driving,
        metres=_metres(vehicle),
    )


def _given(entry: Json, *keys: str) -> Json:
    return {key: entry[key] for key in keys if entry.get(key) is not None}


def _metres(vehicle: Vehicle) -> Floats | None:
    """Unless they are priced, distances that cannot be read are no reason to refuse a request."""
    if (given := vehicle.matrices.get("distances")) is not None:
        with suppress(InputError):
            size = vehicle.location_count
            return np.asarray(as_array(given, "distances", size, size, nulls=True))
    return None
