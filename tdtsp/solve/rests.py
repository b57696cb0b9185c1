"""Where the breaks fall in a timetable."""

import math

import numpy as np

from tdtsp.kernel import Order, Problem
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.network import Timing
from tdtsp.problem import Rest


def delays_of(problem: Problem, timing: Timing) -> Floats:
    """By trip: how long the breaks on the road hold it up."""
    clock, delays = problem.rules.clock, np.zeros(len(timing.departures) - 1)
    for pause, position in zip(clock.breaks[clock.over :], timing.on_road, strict=True):
        if position >= 0:
            delays[position] += pause.duration
    return delays


def place_breaks(problem: Problem, order: Order, timing: Timing, times: Floats) -> list[Rest]:
    """Begin each break as soon as can be: on its trip, or in the first stretch of standing.

    `times` has a column for each position: its arrival, start, end and departure.
    """
    names, clock = problem.tour(order), problem.rules.clock
    arrive, start, end, depart = times
    # In turn: before each service and after it. The first and the last stretch have no end.
    since = np.column_stack([arrive, end])[: len(names)].ravel()
    until = np.column_stack([start, depart])[: len(names)].ravel()
    since[0], until[-1] = -math.inf, math.inf
    origin, free = (depart[0], depart[0]) if clock.after_leaving else (0.0, -math.inf)
    rests = []
    for pause, trip in zip(clock.breaks, [-1] * clock.over + [*timing.on_road], strict=True):
        free = max(free, origin + pause.earliest)
        if trip >= 0:
            position, begins = trip + 1, max(free, depart[trip])
        else:
            first = np.maximum(since, free)
            miss = np.maximum(first - origin - pause.latest, first + pause.duration - until)
            stretch = int(miss.clip(problem.tolerance).argmin())
            position, begins = stretch // 2, first[stretch]
        free = begins + pause.duration
        shown = problem.time.to_clock(np.array([begins, free])).tolist()
        rests.append(Rest(names[position], shown[0], shown[1], on_road=trip >= 0))
    return rests
