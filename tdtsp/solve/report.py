"""Turns the state of a search into what the caller sees: progress, and a checked result."""

import copy
import logging
import math
import time
from functools import partial

from tdtsp.check import check
from tdtsp.kernel import Order, Problem
from tdtsp.problem import Conflict, Progress, Result, Stats
from tdtsp.search import Search
from tdtsp.solve.timing import Timetable, preferred_timing

logger = logging.getLogger("tdtsp")


class Reporter:
    """Follows one solve, which began at `started` on `time.monotonic`."""

    def __init__(self, problem: Problem, started: float) -> None:
        self._problem, self._started = problem, started
        self._history: list[tuple[float, float | None, float]] = []

    def on_change(self, search: Search) -> None:
        """Record a new tour or bound, and tell the caller's `progress`."""
        if math.isinf(search.bound):
            return
        problem, seconds = self._problem, self._seconds()
        cost = None if search.order is None else self._on_the_clock(search.cost)
        bound = self._on_the_clock(search.bound)
        self._history.append((seconds, cost, bound))
        logger.debug("%.3f s: cost %s, bound %s", seconds, cost, bound)
        if problem.options.progress is not None:
            tour = None if search.order is None else problem.tour(search.order)
            gap = None if search.order is None else _gap(search.cost, search.bound)
            result = partial(self.result, copy.copy(search))
            problem.options.progress(Progress(seconds, cost, bound, gap, tour, result))

    def result(self, search: Search, stopped_by: str | None = None) -> Result:
        """The result of a search that has a tour, or has stopped without one."""
        if search.order is None:
            return self.without_tour(search.stats, stopped_by=stopped_by, bound=search.bound)
        problem, order = self._problem, search.order
        table = self._timetable(search, order)
        # The timetable keeps clear of jumps, so it may cost a trifle more than the search found.
        bound = max(table.cost - (search.cost - search.bound), 0.0)
        if search.bound < search.cost and not search.finished:
            bound = min(search.bound, table.cost)
        result = Result(
            status="optimal" if search.finished else "feasible",
            stopped_by=None if search.finished else stopped_by,
            cost=self._on_the_clock(table.cost),
            bound=self._on_the_clock(bound),
            gap=_gap(table.cost, bound),
            tour=problem.tour(order),
            schedule=table.visits,
            breakdown=table.breakdown,
            seconds=self._seconds(),
            stats=copy.copy(search.stats),
            options=problem.options,
            history=list(self._history),
            instance=problem.instance,
        )
        check(problem.instance, result)
        return result

    def without_tour(
        self,
        stats: Stats,
        *,
        conflict: Conflict | None = None,
        stopped_by: str | None = None,
        bound: float = 0.0,
    ) -> Result:
        """The result "infeasible" if there is a conflict, and otherwise "unknown"."""
        return Result(
            status="unknown" if conflict is None else "infeasible",
            stopped_by=stopped_by,
            bound=self._on_the_clock(bound),
            conflict=conflict,
            seconds=self._seconds(),
            stats=copy.copy(stats),
            options=self._problem.options,
            history=list(self._history),
            instance=self._problem.instance,
        )

    def _timetable(self, search: Search, order: Order) -> Timetable:
        timing = preferred_timing(search.whole_network, order)
        table = Timetable(self._problem, order, timing.departures)
        # The checker vouches for the timetable; this, for the network that the proof was about.
        if not math.isclose(table.cost, timing.cost, rel_tol=1e-5, abs_tol=1e-4):
            raise RuntimeError(
                f"The tour {self._problem.tour(order)} costs {table.cost}, but was priced at "
                f"{timing.cost}. This is a fault in tdtsp; please report it with the instance."
            )
        return table

    def _on_the_clock(self, value: float) -> float:
        """A cost or a bound as the caller counts it, and never as one of numpy's numbers."""
        return float(value + self._problem.clock_offset)

    def _seconds(self) -> float:
        return time.monotonic() - self._started


def _gap(cost: float, bound: float) -> float:
    return float((cost - bound) / cost) if cost > 0 else 0.0
