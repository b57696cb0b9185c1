"""From a VROOM problem's vehicle and tasks to an instance."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdtsp.formats import memory
from tdtsp.formats.fields import as_index, as_list, member, without_point
from tdtsp.formats.services.vroom.keys import warn_about_ignored
from tdtsp.formats.services.vroom.setups import with_setups_on_the_way
from tdtsp.formats.services.vroom.vehicle import Vehicle
from tdtsp.formats.source import Source
from tdtsp.problem import Clock, InputError, Instance, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_STOPS, check_size

_NOWHERE = -1  # The location of a start or an end that the vehicle lacks: no way from any job.


class _Call(NamedTuple):
    """A stop, its location index, and a setup that is not part of its service."""

    stop: Stop
    place: int
    setup: float = 0.0


def recognises(document: dict[str, Any]) -> bool:
    return "vehicles" in document or "jobs" in document


def read(source: Source) -> Instance:
    """Read the problem. Jobs are named by their ids, and the vehicle's ends "start" and "end"."""
    document = source.json
    vehicle = Vehicle(document)
    tasks, precedences = _tasks(document)
    check_size(len(tasks), MAX_STOPS, "jobs")
    memory.make_room(len(tasks))
    entries = {
        "problem": [document],
        "profile": [vehicle.matrices],
        "vehicle": [vehicle.fields],
        "cost": [vehicle.costs],
        "job": list(tasks.values()),
        "shipment": document.get("shipments", []),
    }
    warn_about_ignored(source, entries)

    first, last = _end_of_route(vehicle, "start"), _end_of_route(vehicle, "end")
    calls = [first, *_jobs(vehicle, tasks, first.place)]
    end: str | None = "start"
    if last.place == _NOWHERE and not last.stop.windows:
        end = None
    elif last.place != first.place:
        calls.append(last)
        end = "end"

    stops, places = [call.stop for call in calls], np.array([call.place for call in calls])
    setups = (places[:, None] != places) * np.array([call.setup for call in calls])
    if setups.any():
        source.warn(
            "Where jobs share a location, their setups and the wait before them count as travel, "
            "which could change the tour for the objectives travel_time and latency."
        )
    driving = _between(vehicle.driving, places)
    cost = _between(vehicle.tolls, places)
    cost += vehicle.task_rate * (setups + [stop.service for stop in stops])
    cost[0] += vehicle.fixed_cost
    own_cost = cost if setups.any() or not np.array_equal(cost, driving) else None
    stops, travel_time = with_setups_on_the_way(stops, driving, setups)
    clock = Clock("number", "seconds")
    return Instance(stops, travel_time, own_cost, end=end, precedences=precedences, clock=clock)


def _tasks(document: dict[str, Any]) -> tuple[dict[str, dict[str, Any]], list[list[str]]]:
    """Return the jobs and the steps of shipments by name, and which must precede which."""
    tasks: dict[str, dict[str, Any]] = {}

    def add(task: Any, prefix: str = "") -> str:
        name = f"{prefix}{without_point(member(task, 'id', 'A job'))}"
        if tasks.setdefault(name, task) is not task:
            raise InputError(f"Two jobs have the id {quote(name)}. Give each its own.")
        return name

    for job in as_list(document.get("jobs", []), "jobs"):
        add(job)
    precedences = [
        [add(member(shipment, step, "A shipment"), f"{step} ") for step in ("pickup", "delivery")]
        for shipment in as_list(document.get("shipments", []), "shipments")
    ]
    return tasks, precedences


def _place(vehicle: Vehicle, entry: dict[str, Any], key: str, owner: str) -> int:
    what = f"The {key} of {owner.lower()}"
    return as_index(member(entry, key, owner), what, vehicle.location_count)


def _end_of_route(vehicle: Vehicle, name: str) -> _Call:
    fields, key = vehicle.fields, f"{name}_index"
    shift = [fields["time_window"]] if "time_window" in fields else []
    is_given = name in fields or key in fields
    place = _place(vehicle, fields, key, "The vehicle") if is_given else _NOWHERE
    return _Call(Stop(name, shift, location=fields.get(name)), place)


def _jobs(vehicle: Vehicle, tasks: dict[str, dict[str, Any]], start: int) -> list[_Call]:
    places = [
        _place(vehicle, task, "location_index", f"Job {name}") for name, task in tasks.items()
    ]
    visits = Counter([start, *places])
    calls = []
    for (name, task), place in zip(tasks.items(), places, strict=True):
        setup, service = (vehicle.time_for(task, key, name) for key in ("setup", "service"))
        if visits[place] == 1:  # Then the setup is always due.
            setup, service = 0.0, setup + service
        stop = Stop(name, task.get("time_windows"), service, location=task.get("location"))
        calls.append(_Call(stop, place, setup))
    return calls


def _between(matrix: Floats, places: NDArray[np.int_]) -> Floats:
    with_nowhere = np.pad(matrix, (0, 1))
    return with_nowhere[np.ix_(places, places)]
