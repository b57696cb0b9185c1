"""The one table of a plan's rows, from which every text, file and picture is made."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from tdtsp.formats.amendments import ANYWHERE
from tdtsp.output.notation import Notation
from tdtsp.problem import InputError, Instance, Rest, Result, Stop, Visit
from tdtsp.problem.along import goods_along
from tdtsp.problem.globe import Point
from tdtsp.problem.loads import measures
from tdtsp.problem.under_way import Change
from tdtsp.remainder import as_posed
from tdtsp.risk import Risk, simulate

Span = tuple[float, float]
Role = Literal["start", "stop", "return", "skipped"]
Activity = Literal["drive", "idle", "service", "wait", "break"]
ACTIVITIES: tuple[Activity, ...] = ("drive", "idle", "service", "wait", "break")

_INSTANT = 1e-5  # A timetable keeps clear of a jump by less than this.


class Spell(NamedTuple):
    """A stretch of time in which the vehicle does one thing."""

    activity: Activity
    first: float
    last: float


@dataclass(frozen=True)
class Row:
    """The way to a stop, and the stay there. What does not apply is None.

    Attributes
    ----------
    number
        What the stop is called on a map: 0 for the start, and for the return to it; None if
        the stop is skipped. A plan for the rest of a day counts on from the stops served.
    metres
        Of the way here, if the instance has distances.
    set_off
        The departure from the stop before.
    load
        What the vehicle holds after the service, in each measure; none without a capacity.
    breaks
        Those taken here, or on the road to here, within the working day.
    late_risk
        The share of simulated days on which the stop is late, if it ever closes.
    trip
        Counted from 1, where the tour reloads. A reload begins the next trip.
    unloaded, loaded
        What leaves the vehicle here and what comes on board, as `load` is given. A closed tour's
        return unloads the pickups.
    change
        Against the earlier plan, if the day was planned again.
    """

    role: Role
    number: int | None
    stop: Stop
    metres: float | None = None
    set_off: float | None = None
    arrive: float | None = None
    start: float | None = None
    end: float | None = None
    depart: float | None = None
    load: tuple[float, ...] = ()
    breaks: tuple[Span, ...] = ()
    late_risk: float | None = None
    trip: int | None = None
    unloaded: tuple[float, ...] = ()
    loaded: tuple[float, ...] = ()
    change: Change | None = None

    @property
    def is_reload(self) -> bool:
        return self.role == "stop" and self.stop.reload

    def is_on_road(self, span: Span) -> bool:
        """Whether one of `breaks` is taken during the trip here."""
        return self.arrive is not None and sum(span) / 2 < self.arrive

    def spans(self, activity: Activity) -> list[Span]:
        """When the vehicle does this. A break is cut out of the stretch that holds it."""
        if activity == "break":
            return list(self.breaks)
        times = pairwise((self.set_off, self.arrive, self.start, self.end, self.depart))
        first, last = dict(zip(ACTIVITIES, times, strict=False))[activity]
        if first is None or last is None:
            return []
        cuts = [time for span in self.breaks if first < sum(span) / 2 < last for time in span]
        edges = [first, *(min(max(time, first), last) for time in cuts), last]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def length(self, activity: Activity) -> float | None:
        spans = self.spans(activity)
        return math.fsum(last - first for first, last in spans) if spans else None

    @property
    def spells(self) -> list[Spell]:
        """Those that take any time."""
        spells = (Spell(kind, *span) for kind in ACTIVITIES for span in self.spans(kind))
        return [spell for spell in spells if spell.last - spell.first > _INSTANT]

    @property
    def window(self) -> tuple[float, float] | None:
        """The one in which the service starts; without a service, the last."""
        time = math.inf if self.start is None else self.start
        begun = [window for window in self.stop.windows if window[0] <= time + _INSTANT]
        return begun[-1] if begun else None

    @property
    def due(self) -> float | None:
        return None if self.start is None else self.stop.due

    @property
    def late(self) -> float | None:
        """By how much the service starts after the due time."""
        if self.start is None or self.due is None:
            return None
        return self.start - self.due if self.start - self.due > _INSTANT else 0.0


class Totals(NamedTuple):
    """From leaving the start to the finish. `standing` is idle time and waiting together.

    Reloads count as `service`, but not as `stops`.
    """

    stops: int
    leave: float
    finish: float
    driving: float
    service: float
    standing: float
    breaks: float
    metres: float | None
    trips: int


class Plan:
    """A result as people read it. Without a tour it has no rows.

    Attributes
    ----------
    instance
        None if the result was loaded without it. The rows' stops then have only their names.
    skipped
        A row without times for each stop that the tour leaves out.
    risk
        The one given, or else that of `simulate` if the instance has a spread.
    """

    def __init__(self, result: Result, risk: Risk | None = None) -> None:
        self.result, self.instance = result, result.instance
        visits, known = result.schedule or [], result.instance
        names = {*result.skipped, *(visit.stop for visit in visits)}
        if known and not names <= {stop.name for stop in known.stops}:
            known = None  # A result that was loaded beside another instance can still be shown.
        self.risk = risk or _risk(result, known)
        done = result.under_way.done[:-1] if result.under_way else ()
        served = [s for n in done if known for s in known.stops if s.name == n]
        changes = {change.stop: change for change in result.changes}
        rows = _with_goods(list(_rows(result, done, changes, known)), served, known)
        self.rows = [_with_risk(row, self.risk) for row in _with_trips(rows, served)]
        self.skipped = [
            Row("skipped", None, _stop(name, known), change=changes.get(name))
            for name in result.skipped
        ]
        clock = self.instance.clock if self.instance else None
        departures = [row.depart for row in self.rows if row.depart is not None]
        self.notation = Notation(clock, departures)

    @classmethod
    def of_tour(cls, result: Result, verb: str) -> Plan:
        """Return the plan, but refuse to `verb` a result that lacks its tour or its instance."""
        if not result.tour or not result.schedule:
            raise InputError(f"The result is {result.status!r} and has no tour to {verb}.")
        if result.instance is None:
            raise InputError(
                "The result was loaded without its instance, which holds the windows and "
                "locations. Load it with Result.from_dict(data, instance)."
            )
        posed = as_posed(result.instance, result)
        assert posed.instance is not None
        posed.instance.order(posed.tour or (), "the result's tour")
        return cls(result)

    @property
    def is_under_way(self) -> bool:
        """Whether it is for the rest of a day whose start has been left."""
        return self.result.under_way is not None and len(self.result.under_way.done) > 1

    @property
    def places(self) -> list[Row]:
        """A row for each stop that is visited: all but the return to where the plan begins."""
        return [row for row in self.rows if row.role != "return" or self.is_under_way]

    @property
    def trips(self) -> list[list[Row]]:
        """The rows of each trip, from where it sets out to where it ends."""
        cuts = [0, *(k for k, row in enumerate(self.rows[:-1]) if row.is_reload), len(self.rows)]
        return [self.rows[first : last + 1] for first, last in pairwise(cuts)]

    @property
    def is_located(self) -> bool:
        return all(row.stop.location is not None for row in self.rows)

    @property
    def is_geographic(self) -> bool:
        return self.instance is not None and self.instance.geographic

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last time in the rows."""
        first, last = self.rows[0], self.rows[-1]
        return _given(first.start, first.arrive), _given(last.end, last.arrive)

    @property
    def totals(self) -> Totals:
        first, *later = self.rows
        spent = {
            activity: math.fsum(row.length(activity) or 0.0 for row in later)
            for activity in ACTIVITIES
        }
        legs = [row.metres for row in later if row.metres is not None]
        return Totals(
            stops=sum(row.role == "stop" and not row.is_reload for row in later),
            leave=_given(first.depart, first.end),
            finish=self.span[1],
            driving=spent["drive"],
            service=spent["service"],
            standing=spent["idle"] + spent["wait"],
            breaks=spent["break"],
            metres=math.fsum(legs) if legs and len(legs) == len(later) else None,
            trips=len(self.trips),
        )


def _rows(
    result: Result, done: Sequence[str], changes: Mapping[str, Change], instance: Instance | None
) -> Iterator[Row]:
    """`done` are the stops that were served before the first visit's."""
    visits = result.schedule or []
    for position, visit in enumerate(visits):
        before = visits[position - 1] if position else None
        is_back = before is not None and visit.stop == (done[0] if done else visits[0].stop)
        stop = _stop(visit.stop, instance)
        if instance and stop.name == ANYWHERE and stop.location is None:
            stop = replace(stop, location=_first_location(visits, instance))
        if result.under_way and before is None:
            stop = replace(stop, service=0, due=None)  # It is served.
        yield Row(
            role="start" if before is None else "return" if is_back else "stop",
            number=0 if is_back else len(done) + position,
            stop=stop,
            metres=_metres(instance, before.stop, visit.stop) if before and instance else None,
            set_off=None if before is None else before.depart,
            arrive=visit.arrive,
            start=visit.start,
            end=visit.end,
            depart=visit.depart,
            load=() if visit.load is None else measures(visit.load),
            breaks=_breaks_at(visit, before, bool(stop.service or done), result.breaks),
            change=changes.get(visit.stop),
        )


def _with_goods(rows: list[Row], served: list[Stop], instance: Instance | None) -> list[Row]:
    if instance is None or instance.capacity is None or not rows or not rows[0].load:
        return rows
    tour = [*(stop.name for stop in served), *(row.stop.name for row in rows)]
    along = goods_along(instance, tour)
    _, deliveries, pickups = (goods[len(served) :].reshape(len(rows), -1) for goods in along)
    none, moved = np.zeros_like(pickups[0]), []
    for position, row in enumerate(rows):
        stop, gain = row.stop, none + row.stop.load
        off, on = stop.delivery + (-gain).clip(min=0), stop.pickup + gain.clip(min=0)
        if row.role == "return":
            off, on = pickups[position], none
        elif row.role == "start" and served:
            off, on = none, deliveries[position] * stop.reload
        elif row.role == "start":
            off, on = none, on + deliveries[position]
        elif stop.reload:
            off, on = off + pickups[position - 1], on + deliveries[position]
            if served:  # What could not be delivered comes off too.
                off = (on + rows[position - 1].load - row.load).round(9).clip(min=0)
        moved.append(replace(row, unloaded=tuple(off.tolist()), loaded=tuple(on.tolist())))
    return moved


def _with_trips(rows: list[Row], served: list[Stop]) -> list[Row]:
    begins = [int(row.is_reload and row is not rows[-1]) for row in rows]
    if rows and served:
        begins[0] = sum(stop.reload for stop in (*served[1:], rows[0].stop))
    if not any(begins):
        return rows
    return [
        replace(row, trip=1 + count) for row, count in zip(rows, accumulate(begins), strict=True)
    ]


def _risk(result: Result, instance: Instance | None) -> Risk | None:
    try:
        return simulate(instance, result) if instance and instance.spread else None
    except InputError:  # It has no tour, or stands beside another instance.
        return None


def _with_risk(row: Row, risk: Risk | None) -> Row:
    hours = row.stop.windows
    if risk is None or row.role == "start" or not hours or hours[-1][1] == math.inf:
        return row
    return replace(row, late_risk=risk.late_at[row.stop.name])


def _stop(name: str, instance: Instance | None) -> Stop:
    return instance.stops[instance.index(name)] if instance else Stop(name)


def _first_location(visits: list[Visit], instance: Instance) -> Point | None:
    """Where a route that starts anywhere begins. If it skips every stop, any place will do."""
    stops = [*(_stop(visit.stop, instance) for visit in visits), *instance.stops]
    return next((stop.location for stop in stops if stop.name != ANYWHERE), None)


def _breaks_at(
    visit: Visit, before: Visit | None, has_begun: bool, rests: list[Rest]
) -> tuple[Span, ...]:
    """The working day begins with the start's service, or without one when the vehicle leaves."""
    set_off = None if before is None else before.depart
    first = _given(set_off, visit.arrive, visit.start if has_begun else visit.depart, visit.end)
    last = _given(visit.depart, visit.end, visit.arrive)
    return tuple(
        (rest.start, rest.end) for rest in rests if first < (rest.start + rest.end) / 2 < last
    )


def _metres(instance: Instance, origin: str, destination: str) -> float | None:
    if instance.distances is None:
        return None
    metres = float(instance.distances[instance.index(origin), instance.index(destination)])
    return metres if math.isfinite(metres) else None


def _given(*times: float | None) -> float:
    return next((time for time in times if time is not None), 0.0)
