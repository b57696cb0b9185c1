"""The tour search's turns, and what it exchanges with the other methods."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from tdtsp.heuristics.beams import Beams
from tdtsp.kernel import Limits, Order, OutOfMemory
from tdtsp.kernel.tours import Tours
from tdtsp.search import Duals, Search

_WORK_PER_NODE = 1e-4  # of a first turn: about a run of the annealer
# Timing an order exactly takes work for each pair of nodes too, so new tours are offered sparingly.
_LEAST_ROUND, _ROUND_PER_PAIR = 0.005, 1e-7
_WORK_TO_SETTLE = 1.2e-4  # for each pair of nodes: until then, a better tour is always likely
_WORK_TO_SETTLE_WITH_BREAKS = 2.0  # a break divides the day, and makes the local optima deep
_MOST_REJECTIONS = 1000  # each slows the tour search, which need not learn them all


class Heuristics:
    """The kernel's tour search in turns, with beams to help it to a first tour.

    Attributes
    ----------
    least_work, work_to_settle
        Of a first turn; and before it can be said to have stopped improving.
    spent, spent_on_best
        The work of all its threads together: so far, and until it last found a better tour.
    """

    def __init__(self, search: Search) -> None:
        self._search, self._beams = search, Beams(search)
        self._tours: Tours | None = None
        self._offered: Order | None = None
        self._known: Order | None = None  # the incumbent, when the tour search last saw it
        self._guide: Duals | None = None
        self._rejections = 0
        nodes = search.problem.nodes
        self.least_work = _WORK_PER_NODE * nodes
        self.work_to_settle = _WORK_TO_SETTLE * nodes**2
        if search.problem.rules.clock.breaks:
            self.work_to_settle = max(self.work_to_settle, _WORK_TO_SETTLE_WITH_BREAKS)
        self.spent = self.spent_on_best = 0.0
        self._round = max(_LEAST_ROUND, _ROUND_PER_PAIR * nodes**2)

    def take_turn(self, work: float, threads: int | None = None) -> None:
        """Search for so much work on each of so many threads; by default on all."""
        search, tours = self._search, self._caught_up()
        held = search.network.held_bytes if search.has_network else 0
        threads = threads or search.limits.threads
        left = work * threads / search.limits.threads  # of each of the kernel's searches
        while left > 0 and not search.finished:
            part, cost = min(self._round if search.order else _LEAST_ROUND, left), search.cost
            left -= part
            self.spent += part * search.limits.threads
            try:
                tours.run(part, held, threads)
            finally:  # a limit loses no tour
                self._offer(tours)
            if search.cost < cost:
                self.spent_on_best = self.spent
        if search.order is None and search.has_network:
            self.spent += self._beams.run(work / 2)

    @contextmanager
    def turn_aside(self, work: float, limits: Limits) -> Iterator[Callable[[], None]]:
        """A turn for another thread to run. What it finds is offered here, once that has ended."""
        tours, cost = self._caught_up(), self._search.cost
        limits = replace(limits, memory=limits.memory + tours.bytes)
        self.spent += work * limits.threads

        def turn() -> None:
            with suppress(OutOfMemory):  # the model goes on alone
                tours.run_aside(work * limits.threads / self._search.limits.threads, limits)

        try:
            yield turn
        finally:  # a limit loses no tour
            tours.look()
            if not self._search.finished:  # or else the clock has said where the turn ended
                self._offer(tours)
        if self._search.cost < cost:
            self.spent_on_best = self.spent

    def _caught_up(self) -> Tours:
        """The tour search, told of what the other methods have found."""
        search = self._search
        if self._tours is None:
            self._tours = Tours(search.problem, search.limits, search.random.getrandbits(64))
        if search.duals is not None and search.duals is not self._guide:
            self._guide = search.duals
            self._tours.guide(search.duals.reduced_costs)
        if search.order is not None and search.order != self._known:
            self._known = search.order
            self._tours.adopt(search.order)
        return self._tours

    def _offer(self, tours: Tours) -> None:
        while tours.best is not None and tours.best != self._offered:
            self._offered = tours.best
            order = self._search.problem.in_order(tours.best)
            rejected = self._search.offer(order, hasty=True, known=tours.timing, by="tour search")
            if self._search.order == order:
                self._known = order
            if rejected is not None and self._rejections < _MOST_REJECTIONS:
                self._rejections += 1
                tours.forbid(rejected)
