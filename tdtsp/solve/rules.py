"""What a timetable shows of the rules: the load at each visit, and where the breaks fall."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tdtsp.kernel import Order, Problem
from tdtsp.kernel.calls import Floats
from tdtsp.problem import Instance, Rest


def loads_along(instance: Instance, tour: Sequence[str]) -> list[Any]:
    """After each service, in the capacity's shape; None if there is no capacity."""
    if instance.capacity is None:
        return [None] * len(tour)
    gained = np.zeros((len(tour), *np.shape(instance.capacity)))
    for position, name in enumerate(tour):
        if position == 0 or name != instance.start:
            gained[position] = instance.stops[instance.index(name)].load
    loads: list[Any] = gained.cumsum(axis=0).clip(0.0, instance.capacity).tolist()
    return loads


def place_breaks(
    problem: Problem, order: Order, arrive: Floats, start: Floats, end: Floats, depart: Floats
) -> list[Rest]:
    """Put each break into the first stretch of standing that holds it. Times are by position."""
    names = problem.tour(order)
    # In turn: before each service and after it. The first and the last stretch have no end.
    since = np.column_stack([arrive, end])[: len(names)].ravel()
    until = np.column_stack([start, depart])[: len(names)].ravel()
    since[0], until[-1] = -math.inf, math.inf
    rests = []
    for pause in problem.rules.breaks:
        begins = np.maximum(since, pause.earliest)
        miss = np.maximum(begins - pause.latest, begins + pause.duration - until)
        stretch = int(miss.clip(problem.tolerance).argmin())
        times = problem.time.to_clock(begins[stretch] + np.array([0.0, pause.duration]))
        rests.append(Rest(names[stretch // 2], *times.tolist()))
    return rests
