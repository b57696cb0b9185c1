"""Why a given order cannot be driven: the rule that it breaks, where, and by how much."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tdtsp.explain.groups import breach_in_order
from tdtsp.explain.limits import ROAD_ADVICE, limits_of, named, on_the_road, without
from tdtsp.explain.loads import overload_in_order
from tdtsp.explain.wording import length, listed, the_break
from tdtsp.problem import Conflict, InputError, Instance, Objective, Stop, Visit
from tdtsp.problem.display import show_time

# The order's best timetable on a changed instance, for an objective; None if it has none.
Timing = Callable[[Instance, Objective], list[Visit] | None]

_SOONEST = Objective(latency=1.0, makespan=1.0)
_NOISE_ULPS = 8


def explain_order(instance: Instance, names: Sequence[str], timed: Timing) -> Conflict | None:
    """Say what is wrong with an order that has no timetable; None if a road is to blame."""
    for fault_in in (_broken_precedence, breach_in_order, overload_in_order):
        if conflict := fault_in(instance, names):
            return conflict
    plain = without(instance, limits_of(instance))
    if plain is instance or timed(plain, _SOONEST) is None:
        return _lateness(plain, timed)
    for count, rest in enumerate(instance.breaks, 1):
        resting = replace(plain, breaks=instance.breaks[:count])
        if timed(resting, _SOONEST) is None:
            message = f"This order has no room for {the_break(rest, instance.clock)}."
            stands = not all(each.on_road for each in resting.breaks)
            advice = ROAD_ADVICE * bool(stands and timed(on_the_road(instance), _SOONEST))
            if (late := _lateness(resting, timed, "With it, even")) is None:
                late = Conflict([], "The vehicle cannot stand still for so long then.")
            return Conflict(late.stops, f"{message} {late.message}{advice}")
    return _too_long(instance, timed)


def _broken_precedence(instance: Instance, names: Sequence[str]) -> Conflict | None:
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    for before, after in instance.precedences:
        if after in places and places.get(before, math.inf) > places[after]:
            fault = "comes after it" if before in places else "is left out"
            message = f"{before!r} must come before {after!r}, but in this order {fault}."
            return Conflict([before, after], message)
    return None


def _lateness(instance: Instance, timed: Timing, even: str = "Even") -> Conflict | None:
    lifted = tuple(map(_never_closing, instance.stops))
    if lifted == instance.stops:
        return None
    try:
        visits = timed(replace(instance, stops=lifted), _SOONEST)
    except InputError:  # a day without an end may pass a limit on size
        return None
    if not visits or not (late := dict(_late_visits(instance, visits))):
        return None
    assert visits[0].depart is not None
    return Conflict(
        list(late),
        f"{even} if it leaves at {show_time(visits[0].depart, instance.clock)} and loses no time, "
        f"this order is {listed(list(late.values()))}.",
    )


def _too_long(instance: Instance, timed: Timing) -> Conflict | None:
    if instance.max_duration is None:
        return None
    visits = timed(without(instance, ["max_duration"]), Objective(duration=1.0))
    if visits is None:
        return None
    leaves, finish = (
        visits[0].depart,
        visits[-1].arrive if visits[-1].end is None else visits[-1].end,
    )
    if leaves is None or finish is None:
        return None
    least, clock = finish - leaves, instance.clock
    # On a grid the shift is rounded down, so that an order within it may be too long all the same.
    excess = least - instance.max_duration
    return Conflict(
        [],
        f"This order takes at least {length(least, clock)}, which is "
        f"{length(excess, clock) + ' ' if excess > 0 else ''}more than "
        f"{named('max_duration', instance)}{'' if excess > 0 else ' allows on this grid'}.",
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
        closes = windows[-1][1] if windows else math.inf
        if time is not None and time - closes > _NOISE_ULPS * math.ulp(time):
            where = "back at" if visit.start is None else "at"
            times = f"{show_time(time, clock)}, but it closes at {show_time(closes, clock)}"
            yield (
                visit.stop,
                f"{length(time - closes, clock)} late {where} {visit.stop!r} ({times})",
            )
