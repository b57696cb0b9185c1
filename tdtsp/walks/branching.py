"""Where to split a node whose walks are no tour: on the start, a visit, a time, or an arc."""

import math

import numpy as np

from tdtsp.kernel import Network
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.rows import PERIODS, Periods, Trips, flow_of, visits_by_period
from tdtsp.search import ArcChoice, Decision, Node, ReadyTimes, Starts

_LEAST_SHARE = 0.1  # of the flow, on either side of a choice
_LEAST_SPREAD = 0.7  # in periods: the mean distance of a stop's times from their median
_WIDE_STARTS = 0.2  # of the shortest day that the network holds
_MOST_HALVINGS = 6  # of the starts for being wide; in a day of no length, any range is
_WEIGHT_OF_START = 3  # of its spread, since it moves every later time
_LEAST_RANGE = 1e3  # in tolerances on time


def has_wide_starts(network: Network, node: Node) -> bool:
    """Whether walks may start far apart, where that is paid for or moves a deadline."""
    first, last = network.starts
    day = network.tables.latest[-1] - last
    return (
        _does_start_matter(network)
        and can_split_starts(network)
        and last - first > _WIDE_STARTS * day
        and sum(isinstance(decision, Starts) for decision in node.decisions) < _MOST_HALVINGS
    )


def can_split_starts(network: Network) -> bool:
    first, last = network.starts
    return last - first > max(_LEAST_RANGE * network.tolerance, network.time_quantum / 2)


def split_starts(network: Network) -> list[Decision]:
    return [Starts(*half) for half in _halves(network, sum(network.starts) / 2)]


def choose_split(network: Network, periods: Periods | None, trips: Trips | None) -> list[Decision]:
    """Decisions that between them hold every tour. There are none if the arcs leave no choice.

    Without `periods`, none is on a time.
    """
    nodes = network.nodes
    if trips is None or not network.leaves_a_choice:
        return _split_arcs(network, np.zeros((nodes, nodes)))
    flow = flow_of(trips, nodes)
    return (
        _split_visits(network, flow)
        or (periods and _split_times(network, periods, trips))
        or _split_arcs(network, flow)
    )


def _does_start_matter(network: Network) -> bool:
    return network.rules.is_tied_to_start or network.start_is_priced


def _split_visits(network: Network, flow: Floats) -> list[Decision]:
    """On the stop that the walks are most in doubt about, by its skip cost."""
    skipped = 1 - flow.sum(axis=0)
    doubts = np.minimum(skipped, 1 - skipped)
    is_open = network.optional & network.roads.any(axis=1) & (doubts > _LEAST_SHARE)
    if not is_open.any():
        return []
    stops = np.flatnonzero(is_open)
    stop = int(stops[(doubts[stops] * network.tables.least_cost[stops, stops]).argmax()])
    return [ArcChoice(stop, stop, taken, float(skipped[stop])) for taken in (False, True)]


def _split_times(network: Network, periods: Periods, trips: Trips) -> list[Decision]:
    """At the median, for the stop whose times lie furthest apart, or for the start."""
    served = visits_by_period(trips, network.nodes)
    leaving = trips[trips["tail"] == 0]
    served[0] = np.bincount(leaving["leaves"], leaving["flow"], PERIODS)
    before = served.cumsum(axis=1)
    sides = np.minimum(before, before[:, -1:] - before)[:, :-1]  # by border between two periods
    spreads = sides.sum(axis=1)
    spreads[0] *= _WEIGHT_OF_START * _does_start_matter(network)
    spreads[-1] = 0
    stop = int(spreads.argmax())
    if spreads[stop] < _LEAST_SPREAD:
        return []
    even = np.flatnonzero(sides[stop] >= 0.9 * sides[stop].max())
    halves = _halves(network, periods.first + periods.length * (even[len(even) // 2] + 1))
    tables, time, least = network.tables, halves[0][1], _LEAST_RANGE * network.tolerance
    first, last = (
        network.starts if stop == 0 else (tables.earliest[stop], _latest_ready(network, stop))
    )
    if not first + least < time < last - least:
        return []
    return [ReadyTimes(stop, *half) if stop else Starts(*half) for half in halves]


def _latest_ready(network: Network, stop: int) -> float:
    trips = network.underestimate(np.flatnonzero(network.roads[:, stop]), stop, -math.inf, math.inf)
    return float(trips.latest_ready.max(initial=-math.inf))


def _halves(network: Network, time: float) -> list[tuple[float, float]]:
    """They stay on the network's lattice of times, if it has one."""
    if quantum := network.time_quantum:
        time = quantum * math.floor(time / quantum + 1e-9)
    return [(-math.inf, float(time)), (float(time + quantum), math.inf)]


def _split_arcs(network: Network, flow: Floats) -> list[Decision]:
    undecided = network.arcs & (network.arcs.sum(axis=1, keepdims=True) > 1)
    if not undecided.any():
        return []
    # Of arcs that are as doubtful, a long one says more about the rest of the tour.
    lengths = np.where(network.roads, network.tables.least_time, 0.0)
    weights = 1 + lengths / (network.short_trip.time or 1.0)
    doubts = np.minimum(flow, 1 - flow).clip(0) * weights + 1e-6 * flow
    tail, head = map(int, np.unravel_index(np.where(undecided, doubts, -1).argmax(), flow.shape))
    return [ArcChoice(tail, head, taken, float(flow[tail, head])) for taken in (False, True)]
