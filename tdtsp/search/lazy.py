"""The limits that the caller's `lazy` has returned. They hold for good, in every later search."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tdtsp.kernel import Order, Problem
from tdtsp.kernel.calls import Floats, Indices
from tdtsp.kernel.lowering.limits import row_of
from tdtsp.problem import InputError, Limit
from tdtsp.problem.errors import quote
from tdtsp.problem.options import Lazy
from tdtsp.problem.trip_limits import read_limit

_NOISE = 1e-12  # of the sizes of a sum's terms
_MOST_KEPT_WHOLE = 32  # of the limits that tours break; a matrix each


class LazyRow(NamedTuple):
    """The weights of some arcs, which are numbered as in a flat matrix, sum to at most so much."""

    arcs: Indices
    weights: Floats
    most: float

    def is_broken_by(self, flow: Floats) -> bool:
        terms = self.weights * flow.ravel()[self.arcs]
        return bool(terms.sum() > self.most + _NOISE * abs(terms).sum())


class LazyLimits:
    """Asks the caller's function, on flows by node.

    Attributes
    ----------
    rows
        All that it has returned, each once.
    refusals
        Of tours that would have been the best so far, since the last `most_broken`.
    """

    def __init__(self, problem: Problem, function: Lazy) -> None:
        self._problem, self._function = problem, function
        self._stop_of = [problem.stop_index(node) for node in range(problem.nodes - 1)]
        self._names = [stop.name for stop in problem.instance.stops]
        self._places: dict[tuple[bytes, bytes, float], int] = {}
        self._whole: dict[int, Limit] = {}  # by place among the rows
        self._breaks: Counter[int] = Counter()
        self.rows: list[LazyRow] = []
        self.refusals = 0

    def ask(self, flow: Floats, best: Order | None) -> dict[int, Limit]:
        """Add what the function returns. `best` is a tour that it has let pass."""
        returned = {}
        for limit in self._limits_in(self._function(self._by_stop(flow))):
            weights, most = row_of(limit, self._problem.instance, self._stop_of)
            row = LazyRow(arcs := np.flatnonzero(weights), weights.ravel()[arcs], most)
            key = arcs.tobytes(), row.weights.tobytes(), most
            if key not in self._places:
                self._check(row, limit, best)
                self.rows.append(row)
                self._places[key] = len(self.rows) - 1
            returned[self._places[key]] = limit
        return returned

    def refuses(self, order: Order, best: Order | None) -> bool:
        flow = self._flow_of(order)
        returned = self.ask(flow, best)
        broken = [place for place, row in enumerate(self.rows) if row.is_broken_by(flow)]
        for place in broken:
            if place in returned and len(self._whole) < _MOST_KEPT_WHOLE:
                self._whole[place] = returned[place]
        self._breaks.update(place for place in broken if place in self._whole)
        self.refusals += bool(broken)
        return bool(broken)

    @property
    def has_recurring(self) -> bool:
        """Whether one limit has refused several tours, as a rule does and a mere cut does not."""
        return max(self._breaks.values(), default=0) > 1

    def most_broken(self, count: int) -> list[Limit]:
        """Those that have refused the most tours. The count begins again."""
        limits = [self._whole[place] for place, _ in self._breaks.most_common(count)]
        self._whole.clear()
        self._breaks.clear()
        self.refusals = 0
        return limits

    def _flow_of(self, order: Order) -> Floats:
        flow = np.zeros((self._problem.nodes,) * 2)
        flow[order[:-1], order[1:]] = 1.0
        return flow

    def _by_stop(self, flow: Floats) -> Floats:
        trips = flow[:-1, :-1].copy()
        if self._problem.closed:
            trips[:, 0] = flow[:-1, -1]
        np.fill_diagonal(trips, 0.0)
        by_stop = np.empty_like(trips)
        by_stop[np.ix_(self._stop_of, self._stop_of)] = trips
        return by_stop

    def _limits_in(self, returned: object) -> list[Limit]:
        if returned is None or isinstance(returned, Limit):
            returned = [] if returned is None else [returned]
        if not isinstance(returned, Iterable) or isinstance(returned, str | dict):
            raise InputError(
                f"lazy returned {quote(returned)}. It must return a list of tdtsp.Limit, which "
                "may be empty."
            )
        return [read_limit(entry, "what lazy returned", self._names) for entry in returned]

    def _check(self, row: LazyRow, limit: Limit, best: Order | None) -> None:
        if best is not None and row.is_broken_by(self._flow_of(best)):
            raise InputError(
                f"lazy returned {limit.name or 'a limit'}, which cuts off the tour "
                f"{quote(self._problem.tour(best))}, but it had let that tour pass. Each limit "
                "must hold for every tour for which lazy returns no broken one."
            )
