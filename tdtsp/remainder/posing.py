"""The rest of a day as an instance of its own, and its results as the caller sees them.

That instance keeps the day's start, which opens now and must be left at once. Its one road leads to
where the vehicle stands, in no time. So a closed tour is still closed, and still drives home if it
skips every stop. The time from now to the finish is that instance's makespan, less a constant.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from tdtsp.problem import Breakdown, InputError, Instance, Options, Result, Stop, Visit
from tdtsp.problem.buffer import buffered
from tdtsp.problem.display import show_time
from tdtsp.problem.excusing import excused, required_stops, unserved
from tdtsp.problem.result import restated
from tdtsp.problem.under_way import UnderWay
from tdtsp.remainder.choices import Choices, has_closed
from tdtsp.remainder.goods import Goods
from tdtsp.remainder.hours import Grid, breaks_left, closed, cut, finishing_by
from tdtsp.remainder.roads import Roads


class Remainder:
    """The problem that is left, of a day with these options, once it has come so far.

    Attributes
    ----------
    instance, options
        What to solve. `barred` names stops that are to be left out in any case.
    missed
        The required stops that can no longer be served. The instance lets them be skipped.
    overrun
        Why the day is over already, whatever the vehicle does; or None.
    """

    def __init__(
        self, day: Instance, under_way: UnderWay, options: Options, barred: Sequence[str] = ()
    ) -> None:
        self.day, self.under_way, self._own_options = day, under_way, options
        self._now, self.here = under_way.now, under_way.done[-1]
        self._has_left, self._grid = self.here != day.start, Grid(options.time_step)
        self._goods = None if day.capacity is None else Goods(day, under_way)
        day = buffered(day, float(options.buffer))
        choices = self._choices(day, barred)
        kept = choices.ahead | {day.start, self.here}
        stops = [self._posed(stop, choices) for stop in day.stops if stop.name in kept]
        stops, shift, self.overrun = self._within_shift(day, stops)
        capacity = None
        if self._goods is not None:
            stops, capacity = self._goods.posed(stops, choices.ahead)
        roads = Roads(day, [stop.name for stop in stops], self.here, choices.barred)
        rest = Instance(
            stops,
            roads.of(day.travel_time),
            day.cost and roads.of(day.cost),
            day.start,
            day.end,
            choices.precedences,
            day.clock,
            capacity=capacity,
            max_duration=shift,
            breaks=breaks_left(day, under_way, self._grid),
            spread=day.spread,
            all_or_none=choices.all_or_none,
            one_of=choices.one_of,
            zones=choices.zones,
            limits=[roads.limit(limit, under_way.done) for limit in day.limits],
        )
        self.missed = unserved(rest, kept - choices.barred)
        self.instance = excused(rest, self.missed)
        self.options = self._posed_options(options)

    def own(self, posed: Result) -> Result:
        """Return a result of `instance` as one of the day, from where the vehicle stands."""
        figures: dict[str, Any] = self._shifted(posed, -1)
        if posed.tour and posed.schedule and posed.breakdown:
            first, *later = posed.schedule[self._has_left :]
            visits = [replace(first, arrive=None, slack=None), *later]
            tour = [visit.stop for visit in visits]
            figures |= {
                "tour": tour,
                "schedule": [
                    replace(visit, load=load)
                    for visit, load in zip(visits, self.on_board(tour), strict=True)
                ],
                "breakdown": self._own_breakdown(posed.breakdown, visits),
                "left_out": sorted({*self.missed, *posed.left_out}, key=self.day.index),
            }
        return restated(
            posed,
            **figures,
            closest=posed.closest and self.own(posed.closest),
            instance=self.day,
            options=self._own_options,
            under_way=self.under_way,
        )

    def posed(self, own: Result) -> Result:
        """The inverse of `own`, for a result with a tour; but it has no loads and no breakdown."""
        first, *later = (replace(visit, load=None) for visit in own.schedule or [])
        visits, tour, now = [first, *later], list(own.tour or []), self._now
        if self._has_left:
            visits[:1] = Visit(self.day.start, None, now, now, now), replace(first, arrive=now)
            tour.insert(0, self.day.start)
        return restated(
            own,
            **self._shifted(own, 1),
            tour=tour,
            schedule=visits,
            breakdown=None,
            instance=self.instance,
            options=self.options,
            under_way=None,
            left_out=[name for name in own.left_out if name not in self.missed],
        )

    def on_board(self, tour: Sequence[str]) -> Sequence[float | list[float] | None]:
        """Return `Visit.load` for each entry of a tour from where the vehicle stands."""
        return [None] * len(tour) if self._goods is None else self._goods.on_board(tour)

    def _choices(self, day: Instance, barred: Sequence[str]) -> Choices:
        """Out of reach are the stops that have closed, and those whose goods cannot be fetched."""
        is_over = self.here == day.end != day.start
        lost = {*barred, *(s.name for s in day.stops if is_over or has_closed(s, self._now))}
        lost -= {*self.under_way.done, *self.under_way.dropped, day.end}
        choices = Choices(day, self.under_way, lost)
        reachable = choices.ahead - choices.barred
        if self._goods is None or any(s.reload and s.name in reachable for s in day.stops):
            return choices
        return Choices(day, self.under_way, lost | (self._goods.unloaded & reachable))

    def _posed(self, stop: Stop, choices: Choices) -> Stop:
        now = self._now
        if stop.name == self.day.start:
            closes = stop.windows[-1][1] if stop.windows and self.day.end == stop.name else math.inf
            return Stop(
                stop.name,
                [(now, closes)] if closes >= now else [(closes, closes)],
                waiting_cost=stop.waiting_cost,
            )
        if stop.name == self.here:
            return Stop(stop.name, [(now, now)], waiting_cost=stop.waiting_cost)
        if stop.name in self.under_way.promises:
            stop = cut(stop, *self.under_way.promises[stop.name]) or closed(stop, now)
        return replace(stop, skip_cost=None) if stop.name in choices.owed else stop

    def _within_shift(
        self, day: Instance, stops: list[Stop]
    ) -> tuple[list[Stop], float | None, str | None]:
        """Return the stops and the `max_duration` that keep the shift, and `overrun`."""
        now, shift = self._now, day.max_duration
        home = next(stop for stop in stops if stop.name == day.start)
        if (closes := home.windows[-1][1]) < now:
            return stops, shift, f"{day.start!r} closed at {show_time(closes, day.clock)}."
        if shift is None:
            return stops, None, None
        finish = self.under_way.shift_from + self._grid.down(shift)
        if finish < now - 4 * math.ulp(now):
            return stops, shift, f"The shift ended at {show_time(finish, day.clock)}."
        finish = max(finish, now)
        if self._has_left:
            return stops, finish - now, None
        # It may yet leave later than planned, or sooner; neither makes the shift longer.
        return [finishing_by(stop, day, now, finish, self._grid) for stop in stops], shift, None

    def _posed_options(self, options: Options) -> Options:
        weights, breaks = options.objective, self.instance.breaks
        is_overdue = bool(breaks) and not breaks[0].after_leaving and breaks[0].latest == self._now
        return replace(
            options,
            objective=replace(weights, duration=0, makespan=weights.makespan + weights.duration),
            fixed_start=self._has_left or (options.fixed_start and not is_overdue),
            buffer=0,
            reject=options.reject and self._from_here(options.reject),
        )

    def _from_here(
        self, reject: Callable[[list[str]], Sequence[str] | None]
    ) -> Callable[[list[str]], Sequence[str] | None]:
        return lambda tour: reject(tour[self._has_left :])

    def _shifted(self, result: Result, sign: int) -> dict[str, Any]:
        """The posed objective also counts the time up to now, and the stop that is served."""
        weights = self._own_options.objective
        offset = sign * self._now * (weights.duration + weights.latency * self._has_left)

        def moved(value: float | None) -> float | None:
            return None if value is None else value + offset

        return {
            "cost": moved(result.cost),
            "bound": moved(result.bound),
            "history": [(at, moved(cost), bound + offset) for at, cost, bound in result.history],
        }

    def _own_breakdown(self, posed: Breakdown, visits: Sequence[Visit]) -> Breakdown:
        weights, last = self._own_options.objective, visits[-1]
        finish = (last.arrive if last.end is None else last.end) or 0.0
        served = weights.latency * self._now * self._has_left
        return replace(
            posed,
            makespan=weights.makespan * finish if weights.makespan else None,
            duration=weights.duration * (finish - self._now) if weights.duration else None,
            latency=None if posed.latency is None else posed.latency - served,
        )


def as_posed(instance: Instance, result: Result) -> Result:
    """Return a plan as a plain result, with the instance of which its tour is a whole tour.

    That is the day itself, unless the plan is for the rest of it or leaves required stops out.

    Raises
    ------
    InputError
        If the plan does not go with the instance.
    """
    if result.under_way is not None and result.schedule:
        instance.index(result.under_way.done[-1])
        if result.under_way.done[0] != instance.start:
            raise InputError(
                f"The plan began at {result.under_way.done[0]!r}, but the start is "
                f"{instance.start!r}."
            )
        remainder = Remainder(instance, result.under_way, result.options)
        if remainder.overrun:
            raise InputError(f"The plan is for a day that is over. {remainder.overrun}")
        instance, result = remainder.instance, remainder.posed(result)
    missed = set(result.left_out).intersection(required_stops(instance)) if result.left_out else ()
    return restated(result, instance=excused(instance, missed), left_out=[])
