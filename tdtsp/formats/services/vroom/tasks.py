"""The jobs of a VROOM problem, and the two steps of each shipment."""

from __future__ import annotations

from typing import Any, NamedTuple

from tdtsp.formats.fields import as_list, member, without_point
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_STOPS, check_size


class Task(NamedTuple):
    """A job, or a step of the given shipment."""

    name: str
    fields: dict[str, Any]
    shipment: dict[str, Any] | None = None
    is_pickup: bool = False


def tasks_of(document: dict[str, Any]) -> list[Task]:
    """Return the jobs, and then each pickup directly before its delivery."""
    tasks: dict[str, Task] = {}

    def add(fields: Any, shipment: Any = None, step: str = "") -> None:
        name = f"{step} {without_point(member(fields, 'id', 'A job'))}".removeprefix(" ")
        if name in tasks:
            raise InputError(f"Two jobs have the id {quote(name)}. Give each its own.")
        tasks[name] = Task(name, fields, shipment, step == "pickup")
        check_size(len(tasks), MAX_STOPS, "jobs")

    for job in as_list(document.get("jobs", []), "jobs"):
        add(job)
    for shipment in as_list(document.get("shipments", []), "shipments"):
        for step in ("pickup", "delivery"):
            add(member(shipment, step, "A shipment"), shipment, step)
    return list(tasks.values())
