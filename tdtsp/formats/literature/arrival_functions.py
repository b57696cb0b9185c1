"""Arrival-function JSON: a file of stops, and beside it each arc's arrival by departure."""

from __future__ import annotations

import math
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array, as_index, as_list, member
from tdtsp.formats.literature.numbered import numbered_stops, warn_about_fleet
from tdtsp.formats.source import Source, opened
from tdtsp.problem import Arc, Arcs, InputError, Instance
from tdtsp.problem.clock import UNITS, Clock
from tdtsp.problem.limits import MAX_MAGNITUDE
from tdtsp.problem.scalars import number


def recognises(document: dict[str, Any]) -> bool:
    return "td" in document or document.get("format") == "mamut-td-atf"


def read(source: Source) -> Instance:
    document = source.json
    if "td" not in document:
        raise InputError(
            "This file holds arrival functions but no stops. Give the .vrp.json file that names it."
        )
    windows = as_array(member(document, "time_windows"), "time_windows", None, 2)
    count = len(windows)
    service = as_array(member(document, "service_times"), "service_times", count)
    locations = None
    if document.get("coordinates") is not None:
        locations = as_array(document["coordinates"], "coordinates", count, 2)
    depot = as_index(document.get("depot", 0), "depot", count)
    warn_about_fleet(
        source,
        vehicles=number(document.get("num_vehicles") or 1, "num_vehicles"),
        demand=sum(as_array(document.get("demands") or [], "demands", None).tolist()),
        capacity=number(document.get("vehicle_capacity") or MAX_MAGNITUDE, "vehicle_capacity"),
    )
    with opened(_functions_path(source), source.encoding) as functions:
        customers = member(functions.json, "num_customers")
        if customers != count - 1:
            raise InputError(
                f"num_customers is {customers!r:.40}, but {source.path.name} has {count - 1}."
            )
        entries = as_list(member(functions.json, "arcs"), "arcs")
        arcs = Arcs([_arc(arc, f"arcs[{k}]", count) for k, arc in enumerate(entries)], "linear")
    stops = numbered_stops(windows, service, locations)
    return Instance(stops, arcs, start=str(depot), clock=_clock(document))


def _functions_path(source: Source) -> Path:
    """Find the named file beside this one, packed or unpacked, and never in another folder."""
    name = PureWindowsPath(str(member(source.json["td"], "atf_path", "td"))).name
    if not source.is_on_disk:  # A request must not make a server read its own files.
        raise InputError(
            f"The arrival functions are in {name[:100]!r}. Give this file by its path."
        )
    for candidate in (name, name.removesuffix(".gz")):
        try:
            if (path := source.path.parent / candidate).is_file():
                return path
        except OSError:
            break
    raise InputError(f"The arrival functions are in {name[:100]!r}. Put that file beside this one.")


def _arc(entry: Any, place: str, count: int) -> Arc:
    origin, destination, departures, arrivals = as_list(entry, place, 4)
    times = as_array(departures, f"{place}[2]", None)
    if not len(times):
        raise InputError(f"{place} has no departure times.")
    values = as_array(arrivals, f"{place}[3]", len(times)) - times
    # The function is undefined outside its horizon, which a stretch towards inf expresses.
    return Arc(
        str(as_index(origin, f"{place}[0]", count)),
        str(as_index(destination, f"{place}[1]", count)),
        np.concatenate(([times[0] - 1], times, [times[-1] + 1])),
        np.concatenate(([math.inf], values, [math.inf])),
    )


def _clock(document: dict[str, Any]) -> Clock | None:
    metadata = document.get("metadata")
    unit = f"{metadata.get('time_unit')}s" if isinstance(metadata, dict) else ""
    return Clock("number", unit) if unit in UNITS else None
