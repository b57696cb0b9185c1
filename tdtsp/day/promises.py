"""The best plan among those that break the fewest promises.

A promise cuts a stop's windows, so each choice of promises to keep is a solve of its own. A good
choice comes first: the stops that the closest plan under all promises leaves out are released, and
then those that a tour of least lateness serves latest. A search through the promises, each kept or
broken in turn, then looks for a better choice or proves that there is none.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tdtsp.problem import Instance, Result, Stop
from tdtsp.problem.result import restated
from tdtsp.problem.words import StoppedBy
from tdtsp.remainder.hours import closed, cut
from tdtsp.solve.closest import leaving_out_fewest
from tdtsp.solve.orders import with_inserted
from tdtsp.solve.side_solves import SideSolves

Promises = Mapping[str, tuple[float, float]]

_MOST_TRIALS = 1000  # after which a choice stays unproved
# Of the time that is left: to try all promises, to release some, and for any other step.
_SHARE_FOR_ALL, _SHARE_FOR_RELEASE, _SHARE_FOR_A_STEP = 0.08, 0.35, 0.3
_SHARE_FOR_LATENESS = 0.8  # which may need long for any tour at all
_SECONDS_FOR_RELEASE = 0.6
_LATE_COST = 100.0  # so that lateness counts far more than driving
_SAME_COST = 1e-12  # as a share


class Kept(NamedTuple):
    """A plan with the promises that it keeps, and whether no other choice of them is better."""

    result: Result
    names: frozenset[str]
    is_proved: bool
    stopped_by: StoppedBy | None = None


def promised(day: Instance, promises: Promises, names: frozenset[str]) -> Instance:
    """Cut the windows of the named stops."""
    if not names:
        return day
    stops = (
        cut(s, *promises[s.name]) or closed(s, day.origin) if s.name in names else s
        for s in day.stops
    )
    return replace(day, stops=tuple(stops))


class Keeping:
    """One search for the promises to keep."""

    def __init__(self, day: Instance, promises: Promises, solves: SideSolves) -> None:
        self._day, self._promises, self._solves = day, promises, solves
        optional = day.optional
        self._open = [
            name
            for name, (first, last) in promises.items()
            if name in optional or cut(day.stops[day.index(name)], max(first, day.origin), last)
        ]
        self._best: Kept | None = None
        self._solved: set[frozenset[str]] = set()
        self._trials, self._is_complete = 0, True

    def best(self, tour: Sequence[str]) -> Kept:
        """Without a tour, the result is that of the day with no promise."""
        every = frozenset(self._open)
        if not every:
            return Kept(self._in_full(every, tour), every, True)
        first = self._any_tour(self._with(every), tour, share=_SHARE_FOR_ALL)
        if first.status == "infeasible":
            self._solved.add(every)
        if first.tour:
            return Kept(self._in_full(every, first.tour), every, True)
        free = self._any_tour(self._day, tour)
        if free.status == "unknown":
            free = self._any_tour(self._day, tour, share=1.0)
        if not free.tour:
            return Kept(free, frozenset(), True)
        self._offer(free, frozenset())
        self._release(every, free.tour)
        assert self._best is not None
        self._optimise(self._best.names, self._best.result.tour)
        self._search(free)
        best = self._best
        if best.result.status != "optimal" and not self._solves.are_over:
            self._offer(self._in_full(best.names, best.result.tour), best.names)
        stopped_by = self._solves.stopped_by
        return self._best._replace(is_proved=self._is_complete, stopped_by=stopped_by)

    def _with(self, names: frozenset[str]) -> Instance:
        return promised(self._day, self._promises, names)

    def _in_full(self, names: frozenset[str], tour: Sequence[str] | None) -> Result:
        return self._solves.solve(self._with(names), initial_tour=tour)

    def _any_tour(
        self,
        day: Instance,
        tour: Sequence[str] | None,
        share: float = _SHARE_FOR_A_STEP,
        **changes: Any,
    ) -> Result:
        self._trials += 1
        found = self._solves.within(share).solve(day, initial_tour=tour, gap=1.0, **changes)
        return restated(found, status="feasible") if found.tour else found

    def _optimise(self, names: frozenset[str], tour: Sequence[str] | None) -> None:
        if names not in self._solved:
            self._trials += 1
            solves = self._solves.within(_SHARE_FOR_A_STEP)
            found = solves.solve(self._with(names), initial_tour=tour)
            self._offer(found, names)
            if found.status in ("optimal", "infeasible"):
                self._solved.add(names)

    def _kept_by(self, result: Result) -> frozenset[str]:
        """A stop that is skipped breaks none."""
        starts = {visit.stop: visit.start for visit in result.schedule or ()}
        return frozenset(
            name
            for name in self._open
            if (start := starts.get(name)) is None
            or self._promises[name][0] <= start <= self._promises[name][1]
        )

    def _offer(self, result: Result, names: frozenset[str]) -> None:
        if result.cost is None:
            return
        best = self._best
        if best is not None and len(names) == len(best.names):
            assert best.result.cost is not None
            saved = best.result.cost - result.cost
            trifle = _SAME_COST * abs(result.cost)
            is_better = saved > trifle or (names == best.names and saved >= -trifle)
        else:
            is_better = best is None or len(names) > len(best.names)
        if is_better:
            self._best = Kept(result, names, False)
        self._offer_tour(result.tour, self._kept_by(result) | names)

    def _offer_tour(self, tour: Sequence[str] | None, names: frozenset[str]) -> None:
        """Time an order under more promises than the best plan keeps."""
        if self._best is not None and len(names) > len(self._best.names):
            self._offer(self._solves.solve(self._with(names), 0.0, initial_tour=tour), names)

    def _release(self, names: frozenset[str], tour: Sequence[str] | None) -> None:
        """Break the promises of the stops that are in the way, and then of those served latest."""
        solves = self._solves.within(_SHARE_FOR_RELEASE)
        closest = leaving_out_fewest(self._with(names), names, solves, _SECONDS_FOR_RELEASE)
        if closest is not None and closest.schedule is not None:
            names = names.difference(closest.left_out)
            tour = with_inserted(self._day, closest.schedule, closest.left_out)
        while names and not self._solves.are_over:
            solves = self._solves.within(_SHARE_FOR_LATENESS)
            found = solves.briefly(
                self._softly(names), _SECONDS_FOR_RELEASE, tour, objective="cost"
            )
            if not (tour := found.tour):
                return
            self._offer_tour(tour, self._kept_by(found))
            starts = {visit.stop: visit.start or 0.0 for visit in found.schedule or ()}
            late = sorted(
                names - self._kept_by(found), key=lambda n: (self._promises[n][1] - starts[n], n)
            )
            if not late:
                return
            names = names.difference(late[: math.ceil(len(late) / 4)])

    def _softly(self, names: frozenset[str]) -> Instance:
        """The day on which these promises may be kept late, at a steep price."""

        def soft(stop: Stop) -> Stop:
            first, last = self._promises[stop.name]
            return replace(cut(stop, first, math.inf) or stop, due=last, late_cost=_LATE_COST)

        return replace(
            self._day, stops=tuple(soft(s) if s.name in names else s for s in self._day.stops)
        )

    def _search(self, free: Result) -> None:
        """Each branch has settled the first promises, and has a tour that keeps those it keeps."""
        # A promise can make room for a break, or for a wait. Without these it only rules out.
        lenient = replace(self._day, breaks=())
        branches: list[tuple[int, frozenset[str], Result]] = [(0, frozenset(), free)]
        while branches:
            if self._solves.are_over or self._trials > _MOST_TRIALS:
                self._is_complete = False
                return
            settled, names, witness = branches.pop()
            assert self._best is not None
            rest = self._open[settled:]
            spare = len(names) + len(rest) - len(self._best.names)
            if spare < 0:
                continue
            if spare == 0 or not rest:  # Only if it keeps all the rest is it as good.
                self._optimise(names.union(rest), witness.tour)
                self._is_complete &= names.union(rest) in self._solved
                continue
            branches.append((settled + 1, names, witness))
            names = names | {rest[0]}
            if rest[0] not in self._kept_by(witness):
                day = promised(lenient, self._promises, names)
                witness = self._any_tour(day, witness.tour, wait=True)
                self._is_complete &= witness.status != "unknown"
            if witness.tour:
                branches.append((settled + 1, names, witness))
