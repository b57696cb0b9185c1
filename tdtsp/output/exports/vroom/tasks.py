"""A plan's stops as VROOM's tasks: those of its request, or else numbered by their position."""

from __future__ import annotations

import math
from collections.abc import Iterable

from tdtsp.formats.fields import without_point
from tdtsp.formats.services.vroom.echo import Echo, Json, TaskEcho
from tdtsp.output.plan import Plan, Row
from tdtsp.problem import Rest, Stop
from tdtsp.problem.provenance import provenance_of

PLACE = ("location", "location_index")
_INSTANT = 1e-5


class ReplyTasks:
    """What a reply says of each stop.

    Attributes
    ----------
    echo
        Of the request; None if there was none, or the instance has gained stops since.
    by_name, served
        Every stop but the vehicle's ends and reloads, by name; and the names of those done.
    unassigned
        The names of the others, but not of alternatives to one that is done.
    """

    def __init__(self, plan: Plan) -> None:
        assert plan.instance is not None
        self._instance = instance = plan.instance
        echo = provenance_of(instance).request
        names = {stop.name for stop in instance.stops if not stop.reload}
        self.echo = echo if isinstance(echo, Echo) and names <= echo.tasks.keys() else None
        self.vehicle = self.echo.vehicle if self.echo else {"vehicle": 1}
        names -= {instance.start, *(("start", "end") if self.echo else ())}
        self.by_name = {s.name: self.of(s) for s in instance.stops if s.name in names}
        self.served = {row.stop.name for row in plan.rows[1:]} & names
        self.unassigned = plan.result.skipped if plan.rows else list(self.by_name)
        self._breaks = list(self.echo.breaks) if self.echo else []
        self._under_way = plan.result.under_way
        if self._under_way is not None:  # They are taken in the order of their first windows.
            real = (rest for rest in self._breaks if rest.get("service"))
            ordered = sorted(real, key=lambda r: min(r.get("time_windows") or [[0, math.inf]]))
            self._breaks = ordered[self._under_way.breaks_taken :]

    def of(self, stop: Stop) -> TaskEcho:
        if stop.reload and stop.name != self._instance.start:  # VROOM has no such step.
            home = self.echo.tasks["start"] if self.echo else self._job(stop)
            place = {key: home.shown[key] for key in PLACE if key in home.shown}
            shown = {"type": "reload", "description": stop.name} | place
            return TaskEcho(shown, home.place, service=stop.service)
        if self.echo:
            return self.echo.tasks[stop.name]
        return self._job(stop)

    def _job(self, stop: Stop) -> TaskEcho:
        shown = {"type": "job", "id": self._instance.index(stop.name), "description": stop.name}
        place = (
            {"location": list(stop.location)} if self._instance.geographic and stop.location else {}
        )
        return TaskEcho(shown | place, None, service=stop.service)

    def loads(self, rows: list[Row]) -> list[Json]:
        """After each row."""
        return [{"load": self.amounts(row.load)} if row.load else {} for row in rows]

    def take_break(self, rest: Rest, number: int) -> Json:
        """The keys that name a break: those of the request's first that it can be."""

        def fits(wanted: Json) -> bool:
            hours = wanted.get("time_windows") or [(rest.start, rest.start)]
            is_open = any(a - _INSTANT <= rest.start <= b + _INSTANT for a, b in hours)
            return is_open and abs(wanted.get("service", 0) - (rest.end - rest.start)) < 1e-3

        # One that has windows goes first, since one without fits anywhere.
        fitting = sorted(filter(fits, self._breaks), key=lambda w: "time_windows" not in w)
        # Under way, the next may be overdue, and so fit no window.
        for wanted in fitting if self._under_way is None else self._breaks:
            self._breaks.remove(wanted)
            return {key: wanted[key] for key in ("id", "description") if key in wanted}
        return {"id": number + (self._under_way.breaks_taken if self._under_way else 0)}

    @staticmethod
    def amounts(measures: Iterable[float]) -> list[float]:
        return [without_point(float(amount)) for amount in measures]
