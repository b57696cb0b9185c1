"""Results from timetables that are dictated, not solved. Nothing here asks whether they hold."""

import numpy as np

from tdtsp.problem import Options, Rest, Result, Visit
from tdtsp.problem.along import left_out, on_board
from tests.support.functions import arc_values

STRETCHES = ("road", "before", "after")  # of a visit, in the order of time


def dictated(instance, tour, waits=None, breaks=(), **options):
    """A result for the makespan. A stop that is reached too late is served at once.

    `waits` are by position. `breaks` gives a position and one of `STRETCHES` for each break of the
    instance, which begins there as soon as its range and the break before it allow.
    """
    waits, visits, rests = waits or {}, [], []
    now, free, left = instance.origin, -np.inf, None

    def rest_in(place, since):
        nonlocal free
        taken = [rest for rest, at in zip(instance.breaks, breaks, strict=True) if at == place]
        for rest in taken:
            zero = (instance.origin if left is None else left) if rest.after_leaving else 0
            begin = max(since, free, zero + rest.earliest)
            free = begin + rest.duration
            rests.append(Rest(tour[place[0]], begin, free, place[1] == "road"))
        return sum(rest.duration for rest in taken)

    for position, (name, load) in enumerate(zip(tour, on_board(instance, tour), strict=True)):
        stop, arrive = instance.stops[instance.index(name)], None
        if position:
            trip = instance.index(tour[position - 1]), instance.index(name)
            offset = np.array([now - instance.origin])
            travel = float(arc_values(instance, instance.travel_time, *trip, offset)[0])
            now = arrive = now + travel + rest_in((position, "road"), now)
        rest_in((position, "before"), -np.inf if arrive is None else arrive)
        start = end = None
        if position == 0 or name != instance.start:
            start = next((max(now, opens) for opens, closes in stop.windows if now <= closes), now)
            now = end = start + stop.service
        rest_in((position, "after"), now)
        depart = None if position == len(tour) - 1 else now + waits.get(position, 0)
        visits.append(Visit(name, arrive, start, end, depart, load))
        now = now if depart is None else depart
        left = now if left is None else left
    skipped = left_out(instance, tour)
    return Result(
        "feasible",
        cost=now + (skipped.cost or 0),
        tour=list(tour),
        schedule=visits,
        skipped=skipped.names,
        breaks=rests,
        options=Options(objective="makespan", **options),
        instance=instance,
    )
