"""Google's Routes API, whose computeRouteMatrix lists the pairs in any order."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.fields import as_index, as_object
from tdtsp.formats.services.reply import Measure, Reply
from tdtsp.problem import InputError, scalars
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_STOPS

_DURATION = re.compile(r"\d{1,12}(\.\d{1,9})?s")
_FIELD_MASK = "originIndex,destinationIndex,status,condition,duration,distanceMeters"
# Client libraries may write a condition's number in place of its name.
_EXISTS, _NOT_FOUND = ("ROUTE_EXISTS", 1), ("ROUTE_NOT_FOUND", 2)


def recognises(elements: list[Any]) -> bool:
    keys = {_camel_case(key) for first in elements[:2] if isinstance(first, dict) for key in first}
    return not keys.isdisjoint(["error", *_FIELD_MASK.split(",")])


def read(elements: list[Any], measure: Measure) -> Reply:
    """Read the pairs.

    Google leaves out a number that is 0, and its Python client writes 0 for any that is left out.
    So only a duration, which is no number there, tells a trip of no length from no route.
    """
    by_cell = _by_cell(elements)
    key = "duration" if measure == "duration" else "distanceMeters"
    if len(by_cell) > 1 and not any(element.get(key) for element in by_cell.values()):
        raise InputError(f"No element has a {key!r}. Ask for the fields {_FIELD_MASK}.")
    has_durations = any("duration" in element for element in by_cell.values())
    shape = np.max(list(by_cell), axis=0) + 1
    memory.make_room(int(shape.max()))
    reply = Reply(np.full(shape, math.nan))
    has_failed, is_fallback = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
    reason = None
    for cell, element in by_cell.items():
        place = f"The {key} from origin {cell[0]} to destination {cell[1]}"
        status = as_object(element.get("status") or {}, "An element's status")
        has_failed[cell] = bool(status.get("code"))
        is_fallback[cell] = bool(element.get("fallbackInfo"))
        if has_failed[cell]:
            reason = reason or status.get("message") or status["code"]
        if has_failed[cell] or not _has_route(element, has_durations=has_durations):
            reply.matrix[cell] = math.inf
        elif measure == "duration":
            reply.matrix[cell] = _seconds(element.get(key, "0s"), place)
        else:
            reply.matrix[cell] = scalars.non_negative(element.get(key, 0), place)
    reply.doubt(has_failed, f"the service failed ({quote(reason)}), which is taken as no road")
    reply.doubt(is_fallback, "the service fell back on other routing options than were asked for")
    return reply


def _by_cell(elements: list[Any]) -> dict[tuple[int, int], dict[str, Any]]:
    by_cell: dict[tuple[int, int], dict[str, Any]] = {}
    for position, listed in enumerate(elements):
        fields = as_object(listed, f"Element {position}")
        element = {_camel_case(key): value for key, value in fields.items() if value is not None}
        origin, destination = (
            as_index(element.get(key, 0), f"The {key} of element {position}", MAX_STOPS)
            for key in ("originIndex", "destinationIndex")
        )
        if by_cell.setdefault((origin, destination), element) is not element:
            raise InputError(
                f"Element {position} repeats the pair from origin {origin} to destination "
                f"{destination}. Ask for the fields {_FIELD_MASK}, "
                "and save each reply in a file of its own."
            )
    return by_cell


def _camel_case(key: str) -> str:
    first, *others = key.split("_")
    return first + "".join(map(str.capitalize, others))


def _has_route(element: dict[str, Any], *, has_durations: bool) -> bool:
    condition = element.get("condition")
    has_value = "duration" in element if has_durations else bool(element.get("distanceMeters"))
    return condition in _EXISTS or (has_value and condition not in _NOT_FOUND)


def _seconds(duration: Any, place: str) -> float:
    if not isinstance(duration, str) or not _DURATION.fullmatch(duration):
        raise InputError(f"{place} is {quote(duration)}, but should be seconds, as in '90s'.")
    return float(duration[:-1])
