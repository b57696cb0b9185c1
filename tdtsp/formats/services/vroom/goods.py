"""VROOM's capacity and amounts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array
from tdtsp.formats.services.vroom.tasks import Task
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.loads import Amount


def amounts_of(tasks: Sequence[Task], capacity: Floats) -> Iterator[dict[str, Any]]:
    """Yield each task's keywords for `Stop`. A shipment's goods are a load between its steps."""
    for task, brought, gained in zip(tasks, *goods_of(tasks, capacity), strict=True):
        if task.shipment is None:
            yield {"delivery": as_amount(brought), "pickup": as_amount(gained)}
        else:
            yield {"load": as_amount(gained)}


def goods_of(tasks: Sequence[Task], capacity: Floats) -> tuple[Floats, Floats]:
    """Return, by task, what is brought there from the start, and any other change in the load."""
    brought, gained = np.zeros((2, len(tasks), len(capacity)))
    for position, task in enumerate(tasks):
        if task.shipment is not None:
            sign = 1 if task.is_pickup else -1
            gained[position] = sign * _amounts(task.shipment, "amount", task.name, capacity)
        else:
            is_old_style = not {"delivery", "pickup"} & task.fields.keys()
            key = "amount" if is_old_style else "delivery"
            brought[position] = _amounts(task.fields, key, task.name, capacity)
            gained[position] = _amounts(task.fields, "pickup", task.name, capacity)
    return brought, gained


def as_amount(measures: Floats) -> Amount:
    return tuple(measures.tolist()) if len(measures) > 1 else float(measures[0])


def _amounts(entry: dict[str, Any], key: str, name: str, capacity: Floats) -> Floats:
    if key not in entry:
        return np.zeros_like(capacity)
    amounts = as_array(entry[key], f"The {key} of job {name}", None)
    if len(amounts) != len(capacity) or amounts.min() < 0:
        raise InputError(
            f"The {key} of job {name} must have as many amounts as the capacity, "
            f"{len(capacity)}, and none below 0."
        )
    return amounts
