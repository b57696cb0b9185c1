"""The steps of a route, in whole seconds."""

from __future__ import annotations

import math
from itertools import pairwise

from tdtsp.formats.services.vroom.echo import Json, TaskEcho
from tdtsp.output.exports.vroom.tasks import PLACE, ReplyTasks
from tdtsp.output.plan import Plan, Row
from tdtsp.problem import Arcs
from tdtsp.problem.clock import UNITS

_INSTANT = 1e-5


def route_steps(plan: Plan, tasks: ReplyTasks) -> list[Json]:
    route = _Route(plan, tasks)
    loads = tasks.loads(plan.rows)
    route.start(plan.rows[0], loads[0])
    for (before, row), load in zip(pairwise(plan.rows), loads[1:], strict=True):
        route.go(before, row, load)
    return route.finish(plan.rows[-1])


class _Route:
    """Follows the vehicle. `_now` is when its latest step was over, on the instance's clock."""

    def __init__(self, plan: Plan, tasks: ReplyTasks) -> None:
        assert plan.instance is not None
        self._instance, self._tasks, self._echo = plan.instance, tasks, tasks.echo
        clock = self._instance.clock
        self._unit = UNITS[clock.unit].seconds if clock else 1
        # VROOM lists each break of a request; the day of any other instance has those within it.
        within = {span for row in plan.rows for span in row.breaks}
        self._rests = [r for r in plan.result.breaks if self._echo or (r.start, r.end) in within]
        self._rests_taken = 0
        self._steps: list[Json] = []
        self._load: Json = {}
        self._now = self._driven = 0.0
        self._early = 0.0  # how much sooner than the timetable says the next step is reached
        self._metres = self._ahead = 0.0  # driven so far, and left of this trip
        requested = self._echo.metres if self._echo else None
        self._has_metres = requested is not None or plan.totals.metres is not None

    def start(self, row: Row, load: Json) -> None:
        assert row.start is not None
        self._load, service = load, row.stop.service
        leaves = row.start if row.depart is None else row.depart  # No trip may be left of the day.
        begins = row.start if service else min([leaves, *(r.start for r in self._rests[:1])])
        self._add({"type": "start"} | self._place_of(row), begins, begins, service=service)

    def go(self, before: Row, row: Row, load: Json) -> None:
        """Add the breaks from the end of the service before, and then the stop."""
        assert row.set_off is not None
        assert row.arrive is not None
        task, origin = self._tasks.of(row.stop), self._tasks.of(before.stop)
        setup = task.setup * (task.place != origin.place)
        # A setup is part of the stop's service, or else of the way to it.
        on_the_way = setup if row.stop.service < task.service + setup - _INSTANT else 0.0
        begins = (row.arrive if row.start is None else row.start) - on_the_way
        while self._rests and self._rests[0].end <= row.set_off + _INSTANT:
            self._rest()
        self._leave(before, row)
        reached = self._reached(origin, task, row, on_the_way)
        self._ahead = self._metres_to(origin, task, row)
        while self._rests and self._rests[0].start < begins + on_the_way - _INSTANT:
            self._drive(min(self._rests[0].start, reached), reached)
            self._rest()
        self._drive(reached, reached)
        self._load = load
        if row.stop.name in self._tasks.served:
            shown = task.shown | {"job": task.shown["id"]}
            self._add(shown, self._now, begins, setup, row.stop.service + on_the_way - setup)
        elif row.is_reload:
            self._add(task.shown, self._now, begins, service=row.stop.service)

    def finish(self, last: Row) -> list[Json]:
        while self._rests:
            self._rest()
        self._add({"type": "end"} | self._place_of(last), self._now, self._now)
        for end, neighbours in (self._steps[0], self._steps), (self._steps[-1], self._steps[::-1]):
            if not end.keys() & PLACE and self._echo:  # VROOM gives it the nearest task's place
                task = next((step for step in neighbours if "job" in step), {})
                end.update({key: task[key] for key in PLACE if key in task})
        return self._steps

    def _leave(self, before: Row, row: Row) -> None:
        """VROOM's vehicle never stays after a step, so let it wait at the next if that is alike."""
        assert row.set_off is not None
        if (stay := row.set_off - self._now) > _INSTANT:
            ends = before.stop.name, row.stop.name
            now, later = (self._instance.travel(*ends, time) for time in (self._now, row.set_off))
            if self._echo and (now == later or isinstance(self._instance.travel_time, Arcs)):
                self._early += stay
            else:
                self._steps[-1]["departure"] = self._seconds(row.set_off)
        self._now = max(self._now, row.set_off)

    def _reached(self, origin: TaskEcho, task: TaskEcho, row: Row, setup: float) -> float:
        """Where setups depend on the stop before, a trip also holds the wait for a window."""
        assert row.arrive is not None
        if self._echo is None or not isinstance(self._instance.travel_time, Arcs):
            return row.arrive - setup
        reached = self._now
        if origin.place is not None and task.place is not None:
            reached += float(self._echo.driving[origin.place, task.place])
        for rest in self._rests:
            reached += (rest.end - rest.start) * (rest.start < reached - _INSTANT)
        return min(reached, row.arrive - setup)

    def _drive(self, until: float, reached: float) -> None:
        """Drive a trip that ends at `reached`, or the part of it up to a break."""
        length, left = max(until - self._now, 0), reached - self._now
        left -= sum(r.end - r.start for r in self._rests if r.start < reached - _INSTANT)
        metres = self._ahead * (length / left if length < left else 1)
        self._metres, self._ahead = self._metres + metres, self._ahead - metres
        self._driven, self._now = self._driven + length, self._now + length

    def _metres_to(self, origin: TaskEcho, task: TaskEcho, row: Row) -> float:
        metres = row.metres or 0.0
        if self._echo and self._echo.metres is not None:
            is_trip = origin.place is not None and task.place is not None
            metres = float(self._echo.metres[origin.place, task.place]) if is_trip else 0.0
        return metres if math.isfinite(metres) else 0.0

    def _rest(self) -> None:
        rest = self._rests.pop(0)
        self._rests_taken += 1
        shown = {"type": "break"} | self._tasks.take_break(rest, self._rests_taken)
        self._add(shown, self._now, rest.start, service=rest.end - rest.start)

    def _add(
        self, shown: Json, arrival: float, begins: float, setup: float = 0.0, service: float = 0.0
    ) -> None:
        """The moments are rounded, not the lengths, so that the steps add up."""
        begins = max(begins, arrival)
        moments = arrival - self._early, begins, begins + setup, begins + setup + service
        arrives, sets_up, serves, ends = map(self._seconds, moments)
        step = shown | {
            "arrival": arrives,
            "waiting_time": sets_up - arrives,
            "setup": serves - sets_up,
            "service": ends - serves,
            "duration": self._seconds(self._driven),
            "violations": [],
        }
        distance = {"distance": round(self._metres)} if self._has_metres else {}
        self._steps.append(step | self._load | distance)
        self._now, self._early = moments[-1], 0.0

    def _place_of(self, row: Row) -> Json:
        shown = self._tasks.of(row.stop).shown
        return {key: shown[key] for key in PLACE if key in shown}

    def _seconds(self, time: float) -> int:
        return round(time * self._unit)
