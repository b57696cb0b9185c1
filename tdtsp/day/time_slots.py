"""`slots`: the best day for each time that a stop could be promised."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from tdtsp.day.keywords import checked_options
from tdtsp.problem import Conflict, InputError, Instance, Result, Stop, scalars
from tdtsp.problem.display import show_time
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.objects import Written
from tdtsp.problem.placing import placed_moment
from tdtsp.problem.provenance import noting
from tdtsp.problem.result import restated
from tdtsp.remainder.hours import closed, cut
from tdtsp.solve.api import solve_quietly
from tdtsp.solve.finishing import finished
from tdtsp.solve.orders import with_inserted
from tdtsp.solve.setup import limits_for
from tdtsp.solve.side_solves import SideSolves

Window = tuple[float, float]

_SHARE_FOR_FIRST_TURNS = 0.5  # of the time limit


def slots(
    instance: Instance,
    stop: str,
    windows: Iterable[Iterable[float | Written | None] | str],
    **options: Any,
) -> list[Result]:
    """Solve the day once for each window, with one stop's own windows cut to it.

    Parameters
    ----------
    instance
        The day.
    stop
        The name of any stop but the start. One that has a `skip_cost` may still be skipped.
    windows
        Pairs ``(opens, closes)``, or texts such as ``"10:00-11:00"``.
    **options
        As for `replan`, and `initial_tour`. `time_limit` is for all the windows together.

    Returns
    -------
    list of Result
        One for each window, in their order. Its `instance` is the day with that window.

    Raises
    ------
    InputError
        If the stop is unknown, or a window or an option is not valid.
    """
    started = time.monotonic()
    chosen = checked_options("slots", instance, options, None)
    own = promisable(instance, stop)
    listed = scalars.items(windows, "windows", "a list of pairs, as in [(600, 660), (660, 720)]")
    spans = [_placed(instance, own.name, window) for window in listed]
    solves = SideSolves(solve_quietly, chosen, limits_for(chosen, started).deadline)
    days = [_with_window(instance, own, span) for span in spans]
    with noting() as said:
        results = _solved(instance, days, own.name, solves, chosen.initial_tour)
    reasons = (
        r.conflict and _conflict(instance, own, s) for r, s in zip(results, spans, strict=True)
    )
    return [
        finished(restated(result, options=chosen, conflict=reason), said)
        for result, reason in zip(results, reasons, strict=True)
    ]


def _solved(
    instance: Instance,
    days: list[Instance],
    name: str,
    solves: SideSolves,
    tour: Sequence[str] | None,
) -> list[Result]:
    """Those that run out of time get a second turn, from the best tour that any has found."""
    given = [] if tour is None else [solves.solve(instance, 0.0, initial_tour=tour)]
    results: list[Result] = []
    first_turns = solves.within(_SHARE_FOR_FIRST_TURNS)
    for position, day in enumerate(days):
        turn = first_turns.within(1 / (len(days) - position))
        results.append(turn.solve(day, initial_tour=_first_guess(day, name, given + results)))
    waiting = [k for k, result in enumerate(results) if result.stopped_by == "time_limit"]
    for position, k in enumerate(waiting):
        turn, day = solves.within(1 / (len(waiting) - position)), days[k]
        moved = turn.solve(day, 0.0, initial_tour=_first_guess(day, name, given + results))
        again = turn.solve(day, initial_tour=min(results[k], moved, key=_cost).tour)
        results[k] = again if again.tour or not results[k].tour else results[k]
    return results


def _cost(result: Result) -> float:
    return math.inf if result.cost is None else result.cost


def _with_window(instance: Instance, stop: Stop, span: Window) -> Instance:
    promised = cut(stop, *span) or closed(stop, instance.origin)
    return replace(instance, stops=tuple(promised if s is stop else s for s in instance.stops))


def promisable(instance: Instance, name: str) -> Stop:
    """Return the named stop, unless it is the start."""
    if name == instance.start:
        raise InputError(f"Stop {name!r} is the start, which gets no slot. Name another stop.")
    return instance.stops[instance.index(name)]


def _placed(instance: Instance, name: str, window: Any) -> Window:
    hours = Stop(name, [window]).windows
    if len(hours) != 1:
        raise InputError(f"The slot {quote(window)} is not one window. Give each on its own.")
    start = instance.stops[instance.index(instance.start)]

    def placed(end: Any, otherwise: float) -> float:
        if end is None or end == otherwise:
            return otherwise
        return placed_moment(end, "A slot", instance.clock, start, instance.end == instance.start)

    opens, closes = placed(hours[0][0], instance.origin), placed(hours[0][1], math.inf)
    if closes < opens:
        raise InputError(f"The slot {quote(window)} closes before it opens. Swap its ends.")
    return opens, closes


def _first_guess(day: Instance, name: str, earlier: list[Result]) -> list[str] | None:
    """The best tour so far, with the stop moved to where it is now open."""
    best = min(earlier, key=_cost, default=None)
    if best is None or best.schedule is None:
        return None
    if name == day.end:
        return best.tour
    return with_inserted(day, [visit for visit in best.schedule if visit.stop != name], [name])


def _conflict(instance: Instance, stop: Stop, span: Window) -> Conflict:
    when = "from " + " to ".join(show_time(end, instance.clock) for end in span if end < math.inf)
    if cut(stop, *span) is None:
        return Conflict([stop.name], f"Stop {stop.name!r} is closed {when}.")
    return Conflict([stop.name], f"No tour serves {stop.name!r} {when} and keeps every other rule.")
