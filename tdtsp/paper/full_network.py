"""The time-expanded network D of the paper's Section 1, as tables over the grid."""

from typing import NamedTuple

import numpy as np

from tdtsp.kernel import Limits, Network
from tdtsp.kernel.calls import Floats
from tdtsp.problem import InputError

SOURCE = 0
# How many departures are tabulated between two looks at the clock.
BATCH = 100_000


class Departures(NamedTuple):
    """Every way to leave one city: a row for each time from e_i to l_i, a column for each head."""

    ready: Floats  # when the head can be left; inf where the departure is not feasible
    cost: Floats  # c_ij(t); inf likewise
    soonest: Floats  # the least `ready` from this time on, which bridges a closed road
    underestimate: Floats  # the least `cost` from this time on (Property 5)


class FullNetwork:
    """The paper's data: windows, arrival times, and non-negative travel and waiting costs.

    A city is a node of the canonical network, so the paper's depot is two: the source and the sink.
    The window [e_i, l_i] runs from the earliest ready time to the latest departure. Nothing follows
    the sink, so all arrivals there share one timed node.
    """

    def __init__(self, network: Network, limits: Limits) -> None:
        self.network = network
        self.cities = network.nodes
        self.sink = network.nodes - 1
        self.roads = network.arcs
        self.heads: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.roads]

        opens, closes = np.rint(network.tables.earliest), np.rint(network.tables.latest)
        self.opens = [int(time) for time in opens]
        self.closes = [int(time) for time in closes]
        self.departures = [self._tabulate(city, limits) for city in range(self.sink)]

    def may_wait(self, city: int) -> bool:
        return city == SOURCE or self.network.waiting

    def waiting_cost(self, city: int, start: float | Floats, end: float | Floats) -> Floats:
        """The sum of c_ii(t) from `start` to `end`."""
        return self._paid(city, end) - self._paid(city, start)

    @property
    def fixed_cost(self) -> float:
        """What every tour pays for waiting at the source until e_0."""
        return float(self._paid(SOURCE, self.opens[SOURCE]))

    def _paid(self, city: int, times: float | Floats) -> Floats:
        return np.asarray(self.network.problem.paid_waiting(city, np.asarray(times, dtype=float)))

    def _tabulate(self, city: int, limits: Limits) -> Departures:
        heads, opens = self.heads[city], self.opens[city]
        rows = self.closes[city] - opens + 1
        table = Departures(*(np.empty((rows, len(heads))) for _ in Departures._fields))
        step = max(BATCH // max(len(heads), 1), 1)
        for end in range(rows, 0, -step):
            limits.check()
            batch = slice(max(end - step, 0), end)
            times = opens + np.arange(batch.start, end, dtype=float)
            table.ready[batch], table.cost[batch] = self._evaluate(city, times)
            for given, least in (table.ready, table.soonest), (table.cost, table.underestimate):
                least[batch] = np.minimum.accumulate(given[batch][::-1])[::-1]
                if end < rows:
                    np.minimum(least[batch], least[end], out=least[batch])
        return table

    def _evaluate(self, city: int, times: Floats) -> tuple[Floats, Floats]:
        """Ready times and c_ij(t): the network's costs with the priced waiting taken out again."""
        heads = self.heads[city]
        found = self.network.underestimate(city, heads, times[:, None], times[:, None])
        ready = np.where(np.isfinite(found.cost), np.rint(found.ready), np.inf)
        cost = found.cost - self._paid(city, times)[:, None]
        for column, head in enumerate(heads):
            arrivals = ready[:, column]
            usable = (self.opens[head] <= arrivals) & (arrivals <= self.closes[head])
            cost[usable, column] += self._paid(head, arrivals[usable])
            if head == self.sink:
                arrivals[:] = self.opens[head]
            arrivals[~usable] = cost[~usable, column] = np.inf
        return ready, cost


def require_fifo(network: Network) -> None:
    """Refuse data on which a timed node cannot stand for the later times of its city."""
    if network.overtaking is not None:
        tail, head, _ = network.overtaking
        name = network.problem.name
        raise InputError(
            f"The paper's formulations need FIFO travel times, but from {name(tail)!r} to "
            f"{name(head)!r} a later departure arrives before an earlier one. Use the default "
            "method and formulation, or method 'full': both are exact on such data."
        )
