"""One simple change that would make a day fit. A tour vouches for each; a smaller one may do."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from tdtsp.explain.wording import length, listed
from tdtsp.problem import Instance, Result, Stop, Visit
from tdtsp.solve.orders import with_inserted
from tdtsp.solve.side_solves import SideSolves

_MOST_WINDOWS = 3  # that a simple cure moves
_LATE_COST = 1e3  # so that lateness counts far more than driving

# The best timetable found of a changed day under an objective; empty if there is none.
_Timed = Callable[[Instance, str], list[Visit]]
_Cure = Callable[[_Timed], str | None]


def find_cure(
    instance: Instance, closest: Result, solves: SideSolves, seconds: float
) -> str | None:
    """Return a sentence, or None if no such change was found in time."""
    tour = with_inserted(instance, closest.schedule or [], closest.left_out)
    # Prices for skipping would compete with the amount that is to be least.
    stops = (replace(stop, skip_cost=0) if stop.skip_cost else stop for stop in instance.stops)
    day = replace(instance, stops=tuple(stops))

    def timed(share: float, changed: Instance, objective: str) -> list[Visit]:
        found = solves.within(share).briefly(changed, seconds, tour, objective=objective)
        return found.schedule or []

    cures = list(_cures(day, closest.left_out, float(solves.options.buffer)))
    for tried, cure in enumerate(cures):
        share = 1.0 if tried == len(cures) - 1 else 0.6
        if not solves.are_over and (change := cure(partial(timed, share))):
            return f"If {change}, there would be a tour. Less may be enough."
    return None


def _cures(day: Instance, missed: list[str], buffer: float) -> Iterator[_Cure]:
    if day.max_duration is not None:
        yield partial(_longer_shift, day, day.max_duration)
    stops = [day.stops[day.index(name)] for name in missed]
    if len(stops) <= _MOST_WINDOWS and all(map(_ever_closes, stops)):
        yield partial(_later_closings, day, stops, buffer)
    end = None if day.end is None else day.stops[day.index(day.end)]
    if end is not None and _ever_closes(end):
        yield partial(_later_closings, day, [end], buffer)


def _longer_shift(day: Instance, shift: float, timed: _Timed) -> str | None:
    visits = timed(replace(day, max_duration=None), "duration")
    if not visits or visits[0].depart is None:
        return None
    more = (visits[-1].end or visits[-1].arrive or 0.0) - visits[0].depart - shift
    return f"the shift were {length(more, day.clock)} longer" if more > 0 else None


def _later_closings(day: Instance, stops: list[Stop], buffer: float, timed: _Timed) -> str | None:
    closings = {stop.name: stop.windows[-1][1] - buffer for stop in stops}

    def lenient(stop: Stop) -> Stop:
        if stop.name not in closings:
            return stop
        windows = (*stop.windows[:-1], (stop.windows[-1][0], math.inf))
        return replace(stop, windows=windows, due=closings[stop.name], late_cost=_LATE_COST)

    objective = "makespan" if day.start in closings else "cost"
    moves = []
    for visit in timed(replace(day, stops=tuple(map(lenient, day.stops))), objective)[1:]:
        served = visit.arrive if visit.start is None else visit.start
        if served is not None and (late := served - closings.get(visit.stop, math.inf)) > 0:
            moves.append(f"{visit.stop!r} closed {length(late, day.clock)} later")
    return listed(moves) if moves else None


def _ever_closes(stop: Stop) -> bool:
    return bool(stop.windows) and stop.windows[-1][1] < math.inf
