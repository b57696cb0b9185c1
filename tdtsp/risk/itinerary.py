"""A plan as the driver follows it: a list of steps."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tdtsp.problem import Break, InputError, Instance, Result, Stop, Visit


class Drive(NamedTuple):
    """Leave one stop for the next; at once, or if `is_held` no earlier than planned.

    `breaks` are taken on the way.
    """

    origin: int
    destination: int
    planned: float
    is_held: bool
    breaks: list[Break]


class Serve(NamedTuple):
    stop: Stop


class Return(NamedTuple):
    stop: Stop


class Finish(NamedTuple):
    """The day's work is done, though a break may still be due."""


Step = Drive | Serve | Return | Finish | Break


def departure_of(instance: Instance, visits: list[Visit]) -> float:
    departure = visits[0].end if visits[0].depart is None else visits[0].depart
    if departure is None:
        raise InputError(f"The plan does not say when {instance.start!r} is left.")
    return departure


def steps_of(instance: Instance, plan: Result, tolerance: float) -> Iterator[Step]:
    """Yield what follows the departure from the start. Chance has no part in what comes before."""
    visits = plan.schedule or []
    breaks = _breaks_by_place(instance, plan, visits)
    for position in range(1, len(visits)):
        here, there = visits[position - 1 : position + 1]
        if here.end is None or here.depart is None:
            raise InputError(f"The plan does not say when {here.stop!r} is served and left.")
        ends = instance.index(here.stop), instance.index(there.stop)
        is_held = here.depart > here.end + tolerance
        yield Drive(*ends, here.depart, is_held, breaks[position, "road"])
        stop = instance.stops[ends[1]]
        yield from breaks[position, "before"]
        yield Return(stop) if there.stop == instance.start else Serve(stop)
        if position < len(visits) - 1:
            yield from breaks[position, "after"]
    yield Finish()
    if len(visits) > 1:
        yield from breaks[len(visits) - 1, "after"]


def _breaks_by_place(
    instance: Instance, plan: Result, visits: list[Visit]
) -> dict[tuple[int, str], list[Break]]:
    """Put each break on the road to its visit, or before or after the service, as planned.

    Their ranges are on the clock, since the start is left at one time on all days.
    """
    if len(plan.breaks) != len(instance.breaks):
        raise InputError(
            f"The plan has {len(plan.breaks)} breaks, but the instance has {len(instance.breaks)}. "
            "Give the same breaks as when it was planned."
        )
    places, leaves = defaultdict(list), departure_of(instance, visits)
    for rest, given in zip(plan.breaks, instance.breaks, strict=True):
        zero, middle = leaves * given.after_leaving, (rest.start + rest.end) / 2
        required = Break(zero + given.earliest, zero + given.latest, given.duration)
        for position, visit in enumerate(visits):
            if visit.stop == rest.stop and (visit.depart is None or middle < visit.depart):
                is_before = rest.on_road or (visit.start is not None and middle < visit.start)
                stretch = "before" if is_before else "after"
                # One that may not be taken on the road any more is due on arrival.
                places[position, "road" if rest.on_road and given.on_road else stretch].append(
                    required
                )
                break
        else:
            raise InputError(
                f"The plan has a break at {rest.stop!r} when the vehicle is not there."
            )
    return places
