"""Saved matrix replies of OSRM, OpenRouteService, Valhalla and Google."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tdtsp.formats.fields import as_array, as_list, as_object, member
from tdtsp.problem import InputError, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote

_MARKS = ("durations", "distances", "sources_to_targets", "rows", "error", "error_message")
_SAME_PLACE_DEGREES = 1e-4  # About ten metres.


class Reply(NamedTuple):
    """A square matrix with inf for no road, and what the reply says about its places."""

    matrix: Floats
    locations: Floats | None = None
    addresses: list[str] | None = None


def recognises(document: dict[str, Any]) -> bool:
    return any(key in document for key in _MARKS) or isinstance(document.get("code"), str)


def read(document: dict[str, Any], measure: str = "duration") -> Reply:
    """Read a reply's ``"duration"`` in seconds, or its ``"distance"``."""
    _refuse_failure(document)
    if "sources_to_targets" in document:
        return _valhalla(document, measure)
    if "rows" in document:
        return _google(document, measure)
    return _osrm(document, measure)


def _refuse_failure(document: dict[str, Any]) -> None:
    status = document.get("code", document.get("status", "ok"))
    if "error" in document or (isinstance(status, str) and status.lower() != "ok"):
        reason = next(
            (document[key] for key in ("error", "error_message", "message") if key in document), ""
        )
        raise InputError(
            f"The service replied with an error, not a matrix: {quote(status)}, {quote(reason)}."
        )


def _osrm(document: dict[str, Any], measure: str) -> Reply:
    """Read OSRM's table, whose shape OpenRouteService and Mapbox share."""
    matrix = _square(member(document, f"{measure}s", "The reply"), f"{measure}s")

    def location(place: Any) -> Any:
        return place and member(place, "location", "A waypoint")

    return Reply(matrix, _shared_places(document, "destinations", location, len(matrix)))


def _valhalla(document: dict[str, Any], measure: str) -> Reply:
    key, table = "sources_to_targets", document["sources_to_targets"]
    if isinstance(table, dict):  # The concise form.
        matrix = _square(member(table, f"{measure}s", key), f"{key}.{measure}s")
    else:
        field = "time" if measure == "duration" else measure
        rows = [
            [member(pair, field, f"An entry of {key}[{k}]") for pair in as_list(row, f"{key}[{k}]")]
            for k, row in enumerate(as_list(table, key))
        ]
        matrix = _square(rows, key)

    def location(place: Any) -> Any:
        return [member(place, axis, "A location") for axis in ("lon", "lat")]

    return Reply(matrix, _shared_places(document, "targets", location, len(matrix)))


def _google(document: dict[str, Any], measure: str) -> Reply:
    def value(element: Any, place: str) -> Any:
        if as_object(element, place).get("status", "OK") != "OK":
            return None
        key = f"{measure}_in_traffic" if f"{measure}_in_traffic" in element else measure
        return member(member(element, key, place), "value", f"{place}.{key}")

    rows = [
        [
            value(element, f"rows[{i}].elements[{j}]")
            for j, element in enumerate(as_list(member(row, "elements", f"rows[{i}]"), "elements"))
        ]
        for i, row in enumerate(as_list(document["rows"], "rows"))
    ]
    matrix = _square(rows, "rows")
    if "origin_addresses" not in document:
        return Reply(matrix)
    origins, destinations = (
        as_list(member(document, key), key, len(matrix))
        for key in ("origin_addresses", "destination_addresses")
    )
    for position, (origin, destination) in enumerate(zip(origins, destinations, strict=True)):
        if origin != destination:
            raise _different_places(position, origin, destination)
    if not all(origins) or len({str(address) for address in origins}) < len(origins):
        return Reply(matrix)
    return Reply(matrix, addresses=[scalars.name(address, "An address") for address in origins])


def _square(rows: Any, place: str) -> Floats:
    matrix = as_array(rows, place, None, None, nulls=True)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"The reply is not square: it has {matrix.shape[0]} x {matrix.shape[1]} entries. "
            "Ask the service again with every stop as both origin and destination."
        )
    return matrix


def _shared_places(
    document: dict[str, Any], targets: str, location: Callable[[Any], Any], count: int
) -> Floats | None:
    """Return the longitudes and latitudes, which must be the same on both axes."""
    axes = []
    for key in ("sources", targets):
        places = as_list(document.get(key) or [], key)
        if len(places) == 1 and isinstance(places[0], list):  # Older Valhalla nests the list.
            places = places[0]
        listed = [location(place) for place in places]
        if not listed or None in listed:
            return None
        axes.append(as_array(listed, key, count, 2))
    sources, destinations = axes
    for position in np.flatnonzero(np.abs(sources - destinations).max(1) > _SAME_PLACE_DEGREES):
        raise _different_places(int(position), *(axis[position].tolist() for axis in axes))
    return sources


def _different_places(position: int, origin: object, destination: object) -> InputError:
    return InputError(
        f"The reply's origins and destinations are different places: origin {position} is "
        f"{quote(origin)}, but destination {position} is {quote(destination)}. "
        "Ask the service again with the same list for both."
    )
