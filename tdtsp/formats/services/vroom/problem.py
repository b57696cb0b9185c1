"""From a VROOM problem's vehicle and tasks to an instance."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdtsp.formats import memory
from tdtsp.formats.amendments import Rules
from tdtsp.formats.fields import as_array, as_index, as_list, as_object, member
from tdtsp.formats.services.vroom.breaks import breaks_of, time_off
from tdtsp.formats.services.vroom.echo import echo_of
from tdtsp.formats.services.vroom.goods import amounts_of, as_amount
from tdtsp.formats.services.vroom.keys import warn_about_ignored
from tdtsp.formats.services.vroom.limits import limits_of
from tdtsp.formats.services.vroom.locations import has_matrices, location_of, measured
from tdtsp.formats.services.vroom.priorities import skip_costs
from tdtsp.formats.services.vroom.setups import with_setups_on_the_way
from tdtsp.formats.services.vroom.tasks import Task, tasks_of
from tdtsp.formats.services.vroom.vehicle import Vehicle
from tdtsp.formats.source import Source
from tdtsp.formats.tables.plan import Request
from tdtsp.problem import Clock, InputError, Instance, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import is_on_globe
from tdtsp.problem.provenance import Provenance

_NOWHERE = -1  # The location of a start or an end that the vehicle lacks: no way from any job.


class _Call(NamedTuple):
    """A stop, its location index, and a setup that is not part of its service."""

    stop: Stop
    place: int
    setup: float = 0.0


def recognises(document: dict[str, Any]) -> bool:
    return "vehicles" in document or "jobs" in document


def read(source: Source, request: Request) -> Instance:
    """Read the problem. Jobs are named by their ids, and the vehicle's ends "start" and "end"."""
    document, rules = source.json, request.rules
    tasks, is_measured = tasks_of(document), not has_matrices(document)
    measure = partial(measured, source, tasks=tasks, request=request)
    vehicle = Vehicle(document, measure if is_measured else None)
    rests = as_list(vehicle.fields.get("breaks", []), "The vehicle's breaks")
    memory.make_room(len(tasks))
    entries = {
        "problem": [document],
        "profile": [vehicle.matrices],
        "vehicle": [vehicle.fields],
        "cost": [vehicle.costs],
        "job": [task.fields for task in tasks],
        "break": [as_object(rest, "A break") for rest in rests],
        "shipment": document.get("shipments", []),
    }
    warn_about_ignored(source, entries)

    first, last = _end_of_route(vehicle, "start"), _end_of_route(vehicle, "end")
    if request.start_anywhere:
        first = _Call(replace(first.stop, location=None), _NOWHERE)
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
        if rules.finish_by_closing:
            raise InputError(
                "--finish-by-closing does not go with setups at jobs that share a location. Close "
                "their time_windows earlier instead."
            )
        source.warn(
            "Where jobs share a location, their setups and the wait before them count as travel, "
            "which could change the tour for the objectives travel_time and latency."
            + " So could a break that falls into that time."
            * bool(rests)
        )
    driving = _between(vehicle.driving, places)
    cost = _between(vehicle.tolls, places)
    cost += vehicle.task_rate * (setups + [stop.service for stop in stops])
    breaks = breaks_of(source, rests, first.stop)
    cost[0] += vehicle.fixed_cost + vehicle.task_rate * time_off(rests)
    own_cost = cost if setups.any() or not np.array_equal(cost, driving) else None
    dearest = _dearest_tour(stops, driving + setups, cost)
    dearest += sum(rest.duration for rest in breaks)
    prices = skip_costs(source, tasks, dearest, rules.skip_cost)
    for position, price in enumerate(prices, 1):
        stops[position] = replace(stops[position], skip_cost=price)
    capacity = _capacity(source, vehicle, tasks, rules)
    if capacity is not None:
        for position, amounts in enumerate(amounts_of(tasks, capacity), 1):
            stops[position] = replace(stops[position], **amounts)
    stops, travel_time = with_setups_on_the_way(stops, driving, setups)
    located = [stop.location for stop in stops if stop.location]
    is_fetched = is_measured and request.osrm is not None
    metres = None
    if is_fetched or rules.max_distance is not None or "max_distance" in vehicle.fields:
        metres = _between(vehicle.metres("The distance is limited"), places)
    shipments = [(a.name, b.name) for a, b in pairwise(tasks) if a.is_pickup]
    return Instance(
        stops,
        travel_time,
        own_cost,
        end=end,
        precedences=shipments,
        clock=Clock("number", "seconds"),
        geographic=bool(located) and all(map(is_on_globe, located)),
        distances=metres,
        osrm=request.osrm if is_fetched else None,
        estimated=is_measured and not is_fetched,
        capacity=None if capacity is None else as_amount(capacity),
        breaks=breaks,
        all_or_none=shipments,
        limits=limits_of(vehicle, len(tasks), driving, metres),
        provenance=Provenance(request=echo_of(vehicle, tasks, capacity, not is_measured)),
    )


def _capacity(source: Source, vehicle: Vehicle, tasks: list[Task], rules: Rules) -> Floats | None:
    given = list(rules.capacity or ()) or vehicle.fields.get("capacity")
    if given:
        return as_array(given, "The vehicle's capacity", None)
    if any(key in (task.shipment or task.fields) for task in tasks for key in _amount_keys(task)):
        source.warn("The vehicle has no capacity, so the amounts bind nothing.")
    return None


def _amount_keys(task: Task) -> tuple[str, ...]:
    return ("amount",) if task.shipment else ("amount", "delivery", "pickup")


def _dearest_tour(stops: list[Stop], travel: Floats, cost: Floats) -> float:
    """Bound both what a tour costs and when it ends, whichever of the two is the objective."""
    both = np.maximum(cost, travel)
    trips = both.max(axis=1, initial=0, where=both < math.inf).sum()
    openings = [opens for stop in stops for opens, _ in stop.windows] or [0]
    dawn = stops[0].windows[0][0] if stops[0].windows else 0
    return float(trips + sum(stop.service for stop in stops) + max(openings) - dawn)


def _place(vehicle: Vehicle, entry: dict[str, Any], key: str, owner: str) -> int:
    what = f"The {key} of {owner.lower()}"
    return as_index(member(entry, key, owner), what, vehicle.location_count)


def _end_of_route(vehicle: Vehicle, name: str) -> _Call:
    fields, key = vehicle.fields, f"{name}_index"
    shift = [fields["time_window"]] if "time_window" in fields else []
    is_given = name in fields or key in fields
    place = _place(vehicle, fields, key, "The vehicle") if is_given else _NOWHERE
    return _Call(Stop(name, shift, location=location_of(fields, name, "The vehicle")), place)


def _jobs(vehicle: Vehicle, tasks: list[Task], start: int) -> list[_Call]:
    places = [_place(vehicle, task, "location_index", f"Job {name}") for name, task, *_ in tasks]
    visits = Counter([start, *places])
    calls = []
    for (name, task, *_), place in zip(tasks, places, strict=True):
        setup, service = (vehicle.time_for(task, key, name) for key in ("setup", "service"))
        if visits[place] == 1:  # Then the setup is always due.
            setup, service = 0.0, setup + service
        location = location_of(task, "location", f"Job {name}")
        stop = Stop(name, task.get("time_windows"), service, location=location)
        calls.append(_Call(stop, place, setup))
    return calls


def _between(matrix: Floats, places: NDArray[np.int_]) -> Floats:
    with_nowhere = np.pad(matrix, (0, 1))
    return with_nowhere[np.ix_(places, places)]
