"""Refinement of the intervals: where a solution travels back in time, add a timed node."""

import math
from typing import NamedTuple

import numpy as np

from tdtsp.branch_and_cut.intervals import Intervals
from tdtsp.branch_and_cut.model import ZERO, Formulation, Model
from tdtsp.branch_and_cut.table import Indices
from tdtsp.kernel.calls import Flags, Floats
from tdtsp.kernel.network import Estimates, Network

VIOLATION = 0.15
POSITION = 0.5
REUSE = 1


class Trips(NamedTuple):
    """The intervals that a solution uses, each taken to leave at its cheapest time."""

    interval: Indices
    tail: Indices
    head: Indices
    value: Floats
    estimates: Estimates


class Clash(NamedTuple):
    """At any time in a stretch, more has left the node than was ready there; or, if mirror, less."""

    node: int
    mirror: bool
    start: float
    end: float


class IntervalZAgg(Formulation):
    """Z-Agg over intervals, refined only where the solutions are wrong."""

    def __init__(self, model: Model) -> None:
        self.intervals = Intervals(model)

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        intervals, network = self.intervals, model.network
        intervals.forget_removed_rows()
        trips = self._trips(model)
        clashes = _clashes(trips, network, 4 * intervals.margin)
        places = [(clash.node, *self._time_in(clash, network), clash.mirror) for clash in clashes]
        times = np.full((2, network.nodes), math.nan)
        for node, time, _, mirror in places:
            times[int(mirror), node] = time
        cuts = [self._cuts(trips, network, times[0], False)]
        if not network.waiting:
            cuts.append(self._cuts(trips, network, times[1], True))
        known = intervals.table["cost"][trips.interval]
        stale = trips.interval[trips.estimates.cost > known + 1e-6 * abs(known)]
        cuts.append((stale, np.full(len(stale), -math.inf)))
        chosen, after = map(np.concatenate, zip(*cuts, strict=True))
        if len(chosen):
            intervals.split(network, chosen, after)
        for node, time, is_new, mirror in places:
            if is_new:
                intervals.add_timed_node(node, time, mirror)
        model.search.stats.refinements += len(places)

    def unusable(self, network: Network) -> Indices:
        columns: Indices = self.intervals.table["column"]
        return columns[np.isinf(self.intervals.estimate(network).cost)]

    def surcharges(self, model: Model) -> Floats:
        table = self.intervals.table
        least = np.full(model.x.shape, math.inf)
        np.minimum.at(least, (table["tail"], table["head"]), self._reduced_costs(model))
        return least

    def shrink(self, model: Model, room: float) -> None:
        table = self.intervals.table
        dead = np.isinf(self.intervals.estimate(model.network).cost)
        if room < math.inf:
            x = model.x[table["tail"], table["head"]]
            paid = self._reduced_costs(model) + np.maximum(model.solution.reduced_costs[x], 0.0)
            dead |= paid >= room
        self.intervals.drop(dead)

    def _reduced_costs(self, model: Model) -> Floats:
        """By interval: of its z, or 0 where it had none in the latest solve."""
        table, reduced = self.intervals.table, model.solution.reduced_costs
        columns = table["column"]
        priced = (columns < len(reduced)) & (columns != model.x[table["tail"], table["head"]])
        return np.where(priced, np.maximum(reduced.take(columns, mode="clip"), 0.0), 0.0)

    def _trips(self, model: Model) -> Trips:
        table = self.intervals.table
        values = model.solution.values[table["column"]]
        used = np.flatnonzero(values > ZERO)
        found = self.intervals.estimate(model.network, used)
        return Trips(used, table["tail"][used], table["head"][used], values[used], found)

    def _time_in(self, clash: Clash, network: Network) -> tuple[float, bool]:
        """The time for a clash's timed node, and whether that is a new one."""
        timed, margin = self.intervals.timed_nodes, self.intervals.margin
        middle = clash.start + POSITION * (clash.end - clash.start - 4 * margin)
        times = timed["time"][(timed["node"] == clash.node) & (timed["mirror"] == clash.mirror)]
        times = times[(times >= clash.start) & (times < clash.end - 4 * margin)]
        if REUSE and len(times):
            return float(times[abs(times - middle).argmin()]), False
        if quantum := network.time_quantum:
            middle = max(clash.start, quantum * math.floor(middle / quantum))
        return middle, True

    def _cuts(
        self, trips: Trips, network: Network, times: Floats, mirror: bool
    ) -> tuple[Indices, Floats]:
        """Where to split so that each trip that is to blame counts in its node's row at `times`."""
        found, margin = trips.estimates, self.intervals.margin
        leaves, arrives = times[trips.tail], times[trips.head]
        if mirror:
            out, into = found.departure > leaves + margin, found.ready <= arrives
            leaves_after, ready_by = leaves + 2 * margin, arrives - margin
        else:
            out, into = found.departure <= leaves, found.ready > arrives + margin
            leaves_after, ready_by = leaves, arrives + 2 * margin
        out &= ~self._counted(trips, trips.tail, leaves, mirror)
        into &= ~self._counted(trips, trips.head, arrives, mirror)
        if mirror and network.time_quantum:
            ready_by = arrives
        last = network.last_departures(trips.tail[into], trips.head[into], ready_by[into])
        if not mirror:
            last += margin
        # Where a later departure overtakes, no one cut need part the early from the late: bisect.
        parted = (last >= found.departure[into]) == mirror
        parted &= (found.latest_ready[into] <= arrives[into]) | (last < found.last[into])
        last = np.where(parted, last, (found.first[into] + found.last[into]) / 2)
        chosen = np.append(trips.interval[out], trips.interval[into])
        return chosen, np.append(leaves_after[out], last)

    def _counted(self, trips: Trips, nodes: Indices, times: Floats, mirror: bool) -> Flags:
        table = self.intervals.table
        ranges = {name: table[name][trips.interval] for name in Estimates._fields}
        return self.intervals.counts(trips.tail, trips.head, ranges, nodes, times, mirror)


def _clashes(trips: Trips, network: Network, shortest: float) -> list[Clash]:
    """For each node, and each kind of row that applies, the stretch of time that is most wrong."""
    nodes = np.append(trips.head, trips.tail)
    times = np.append(trips.estimates.ready, trips.estimates.departure)
    changes = np.append(-trips.value, trips.value)
    inner = np.flatnonzero((nodes > 0) & (nodes < network.nodes - 1) & np.isfinite(times))
    events = inner[np.lexsort((times[inner], nodes[inner]))]
    nodes, times = nodes[events], times[events]
    ahead = np.cumsum(changes[events])[:-1]  # what enters a node leaves it, so the sum starts anew
    lengths = np.diff(times)
    stretches = (np.diff(nodes) == 0) & (lengths > shortest)
    clashes = []
    for mirror in (False,) if network.waiting else (False, True):
        excess = -ahead if mirror else ahead
        wrong = np.flatnonzero(stretches & (excess > VIOLATION))
        wrong = wrong[np.lexsort((-lengths[wrong], -excess[wrong].round(6), nodes[wrong]))]
        worst = wrong[np.diff(nodes[wrong], prepend=-1) != 0]
        clashes += [Clash(int(nodes[k]), mirror, times[k], times[k + 1]) for k in worst]
    return clashes
