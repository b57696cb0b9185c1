"""VROOM's priorities, as the prices of leaving tasks out."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tdtsp.formats.services.vroom.tasks import Task
from tdtsp.formats.source import Source
from tdtsp.problem import scalars
from tdtsp.problem.display import show_cost

_HIGHEST = 100


def skip_costs(
    source: Source, tasks: Sequence[Task], dearest_tour: float, given: float | None
) -> list[float | None]:
    """Return a price for each task: by priority if any has one, and else the one `given`.

    VROOM serves the most priority, then the most tasks, and only then saves cost. A shipment counts
    as two tasks. It is left out whole, and its delivery bears the price.
    """
    ranks = [
        scalars.whole(
            (task.shipment or task.fields).get("priority", 0),
            f"The priority of job {task.name}",
            0,
            _HIGHEST,
        )
        for task in tasks
    ]
    if common := math.gcd(*ranks):
        one_task = 10.0 ** math.ceil(math.log10(dearest_tour + 1))
        prices = [
            one_task * (1 + (len(tasks) + 1) * rank // common) * (2 if task.shipment else 1)
            for task, rank in zip(tasks, ranks, strict=True)
        ]
        source.warn(
            "Some jobs have a priority, so any may be left out, as in VROOM. Each that is adds "
            f"{show_cost(one_task)} to the cost, and more by its priority."
            + " --skip-cost is not used."
            * (given is not None)
        )
    elif given is None:
        return [None] * len(tasks)
    else:
        prices = [given] * len(tasks)
    return [0.0 if task.is_pickup else price for task, price in zip(tasks, prices, strict=True)]
