"""Our own instance JSON, in both directions."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from tdtsp.formats.source import Source
from tdtsp.problem import (
    Arcs,
    Break,
    Clock,
    InputError,
    Instance,
    Limit,
    Profile,
    Result,
    Slices,
    Stop,
)
from tdtsp.problem.errors import check_keys, quote
from tdtsp.problem.groups import KINDS

FORMAT = "tdtsp/1"

_REQUIRED = ("stops", "travel_time")
_OPTIONAL = (
    "format",
    "cost",
    "start",
    "end",
    "precedences",
    "clock",
    "unit",
    "geographic",
    "distances",
    "estimated",
    "capacity",
    "max_duration",
    "breaks",
    "spread",
    *KINDS,
    "limits",
)


def recognises(document: dict[str, Any]) -> bool:
    is_ours = str(document.get("format")).startswith("tdtsp")
    return is_ours or any(key in document for key in _REQUIRED)


def read(source: Source) -> Instance:
    document = dict(source.json)
    if "routes" in document:
        raise InputError("This file holds a solution. Give the problem that it solves.")
    version = document.pop("format", FORMAT)
    if version == Result.format:
        raise InputError("This file holds a result. Give the instance that was solved.")
    if version != FORMAT:
        raise InputError(
            f"The format is {quote(version)}, but this release reads {FORMAT!r}. "
            "If a later release wrote the file, upgrade tdtsp."
        )
    check_keys(document, "the instance", _REQUIRED, _OPTIONAL)
    if document.get("clock") is not None:
        document["clock"] = Clock.from_dict(document["clock"])
    if isinstance(rests := document.get("breaks"), list):
        document["breaks"] = [rest for rest in rests if not _has_no_length(rest)]
        if len(document["breaks"]) < len(rests):
            source.warn("Ignoring each break whose duration is 0.")
    return Instance(**document)


def _has_no_length(rest: object) -> bool:
    return isinstance(rest, dict) and rest.get("duration") == 0 and rest["duration"] is not False


def encode(instance: Instance) -> dict[str, Any]:
    """Return the document that `read` turns back into an equal instance. Arrays stay arrays."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "stops": [_encode_stop(stop) for stop in instance.stops],
        "start": instance.start,
        "end": instance.end,
    }
    if instance.precedences:
        document["precedences"] = instance.precedences
    if instance.capacity is not None:
        document["capacity"] = instance.capacity
    if instance.max_duration is not None:
        document["max_duration"] = instance.max_duration
    if instance.breaks:
        document["breaks"] = [_in_use(rest) for rest in instance.breaks]
    document |= {kind: groups for kind in KINDS if (groups := getattr(instance, kind))}
    if instance.spread is not None:
        document["spread"] = instance.spread
    if instance.clock is not None:
        document["clock"] = instance.clock.to_dict()
    if instance.geographic:
        document["geographic"] = True
    if instance.estimated:
        document["estimated"] = True
    document["travel_time"] = _encode_profile(instance.travel_time)
    if instance.cost is not None:
        document["cost"] = _encode_profile(instance.cost)
    if instance.distances is not None:
        document["distances"] = instance.distances
    if instance.limits:
        document["limits"] = [_in_use(limit) for limit in instance.limits]
    return document


def _in_use(rule: Break | Limit) -> dict[str, Any]:
    """Leave out what is at its default, so that earlier releases read what they can solve."""
    return {key: part for key, part in vars(rule).items() if part is not None and part is not False}


def _encode_stop(stop: Stop) -> dict[str, Any]:
    defaults = asdict(Stop(stop.name))
    given = {key: value for key, value in asdict(stop).items() if value != defaults[key]}
    return {"name": stop.name} | given


def _encode_profile(profile: Profile) -> Any:
    if isinstance(profile, Arcs):
        arcs = [
            {"from": arc.origin, "to": arc.destination, "times": arc.times, "values": arc.values}
            for arc in profile.arcs
        ]
        return {"between": profile.between, "arcs": arcs}
    if isinstance(profile, Slices) and (profile.times.tolist(), profile.between) == ([0], "step"):
        return profile.matrices[0]
    return dict(vars(profile))
