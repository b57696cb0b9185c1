"""Why a given order cannot be driven: the precedence that it breaks, or where it is late."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tdtsp.explain.wording import listed
from tdtsp.problem import Clock, Conflict, InputError, Instance, Stop, Visit
from tdtsp.problem.clock import UNITS
from tdtsp.problem.display import show_duration, show_seconds, show_time

# Gives the earliest timetable of the order on a changed instance, or None if it has none.
Earliest = Callable[[Instance], list[Visit] | None]


def explain_order(instance: Instance, names: Sequence[str], earliest: Earliest) -> Conflict | None:
    """Say what is wrong with an order that has no timetable; None if a road is to blame."""
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    for before, after in instance.precedences:
        if places[before] > places[after]:
            message = f"{before!r} must come before {after!r}, but in this order comes after it."
            return Conflict([before, after], message)
    lifted = tuple(map(_never_closing, instance.stops))
    if lifted == instance.stops:
        return None
    try:
        visits = earliest(replace(instance, stops=lifted))
    except InputError:  # a day without an end may pass a limit on size
        return None
    if not visits or not (late := dict(_late_visits(instance, visits))):
        return None
    assert visits[0].depart is not None
    return Conflict(
        list(late),
        f"Even if it leaves at {show_time(visits[0].depart, instance.clock)} and loses no time, "
        f"this order is {listed(list(late.values()))}.",
    )


def _never_closing(stop: Stop) -> Stop:
    if not stop.windows:
        return stop
    return replace(stop, windows=(*stop.windows[:-1], (stop.windows[-1][0], math.inf)))


def _late_visits(instance: Instance, visits: list[Visit]) -> Iterator[tuple[str, str]]:
    clock = instance.clock
    for visit in visits[1:]:
        windows = instance.stops[instance.index(visit.stop)].windows
        time = visit.arrive if visit.start is None else visit.start
        if windows and time is not None and time > (closes := windows[-1][1]):
            where = "back at" if visit.start is None else "at"
            times = f"{show_time(time, clock)}, but it closes at {show_time(closes, clock)}"
            yield (
                visit.stop,
                f"{_length(time - closes, clock)} late {where} {visit.stop!r} ({times})",
            )


def _length(length: float, clock: Clock | None) -> str:
    if clock is None or clock.notation == "number":
        return show_duration(length, clock)
    return show_seconds(max(round(length * UNITS[clock.unit].seconds), 1))
