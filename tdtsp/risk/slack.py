"""How much later a vehicle could reach each stop of its plan, and still keep every hard rule.

From the finish backwards, this finds the moments at which the day can still be completed, for each
count of breaks taken. The order and the first departure stay; later waits and breaks may move.
"""

import math
import time
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from tdtsp.problem import Instance, Result, Stop, Visit
from tdtsp.problem.result import restated
from tdtsp.problem.roads import Road
from tdtsp.remainder import as_posed
from tdtsp.remainder.hours import Grid
from tdtsp.risk.spans import Spans, Trip, joined

_CLEARANCE = 1e-6  # from a jump
_MOST_SPANS = 64  # of one set; without the later ones a slack can only be too small
_MOST_BREAKS_MOVED = 8  # across one stop; likewise
_SECONDS = {False: 0.5, True: 0.05}  # that a huge day may take, by whether it was interrupted

_ByBreaks = dict[int, Spans]  # by the count of breaks taken


class _Run(NamedTuple):
    """Breaks in a row, until so many are `taken`.

    They must begin by `latest`, take `length`, and are not over before `end`.
    """

    taken: int
    latest: float
    length: float
    end: float


def with_slack(result: Result) -> Result:
    """Fill in `Visit.slack`. It is measured against the true closing times, not a buffer's."""
    if not result.schedule or result.instance is None or len(result.schedule) < 2:
        return result
    options = replace(result.options, buffer=0) if result.options.buffer else result.options
    posed = as_posed(result.instance, restated(result, options=options))
    first, *later = result.schedule
    slacks = _in_time(posed, len(later), _SECONDS[result.stopped_by == "interrupt"])[::-1]
    visits = (replace(visit, slack=slack) for visit, slack in zip(later, slacks, strict=True))
    return restated(result, schedule=[first, *visits])


def _in_time(plan: Result, count: int, seconds: float) -> list[float | None]:
    """From the last visit backwards. Those not reached in time get a safe 0."""
    slacks: list[float | None] = []
    deadline = time.thread_time() + seconds
    for slack in islice(_Pass(plan).slacks(), count):
        slacks.append(slack)
        if time.thread_time() > deadline:
            break
    return slacks + [0.0] * (count - len(slacks))


class _Pass:
    def __init__(self, plan: Result) -> None:
        assert plan.instance is not None
        assert plan.schedule is not None
        self._instance: Instance = plan.instance
        self._visits: Sequence[Visit] = plan.schedule
        self._may_wait, self._grid = plan.options.wait, Grid(plan.options.time_step)
        self._origin, self._left = self._instance.origin, self._visits[0].depart or 0.0
        last = self._visits[-1].arrive or 0.0
        rounding = 8 * math.ulp(max(abs(self._origin), abs(last)))
        self._tolerance = max(1e-8 * (last - self._origin), rounding)
        self._clearance = max(min(_CLEARANCE, 100 * self._tolerance), rounding)
        # Then whoever comes sooner can do as one who comes later, so only the latest times matter.
        self._is_plain = self._may_wait and not self._instance.breaks
        self._ends = [rest.end for rest in plan.breaks]
        self._breaks = []
        for rest in self._instance.breaks:
            zero = self._left if rest.after_leaving else 0.0
            begins = self._inward(zero + rest.earliest, zero + rest.latest)
            self._breaks.append((*begins, self._grid.up(rest.duration)))

    def slacks(self) -> Iterator[float | None]:
        """Yield that of each visit but the first, from the last backwards."""
        leaving: _ByBreaks | None = None
        for before, visit in reversed(list(pairwise(self._visits))):
            assert visit.arrive is not None
            stop = self._instance.stops[self._instance.index(visit.stop)]
            taken = bisect_left(self._ends, visit.arrive + 2 * self._tolerance)
            most = min(taken + _MOST_BREAKS_MOVED, len(self._breaks))
            counts = range(max(taken - _MOST_BREAKS_MOVED, 0), most + 1)
            ready = self._finishing(counts) if leaving is None else self._staying(leaving, counts)
            if visit.start is None:
                closes = stop.windows[-1][1] if stop.windows else math.inf
                arriving = {k: [(a, min(b, closes)) for a, b in ready[k]] for k in ready}
            else:
                arriving = self._arriving(stop, ready, counts)
            arriving = self._tidy(arriving)
            yield self._slack(arriving.get(taken, []), visit.arrive)
            if before.arrive is not None:
                leaving = self._tidy(self._leaving(before, visit.stop, arriving, counts))

    def _slack(self, spans: Spans, arrival: float) -> float | None:
        margin = 2 * self._clearance
        last = next((b for a, b in spans if a - margin <= arrival <= b + margin), arrival)
        if last == math.inf:
            return None
        return last - arrival if last - arrival > self._tolerance else 0.0

    def _inward(self, first: float, last: float) -> tuple[float, float]:
        origin, grid = self._origin, self._grid
        if grid.step is None:
            return first, last
        return (
            first if math.isinf(first) else origin + grid.up(first - origin),
            last if math.isinf(last) else origin + grid.down(last - origin),
        )

    def _tidy(self, sets: _ByBreaks) -> _ByBreaks:
        gap, since = (self._grid.step or 0.0) + 2 * self._clearance, self._left - self._clearance
        tidied = {}
        for count, spans in sets.items():
            inward = (self._inward(*span) for span in spans if span[1] >= since)
            tidied[count] = joined(inward, gap, self._tolerance)[:_MOST_SPANS]
        return tidied

    def _runs(self, taken: int) -> Iterator[_Run]:
        """Yield the run of no break, and each longer one that can be taken at all."""
        run = _Run(taken, math.inf, 0.0, -math.inf)
        yield run
        for earliest, latest, length in self._breaks[taken:]:
            if run.end > latest + self._tolerance:
                return
            begun_by, end = min(run.latest, latest - run.length), max(run.end, earliest) + length
            yield (run := _Run(run.taken + 1, begun_by, run.length + length, end))

    def _finishing(self, counts: range) -> _ByBreaks:
        shift = self._instance.max_duration
        deadline = math.inf if shift is None else self._left + self._grid.down(shift)
        return {
            taken: [(-math.inf, min(deadline, run.latest))]
            for taken in counts
            for run in self._runs(taken)
            if run.taken == len(self._breaks)
        }

    def _staying(self, leaving: _ByBreaks, counts: range) -> _ByBreaks:
        """When the service may end, given when the stop may be left."""
        if not self._may_wait:
            return leaving
        ready: _ByBreaks = defaultdict(list)
        for taken in counts:
            for run in self._runs(taken):
                if run.taken >= counts.stop:
                    break
                spans = leaving.get(run.taken)
                if spans and run.end <= spans[-1][1] + self._tolerance:
                    ready[taken].append((-math.inf, min(run.latest, spans[-1][1] - run.length)))
        return ready

    def _arriving(self, stop: Stop, ready: _ByBreaks, counts: range) -> _ByBreaks:
        """When the stop may be reached, given when its service may end."""
        service, tolerance = self._grid.up(stop.service), self._tolerance
        starts = {k: [(a - service, b - service) for a, b in spans] for k, spans in ready.items()}
        latest = max((b for spans in starts.values() for _, b in spans), default=-math.inf)
        arriving: _ByBreaks = defaultdict(list)
        missed = -math.inf  # the first moment past the window before
        windows = stop.windows or ((-math.inf, math.inf),)
        if self._is_plain:
            last = bisect_right(windows, latest + tolerance, key=lambda window: window[0])
            windows = windows[max(last - _MOST_SPANS, 0) : last]
        for window in windows:
            opens, closes = self._inward(*window)
            if opens > latest + tolerance:
                break
            if opens > closes:
                continue
            for taken in counts:
                spans = starts.get(taken, ())
                arriving[taken] += [(max(a, opens), min(b, closes)) for a, b in spans]
                for run in self._runs(taken) if opens > -math.inf else ():
                    if run.end > opens + tolerance:
                        break
                    spans = starts.get(run.taken, ())
                    if any(a - tolerance <= opens <= b + tolerance for a, b in spans):
                        arriving[taken].append((missed, min(run.latest, opens - run.length)))
            missed = closes + (self._grid.step or self._clearance)
        return arriving

    def _leaving(self, before: Visit, to: str, arriving: _ByBreaks, counts: range) -> _ByBreaks:
        """When a stop may be left, given when the next may be reached."""
        instance, step = self._instance, self._grid.step
        ends = instance.index(before.stop), instance.index(to)
        roads = [Road(instance, p, *ends) for p in (instance.travel_time, instance.cost) if p]
        since = (before.depart or 0.0) if self._is_plain else self._left
        until = max((spans[-1][1] for spans in arriving.values() if spans), default=since)
        if self._is_plain and not any(toll.ever_closes for toll in roads[1:]):  # for speed alone
            if until == math.inf and not roads[0].ever_closes:
                return arriving
            if until < math.inf and step is None:
                return {0: [(since, max(roads[0].latest_departure(until, self._clearance), since))]}
        trip = Trip(roads, since, until, max(self._clearance, 1e-6 * (step or 0.0)))
        leaving: _ByBreaks = defaultdict(list)
        for taken in counts:
            for run in self._runs(taken):
                if run.taken > taken and not instance.breaks[run.taken - 1].on_road:
                    break
                for first, last in arriving.get(run.taken, ()):
                    # Breaks on the road must begin before the trip is over.
                    first, last = max(first, run.end) - run.length, last - run.length
                    if first <= last + self._tolerance:
                        first -= (step or 0.0) * (1 - 1e-6)  # which the grid rounds up
                        spans = trip.departures(first, last, self._tolerance)
                        leaving[taken] += [(a, min(b, run.latest)) for a, b in spans]
        return leaving
