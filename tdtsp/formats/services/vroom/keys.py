"""The keys of a VROOM problem, and a warning about those that a tour does not honour."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Any

from tdtsp.formats.source import Source
from tdtsp.problem.errors import quote

_HONOURED = {
    "problem": "vehicles jobs shipments matrix matrices options",
    "profile": "durations distances costs",
    "vehicle": "id description profile type start start_index end end_index time_window "
    "speed_factor costs capacity breaks max_tasks max_travel_time max_distance",
    "cost": "fixed per_hour per_task_hour per_km",
    "job": "id description location location_index time_windows setup setup_per_type service "
    "service_per_type amount delivery pickup priority",
    "shipment": "pickup delivery amount priority",
    "break": "id description time_windows service",
}
_NOT_HONOURED = {
    "vehicle": "skills steps",
    "job": "skills",
    "shipment": "skills",
    "break": "max_load",
}


def warn_about_ignored(source: Source, entries: dict[str, list[dict[str, Any]]]) -> None:
    """Name the keys that were not read, given the objects of each kind."""
    rules = []
    for kind, listed in entries.items():
        honoured, others = _HONOURED[kind].split(), _NOT_HONOURED.get(kind, "").split()
        for key in dict.fromkeys(key for entry in listed for key in entry if key not in honoured):
            nearest = get_close_matches(key[:40].lower(), honoured + others, n=1)
            if key in others or not nearest:
                rules.append(f"the {kind}'s {quote(key)}")
            else:
                source.warn(
                    f"Ignoring the {kind}'s {quote(key)}, as VROOM does, which could change the "
                    f"tour. Did you mean {nearest[0]!r}?"
                )
    if rules:
        source.warn(f"Ignoring {', '.join(rules)}: the tour may break these rules.")
