"""A plan as the driver follows it: a list of steps."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tdtsp.problem import Break, InputError, Instance, Result, Stop, Visit


class Drive(NamedTuple):
    """Leave one stop for the next; at once, or if `is_held` no earlier than planned."""

    origin: int
    destination: int
    planned: float
    is_held: bool


class Serve(NamedTuple):
    stop: Stop


class Return(NamedTuple):
    stop: Stop


class Finish(NamedTuple):
    """The day's work is done, though a break may still be due."""


Step = Drive | Serve | Return | Finish | Break


def steps_of(instance: Instance, plan: Result, tolerance: float) -> Iterator[Step]:
    """Yield what follows the departure from the start. Chance has no part in what comes before."""
    visits = plan.schedule or []
    breaks = _breaks_by_place(instance, plan, visits)
    for position in range(1, len(visits)):
        here, there = visits[position - 1 : position + 1]
        if here.end is None or here.depart is None:
            raise InputError(f"The plan does not say when {here.stop!r} is served and left.")
        ends = instance.index(here.stop), instance.index(there.stop)
        yield Drive(*ends, here.depart, is_held=here.depart > here.end + tolerance)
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
    """Put each break before or after the service of the visit at which it was planned."""
    if len(plan.breaks) != len(instance.breaks):
        raise InputError(
            f"The plan has {len(plan.breaks)} breaks, but the instance has {len(instance.breaks)}. "
            "Give the same breaks as when it was planned."
        )
    places = defaultdict(list)
    for rest, required in zip(plan.breaks, instance.breaks, strict=True):
        middle = (rest.start + rest.end) / 2
        for position, visit in enumerate(visits):
            if visit.stop == rest.stop and (visit.depart is None or middle < visit.depart):
                is_before = visit.start is not None and middle < visit.start
                places[position, "before" if is_before else "after"].append(required)
                break
        else:
            raise InputError(
                f"The plan has a break at {rest.stop!r} when the vehicle is not there."
            )
    return places
