"""VROOM's capacity and amounts, as loads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array
from tdtsp.formats.services.vroom.tasks import Task
from tdtsp.formats.source import Source
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.loads import Amount


def loads(
    source: Source, tasks: Sequence[Task], capacity: Floats, *, may_skip: bool
) -> list[Amount]:
    """Return the load of the start, and then of each task.

    VROOM leaves the goods of an unassigned job at the start, and here they would ride along. So
    where not all deliveries fit, each counts from its visit on, which bounds their sum as well.
    """
    brought, gained = goods_of(tasks, capacity)
    fits = brought.sum(axis=0) <= capacity
    if may_skip and (brought.any(axis=0) & gained.any(axis=0)).any():
        source.warn(
            "Where deliveries mix with pickups and jobs may be left out, the capacity is held more "
            "strictly than VROOM holds it, so a better tour may be missed."
        )
    elif may_skip and not fits.all():
        source.warn("Not all deliveries fit, so the load shown is what has been delivered so far.")
    rows = [brought.sum(axis=0) * fits, *(gained + np.where(fits, -brought, brought))]
    return list(map(as_amount, rows))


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
