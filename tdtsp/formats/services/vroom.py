"""VROOM problems that have one vehicle and bring their own matrix."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array, as_index, as_list, as_object, member, without_point
from tdtsp.formats.source import Source
from tdtsp.problem import Clock, InputError, Instance, Stop, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_MAGNITUDE, MAX_STOPS, check_size

_HONOURED = {
    "problem": {"vehicles", "jobs", "shipments", "matrix", "matrices", "options"},
    "vehicle": {"id", "description", "profile", "start", "start_index", "end", "end_index"}
    | {"time_window", "speed_factor"},
    "job": {"id", "description", "location", "location_index", "setup", "service", "time_windows"},
    "shipment": {"pickup", "delivery"},
}


def recognises(document: dict[str, Any]) -> bool:
    return "vehicles" in document or "jobs" in document


def read(source: Source) -> Instance:
    """Read the problem. Jobs are named by their ids, and the vehicle's ends "start" and "end"."""
    document = source.json
    vehicles = as_list(member(document, "vehicles"), "vehicles")
    if len(vehicles) != 1:
        raise InputError(
            f"The problem has a fleet of {len(vehicles)} vehicles, but a tour has one. Keep one."
        )
    vehicle = as_object(vehicles[0], "The vehicle")
    durations, costs = _matrices(document, vehicle)
    tasks, precedences = _tasks(document)
    check_size(len(tasks), MAX_STOPS, "jobs")
    _warn_about_ignored(source, vehicle, list(tasks.values()))

    def place(entry: dict[str, Any], key: str, owner: str) -> int:
        return as_index(member(entry, key, owner), f"The {key} of {owner.lower()}", len(durations))

    # A vehicle without a start or an end has it at `nowhere`, which is no way from any job.
    nowhere = len(durations)
    first, last = (
        place(vehicle, f"{key}_index", "The vehicle")
        if vehicle.keys() & {key, f"{key}_index"}
        else nowhere
        for key in ("start", "end")
    )
    shift = [vehicle["time_window"]] if "time_window" in vehicle else []
    stops, places = [Stop("start", shift, location=vehicle.get("start"))], [first]
    for name, task in tasks.items():
        windows = task.get("time_windows")
        stops.append(Stop(name, windows, _service(name, task), location=task.get("location")))
        places.append(place(task, "location_index", f"Job {name}"))
    visits = Counter(places)
    if any(task.get("setup") and visits[task["location_index"]] > 1 for task in tasks.values()):
        source.warn("The setup counts at every job, also after a stop at the same location.")
    end: str | None = "start"
    if last == nowhere and not shift:
        end = None
    elif last != first:
        stops.append(Stop(end := "end", shift, location=vehicle.get("end")))
        places.append(last)

    def between_stops(matrix: Floats) -> Floats:
        return np.pad(matrix, (0, 1))[np.ix_(places, places)]

    speed = scalars.positive(vehicle.get("speed_factor", 1), "The vehicle's speed_factor")
    driving = between_stops(durations) / max(speed, 1 / MAX_MAGNITUDE)
    cost = None if costs is None else between_stops(costs)
    clock = Clock("number", "seconds")
    return Instance(stops, driving, cost, end=end, precedences=precedences, clock=clock)


def _matrices(document: dict[str, Any], vehicle: dict[str, Any]) -> tuple[Floats, Floats | None]:
    """Return the durations and, if there are any, the costs."""
    if "matrices" in document:
        profile = str(vehicle.get("profile", "car"))
        place = f"matrices.{profile}"
        matrices = as_object(member(document["matrices"], profile, "matrices"), place)
    elif "matrix" in document:
        place, matrices = "matrix", {"durations": document["matrix"]}
    else:
        raise InputError("The problem has no travel times. Add 'matrices' and location indices.")
    rows = as_list(member(matrices, "durations", place), place)
    durations = as_array(rows, f"{place}.durations", None, len(rows), nulls=True)
    if "costs" not in matrices:
        return durations, None
    return durations, as_array(matrices["costs"], f"{place}.costs", *durations.shape, nulls=True)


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


def _service(name: str, task: dict[str, Any]) -> float:
    """Count the setup as service, since VROOM begins both within the window."""
    return sum(
        scalars.non_negative(task.get(key, 0), f"The {key} of job {name}")
        for key in ("setup", "service")
    )


def _warn_about_ignored(source: Source, vehicle: dict[str, Any], tasks: list[Any]) -> None:
    entries = {
        "problem": [source.json],
        "vehicle": [vehicle],
        "job": tasks,
        "shipment": source.json.get("shipments", []),
    }
    ignored = {
        f"the {kind}'s {quote(key)}": None
        for kind, listed in entries.items()
        for entry in listed
        for key in entry
        if key not in _HONOURED[kind]
    }
    if ignored:
        source.warn(f"Ignoring {', '.join(ignored)}: the tour may break these rules.")
