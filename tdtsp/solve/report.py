"""Turns the state of a search into what the caller sees: progress, and a checked result."""

import copy
import math
import time
from functools import partial

from tdtsp._version import VERSION
from tdtsp.check import check
from tdtsp.kernel import Order, Problem
from tdtsp.problem import Conflict, Instance, Options, Progress, Result, Stats
from tdtsp.problem.errors import warn
from tdtsp.problem.words import StoppedBy
from tdtsp.search import COST_TOLERANCE, Search, Timed
from tdtsp.solve.log import SearchLog
from tdtsp.solve.timing import Timetable, best_timetable

_COARSEST_PROOF = 1e-6  # the share of a cost that rounding may blur, if it is to be called optimal


class Reporter:
    """Follows one solve, which began at `started` on `time.monotonic`."""

    def __init__(self, problem: Problem, started: float) -> None:
        self._problem, self._started = problem, started
        self._history: list[tuple[float, float | None, float]] = []
        self._log = SearchLog()
        self._best: Timetable | None = None
        # The bound changes more often than the tour. The copies for `progress` share this list.
        self._latest: list[tuple[Timed, Timetable, bool] | None] = [None]

    def on_change(self, search: Search) -> None:
        """Record a new tour or bound, and tell the caller's `progress`."""
        if math.isinf(search.bound):
            return
        problem, seconds = self._problem, self._seconds()
        order, own_cost = search.order, search.cost
        if order is not None and problem.prices.are_capped:  # then the search's cost may be too low
            table, _ = self._timetable(search)
            order, own_cost = table.order, table.cost_in(search.problem)
        overcharge = search.problem.rules.visits.overcharge
        own_bound = 0.0 if search.is_contradicted else min(search.bound, own_cost) - overcharge
        own_cost -= overcharge
        cost = None if order is None else self._on_the_clock(own_cost)
        bound = self._on_the_clock(own_bound)
        self._history.append((seconds, cost, bound))
        gap = None if order is None else _gap(own_cost, own_bound)
        self._log.note_figures(cost, bound, gap)
        self.log(search)
        if problem.options.progress is not None:
            tour = None if order is None else problem.tour(order)
            result = partial(copy.copy(self).result, copy.copy(search))
            sizes = search.census.open_nodes, search.census.workers
            problem.options.progress(Progress(seconds, cost, bound, gap, tour, result, *sizes))

    def log(self, search: Search, *, is_last: bool = False) -> None:
        """Add a line to the search log, if one is due."""
        self._log.write(self._seconds(), search, is_last)

    def best_order(self) -> Order | None:
        """Where prices are capped: the best order so far at the true ones."""
        return None if self._best is None else self._best.order

    def unproved_order(self, search: Search) -> Order | None:
        """The best order so far, if the search's own pays a capped price, which voids its proof."""
        if search.order is None or not search.problem.prices.are_capped:
            return None
        table, is_priced_truly = self._timetable(search)
        return None if is_priced_truly else table.order

    def result(self, search: Search, stopped_by: StoppedBy | None = None) -> Result:
        """The result of a search that has a tour, or has stopped without one."""
        if search.order is None:
            return self.without_tour(search, stopped_by=stopped_by)
        problem = self._problem
        table, is_priced_truly = self._timetable(search)
        is_proved = search.finished and is_priced_truly
        cost = table.cost_in(search.problem)
        bound = min(search.bound, cost)
        if is_proved or (is_priced_truly and search.bound >= search.cost):
            # The timetable keeps clear of jumps, so may cost a trifle more than the search found.
            bound = max(bound, cost - (search.cost - search.bound))
        if search.problem.rules.visits.overcharge:
            bound = max(table.value - (cost - bound), 0.0)
        blur = search.problem.prices.rounding
        if 0 < _COARSEST_PROOF * cost < blur:
            bound = max(bound - blur, 0.0)
            if is_proved and _gap(table.value, bound) > search.gap:
                is_proved = False
                _warn_about_blur(blur)
        if search.is_contradicted:
            is_proved, bound = False, 0.0
        result = Result(
            status="optimal" if is_proved else "feasible",
            stopped_by=None if is_proved else stopped_by,
            cost=self._on_the_clock(table.value),
            bound=self._on_the_clock(bound),
            gap=_gap(table.value, bound),
            tour=problem.tour(table.order),
            schedule=table.visits,
            breakdown=table.breakdown,
            skipped=table.skipped,
            breaks=table.breaks,
            seconds=self._seconds(),
            stats=self._stats(search, bound),
            options=problem.options,
            history=list(self._history),
            instance=problem.instance,
            version=VERSION,
        )
        check(problem.instance, result)
        return result

    def without_tour(
        self,
        search: Search,
        *,
        conflict: Conflict | None = None,
        stopped_by: StoppedBy | None = None,
    ) -> Result:
        """The result "infeasible" if there is a conflict, and otherwise "unknown"."""
        bound = search.bound - search.problem.rules.visits.overcharge if conflict is None else 0.0
        return Result(
            status="unknown" if conflict is None else "infeasible",
            stopped_by=stopped_by,
            bound=self._on_the_clock(bound),
            conflict=conflict,
            seconds=self._seconds(),
            stats=self._stats(search, bound if conflict is None else None),
            options=self._problem.options,
            history=list(self._history),
            instance=self._problem.instance,
            version=VERSION,
        )

    def _timetable(self, search: Search) -> tuple[Timetable, bool]:
        """The best timetable so far, and whether the search's cost and gap hold for it."""
        assert search.best is not None
        latest = self._latest[0]
        if latest is None or latest[0] is not search.best:
            latest = self._latest[0] = search.best, *best_timetable(search.best, search.limits)
        _, table, is_priced_truly = latest
        if is_priced_truly or self._best is None or table.value < self._best.value:
            self._best = table
        # What the search takes for better at capped prices may be worse at the true ones.
        cost = self._best.cost_in(search.problem)
        return self._best, is_priced_truly or cost <= search.cost * (1 + COST_TOLERANCE)

    def _stats(self, search: Search, bound: float | None) -> Stats:
        """A copy, whose root bound is as the caller counts it."""
        stats = copy.copy(search.stats)
        root = max((stats.root_bound or 0.0) - search.problem.rules.visits.overcharge, 0.0)
        if bound is None or self._problem.options.method != "branch-and-cut":
            stats.root_bound = None
        else:
            stats.root_bound = self._on_the_clock(min(root, bound))
        return stats

    def _on_the_clock(self, value: float) -> float:
        """A cost or a bound as the caller counts it, and never as one of numpy's numbers."""
        return float(value + self._problem.clock_offset)

    def _seconds(self) -> float:
        return time.monotonic() - self._started


def result_before_any_search(instance: Instance, options: Options, started: float) -> Result:
    """The result of a solve that was interrupted in its set-up."""
    weights = options.objective
    served = weights.latency * (len(instance.stops) - 1)
    return Result(
        status="unknown",
        stopped_by="interrupt",
        bound=min(instance.origin, 0.0) * (weights.makespan + served),
        seconds=time.monotonic() - started,
        options=options,
        instance=instance,
    )


def _warn_about_blur(blur: float) -> None:
    warn(
        f"The tour is not proved optimal: it pays a very steep price for a very short time, and "
        f"rounding blurs its cost by {blur:.2g}. Lower the largest waiting_cost, early_cost or "
        "late_cost, or give a time_step."
    )


def _gap(cost: float, bound: float) -> float:
    return float((cost - bound) / cost) if cost > 0 else 0.0
