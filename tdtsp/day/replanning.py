"""`replan`: the best plan for the rest of a day that is under way."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tdtsp._version import VERSION
from tdtsp.check import check
from tdtsp.day.keywords import checked_options
from tdtsp.day.progress import progress_of
from tdtsp.day.promises import Keeping, Kept, Promises
from tdtsp.day.reasons import own_reason
from tdtsp.problem import Conflict, InputError, Instance, Options, Result, Visit
from tdtsp.problem.buffer import buffer_length, buffered
from tdtsp.problem.errors import listing, quote, warn
from tdtsp.problem.excusing import unserved
from tdtsp.problem.notation.objects import Written
from tdtsp.problem.placing import placed_moment
from tdtsp.problem.result import restated
from tdtsp.problem.under_way import Change, UnderWay
from tdtsp.remainder import Remainder
from tdtsp.remainder.hours import Grid
from tdtsp.solve.api import solve_quietly
from tdtsp.solve.closest import with_closest
from tdtsp.solve.finishing import finishing
from tdtsp.solve.infeasibility import find_conflict
from tdtsp.solve.orders import with_inserted
from tdtsp.solve.setup import limits_for
from tdtsp.solve.side_solves import SideSolves

_INSTANT = 1e-5  # A timetable keeps clear of a jump by less than this.
_SHARE_BEFORE_PROMISES = 0.5  # of the time, to settle whom the closest plan leaves out


@finishing
def replan(
    instance: Instance,
    plan: Result | Mapping[str, Any],
    *,
    now: float | Written,
    after: str | None = None,
    done: Iterable[str] | None = None,
    drop: Iterable[str] | None = (),
    keep_within: float | Written | None = None,
    breaks_taken: int | None = None,
    **options: Any,
) -> Result:
    """Find the best plan for the rest of a day that is under way.

    The shift still counts from the plan's departure, and the goods on board follow from the stops
    served. A required stop that can no longer be served is left out, and named in `left_out`.

    Parameters
    ----------
    instance
        The whole day as it now is. Stops may be new, gone or changed, and so may the traffic.
    plan
        The earlier `Result` or its JSON, which may itself come from `replan`. If it has no tour,
        its `closest` plan is taken.
    now
        From when the vehicle may leave, written as a stop's times are.
    after, done
        The plan's stops up to this one are served; or the names of those served, in their order.
        The vehicle stands at the last of them.
    drop
        Stops that need no visit any more. They cost nothing, and their goods stay on board.
    keep_within
        Each stop that is left of the plan is served within this much of its planned start. Where no
        tour keeps all these promises, the fewest are broken.
    breaks_taken
        How many of the day's breaks are over; by default those that the plan ended by `now`. One
        that is overdue is taken at once.
    **options
        As for `solve`, and by default the plan's: `objective`, `wait`, `fixed_start`, `time_step`,
        `buffer`, `labelling`, `gap`, `time_limit`, `memory_limit`, `threads`, `seed` and `reject`.
        Also `cancel`.

    Returns
    -------
    Result
        Its tour runs from where the vehicle stands to the day's end, and its cost is that of this
        rest, with ``duration`` counted from `now`. `changes` says what differs from the plan.

    Raises
    ------
    InputError
        If the plan has no tour, or an argument does not go with it or with the instance.
    """
    started = time.monotonic()
    plan = _with_tour(plan)
    chosen = checked_options("replan", instance, options, plan.options)
    if plan.options.lazy is not None:
        warn(
            "The plan was made with lazy, which replan does not call. If its limits are rules and "
            "not mere cuts, give them to the instance as limits."
        )
    start = instance.stops[instance.index(instance.start)]
    under_way = progress_of(
        instance,
        plan,
        placed_moment(now, "now", instance.clock, start, instance.end == instance.start),
        Grid(chosen.time_step),
        after=after,
        done=done,
        drop=drop,
        breaks_taken=breaks_taken,
    )
    within = None if keep_within is None else buffer_length(keep_within, instance, "keep_within")
    result = _Replanning(instance, plan, under_way, chosen, within, started).result()
    if result.left_out:
        stops = listing("Stop", map(repr, result.left_out))
        warn(f"{stops} can no longer be served, and the new plan goes without.")
    return restated(result, seconds=time.monotonic() - started)


def _with_tour(plan: object) -> Result:
    if isinstance(plan, Mapping):
        plan = Result.from_dict(plan)
    if not isinstance(plan, Result):
        raise InputError(f"replan needs the earlier Result as its plan, not {quote(plan)}.")
    driven = plan if plan.schedule else plan.closest
    if driven is None or not driven.schedule:
        raise InputError(f"The plan is {plan.status!r} and has no tour to go on from.")
    return restated(driven, tour=[visit.stop for visit in driven.schedule])


class _Replanning:
    def __init__(
        self,
        day: Instance,
        plan: Result,
        under_way: UnderWay,
        options: Options,
        within: float | None,
        started: float,
    ) -> None:
        self._day, self._plan, self._under_way, self._options = day, plan, under_way, options
        self._within, self._started = within, started
        self._planned = {
            visit.stop: visit.start
            for visit in plan.schedule or ()
            if visit.start is not None and visit.stop not in under_way.done
        }
        self._kept: Kept | None = None

    def result(self) -> Result:
        rest = Remainder(self._day, self._under_way, self._options)
        if rest.overrun:
            conflict = Conflict([], f"The day cannot be finished by its rules. {rest.overrun}")
            return rest.own(Result("infeasible", conflict=conflict, version=VERSION))
        share = 1.0 if self._within is None else _SHARE_BEFORE_PROMISES
        found = with_closest(
            rest.instance, rest.options, self._started, self._solve, solve_quietly, rest.here, share
        )
        if found.tour:
            kept = self._kept if self._kept and self._kept.result.tour else None
            return self._own(rest, found, kept)
        closest = found.closest and self._closest(rest, found.closest)
        return restated(rest.own(restated(found, closest=None)), closest=closest)

    def _solve(self, rest: Instance, options: Options) -> Result:
        self._kept = self._keeping(rest, options, self._old_order(rest))
        result = restated(self._kept.result, instance=rest, options=options)
        if result.status != "infeasible":
            return result
        if len(self._under_way.done) > 1:  # The caller did not ask for it, and it binds nothing.
            options = replace(options, fixed_start=False)
        reason = find_conflict(rest, options, limits_for(options, self._started))
        day = buffered(self._day, float(self._options.buffer))
        return restated(result, conflict=own_reason(reason, rest, day, self._under_way))

    def _closest(self, rest: Remainder, closest: Result) -> Result:
        """Given which stops it leaves out, it too keeps what promises it can."""
        options = self._options
        if self._within is not None and limits_for(options, self._started).seconds_left > 0:
            fewer = Remainder(self._day, self._under_way, options, barred=closest.left_out)
            kept = self._keeping(fewer.instance, fewer.options, closest.tour or ())
            if kept.result.tour and {*fewer.missed} == {*rest.missed, *closest.left_out}:
                return self._own(fewer, kept.result, kept._replace(is_proved=False))
        return self._own(rest, closest, None)

    def _keeping(self, rest: Instance, options: Options, tour: Sequence[str]) -> Kept:
        def heard(day: Instance, trial: Options) -> Result:
            """The search for the closest plan is needless once any of these has a tour."""
            return solve_quietly(day, replace(trial, progress=options.progress))

        solves = SideSolves(heard, options, limits_for(options, self._started).deadline)
        return Keeping(rest, self._promises(rest), solves).best(tour)

    def _promises(self, rest: Instance) -> Promises:
        if (within := self._within) is None:
            return {}
        ahead = {stop.name for stop in rest.stops}
        return {n: (at - within, at + within) for n, at in self._planned.items() if n in ahead}

    def _old_order(self, rest: Instance) -> list[str]:
        """What is left of the plan, with the required stops that it lacks."""
        now, here = self._under_way.now, self._under_way.done[-1]
        open_now = {s.name for s in rest.stops if not s.windows or s.windows[-1][1] >= now}
        times = dict.fromkeys((rest.start, here), now)
        times |= {n: at for n, at in self._planned.items() if n in open_now and n != rest.end}
        visits = [Visit(name, None, at, None, None) for name, at in times.items()]
        if rest.end is not None and (rest.end != here or rest.end == rest.start):
            visits.append(Visit(rest.end, None, max(times.values()), None, None))
        return with_inserted(rest, visits, unserved(rest, times))

    def _own(self, rest: Remainder, posed: Result, kept: Kept | None) -> Result:
        result, promises = rest.own(posed), self._promises(rest.instance)
        if self._within is not None:
            names = kept.names if kept else frozenset()
            held = {name: times for name, times in promises.items() if name in names}
            under_way = replace(self._under_way, promises=held, keep_within=self._within)
            result = restated(result, under_way=under_way)
            if result.status == "optimal" and promises and not (kept and kept.is_proved):
                result = restated(result, status="feasible", stopped_by=kept and kept.stopped_by)
        result = restated(result, changes=self._changes(result))
        check(self._day, result)
        return result

    def _changes(self, result: Result) -> list[Change]:
        """In the new order, and then those that it lacks."""
        starts = {v.stop: v.start for v in (result.schedule or [])[1:] if v.start is not None}
        changes = (
            Change(name, self._planned.get(name), starts.get(name))
            for name in starts | self._planned
        )
        return [
            c for c in changes if c.was is None or c.now is None or abs(c.now - c.was) > _INSTANT
        ]
