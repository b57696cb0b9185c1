"""Breaks of every kind: pauses on the clock, in their order."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.prices import rates_of
from tdtsp.kernel.primitives import Pause, Primitives
from tdtsp.problem import InputError


def lower(day: Day, primitives: Primitives) -> None:
    given, time, clock = day.instance.breaks, day.time, primitives.clock
    if not given:
        return
    if not day.options.wait:
        raise InputError(
            "breaks cannot be combined with wait=False (--no-wait), since a break is a wait. "
            "Allow waiting, or remove the breaks."
        )
    is_relative = given[0].after_leaving
    clock.after_leaving = is_relative and not day.options.fixed_start
    since = day.start_ready if is_relative and day.options.fixed_start else 0.0
    scale = replace(time, origin=0.0) if is_relative else time
    pauses = [
        Pause(since + first, since + last, time.duration(rest.duration), rest.on_road)
        for rest in given
        for first, last in scale.inward([(rest.earliest, rest.latest)])
    ]
    pauses = _in_turn(pauses)
    if len(pauses) < len(given) or any(p.earliest > p.latest + time.tolerance for p in pauses):
        clock.deadline = -1.0
        return
    clock.breaks = [pause._replace(latest=max(pause.earliest, pause.latest)) for pause in pauses]
    early = [*takewhile(lambda p: p.earliest + p.duration <= time.tolerance, clock.breaks)]
    clock.before = 0 if is_relative else len(early)
    # One on the road might rather stand in for a priced wait.
    over = takewhile(lambda p: not p.on_road or p.latest < -time.tolerance, early)
    clock.over = min(len([*over]), clock.before)
    if delay := sum(pause.duration for pause in clock.breaks[clock.over :] if pause.on_road):
        clock.rebates = _rebates(day, delay)


def _in_turn(pauses: list[Pause]) -> list[Pause]:
    """With ranges in which each leaves room for the others."""
    for k in range(1, len(pauses)):
        earliest = pauses[k - 1].earliest + pauses[k - 1].duration
        pauses[k] = pauses[k]._replace(earliest=max(pauses[k].earliest, earliest))
    for k in reversed(range(len(pauses) - 1)):
        latest = pauses[k + 1].latest - pauses[k].duration
        pauses[k] = pauses[k]._replace(latest=min(pauses[k].latest, latest))
    return pauses


def _rebates(day: Day, delay: float) -> Floats:
    """A delay spares as much idling; and waiting, also through a gap between two windows."""

    windows = day.time.windows([stop.windows for stop in day.stops])
    rebates = np.zeros(len(day.stops) + 1)
    for node, stop in enumerate(day.stops[1:], 1):
        waiting, *_ = rates_of(stop)
        gap = (windows[node][1:, 0] - windows[node][:-1, 1]).max(initial=0.0)
        rebates[node] = stop.early_cost * delay + max(waiting) * (delay + gap)
    rebates *= day.options.objective.cost * day.time.unit
    return rebates
