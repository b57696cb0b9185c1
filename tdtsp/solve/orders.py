"""A first guess at an order: a known timetable, with more stops put in."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from tdtsp.problem import Instance, Visit
from tdtsp.problem.extremes import least_values


def with_inserted(instance: Instance, visits: Sequence[Visit], names: Iterable[str]) -> list[str]:
    """Put each stop where it is open, or most nearly so, and the detour is least.

    The visits begin with the start, and end with the instance's end if it has one.
    """
    order = [instance.index(visit.stop) for visit in visits]
    times = [visit.arrive if visit.start is None else visit.start for visit in visits]
    moments = [instance.origin if time is None else time for time in times]
    least = None
    for name in names:
        if least is None:
            least = np.minimum(least_values(instance, instance.travel_time), 1e30)
            np.fill_diagonal(least, 0)
        new = instance.index(name)
        before, after = order[:-1], order[1:]
        detours = least[before, new] + least[new, after] - least[before, after]
        since, until = np.array(moments[:-1]), np.array(moments[1:])
        if instance.end is None:
            detours = np.append(detours, least[order[-1], new])
            since, until = np.array(moments), np.append(until, math.inf)
        misses = np.full(len(detours), math.inf)
        for opens, closes in instance.stops[new].windows or [(-math.inf, math.inf)]:
            misses = np.minimum(misses, np.maximum(since - closes, opens - until).clip(min=0))
        place = int(np.lexsort((detours, misses))[0])
        order.insert(place + 1, new)
        moments.insert(place + 1, moments[place])
    return [instance.stops[index].name for index in order]
