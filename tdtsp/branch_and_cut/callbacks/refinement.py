"""Refinement of the intervals: where a solution travels back in time, add a timed node.

Timed cuts enter here too, since they need the same splits.
"""

import math
from typing import NamedTuple

import numpy as np

from tdtsp.branch_and_cut.callbacks.timed_cuts import broken_regions, splits_for
from tdtsp.branch_and_cut.intervals import Intervals, UsedIntervals
from tdtsp.branch_and_cut.model import ZERO, Formulation, Model
from tdtsp.kernel.calls import Flags, Floats, Indices
from tdtsp.kernel.network import Estimates, Network

VIOLATION = 0.15
CLEAR_MARGINS = 4  # between a new timed node and the ends of its clash


class Clashes(NamedTuple):
    """By node: a stretch of time in which more has left than was ready; NaN if there is none.

    For the mirror rows, less has left.
    """

    start: Floats
    end: Floats


class IntervalZAgg(Formulation):
    """Z-Agg over intervals, refined only where the solutions are wrong."""

    def __init__(self, model: Model) -> None:
        self.intervals = Intervals(model)

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        intervals, network = self.intervals, model.network
        intervals.forget_removed_rows()
        trips = self._trips(model)
        known = intervals.table["cost"][trips.interval]
        stale = trips.interval[trips.estimates.cost > known + 1e-6 * abs(known)]
        cuts, new_times = [(stale, np.full(len(stale), -math.inf))], {}
        for mirror in (False,) if network.waiting else (False, True):
            clashes = _clashes(trips, network.nodes, 2 * CLEAR_MARGINS * intervals.margin, mirror)
            times, new_times[mirror] = self._times_in(clashes, network.time_quantum, mirror)
            cuts.append(self._cuts(trips, network, times, mirror))
            model.search.stats.refinements += int(np.isfinite(times).sum())
        regions = broken_regions(model, trips)
        cuts.append(splits_for(regions, trips, network, intervals.margin))
        chosen, after = map(np.concatenate, zip(*cuts, strict=True))
        if len(chosen):
            intervals.split(network, chosen, after)
        for mirror, times in new_times.items():
            intervals.add_timed_nodes(times, mirror)
        intervals.add_timed_cuts(regions)
        model.search.stats.cuts += len(regions.witness)

    def unusable(self, network: Network) -> Indices:
        columns: Indices = self.intervals.table["column"]
        return columns[np.isinf(self.intervals.estimate(network).cost)]

    def surcharges(self, model: Model) -> Floats:
        table = self.intervals.table
        least = np.full(model.x.shape, math.inf)
        np.minimum.at(least, (table["tail"], table["head"]), self._reduced_costs(model))
        np.fill_diagonal(least, 0.0)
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

    def _trips(self, model: Model) -> UsedIntervals:
        table = self.intervals.table
        values = model.solution.values[table["column"]]
        used = np.flatnonzero(values > ZERO)
        found = self.intervals.estimate(model.network, used)
        return UsedIntervals(used, table["tail"][used], table["head"][used], values[used], found)

    def _times_in(self, clashes: Clashes, quantum: float, mirror: bool) -> tuple[Floats, Floats]:
        """By node: a time in its clash, and the same where that needs a new row; else NaN."""
        timed, start, end = self.intervals.timed_nodes, *clashes
        # Off a grid, neighbouring intervals share a time, so a row at either end changes nothing.
        clearance = CLEAR_MARGINS * self.intervals.margin
        start, end = start + (0 if quantum else clearance), end - clearance
        times = (start + end) / 2
        if quantum:
            times = np.maximum(start, quantum * np.floor(times / quantum))
        nodes, known = timed["node"], timed["time"]
        fits = (timed["mirror"] == mirror) & (known >= start[nodes]) & (known < end[nodes])
        nodes, known = nodes[fits], known[fits]
        nearest = _first_at_each(nodes, abs(known - times[nodes]))
        new_times = times.copy()
        times[nodes[nearest]], new_times[nodes] = known[nearest], math.nan
        return times, new_times

    def _cuts(
        self, trips: UsedIntervals, network: Network, times: Floats, mirror: bool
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

    def _counted(self, trips: UsedIntervals, nodes: Indices, times: Floats, mirror: bool) -> Flags:
        table = self.intervals.table
        ranges = {name: table[name][trips.interval] for name in Estimates._fields}
        return self.intervals.counts(trips.tail, trips.head, ranges, nodes, times, mirror)


def _clashes(trips: UsedIntervals, size: int, shortest: float, mirror: bool) -> Clashes:
    """The stretch of time that is most wrong at each of `size` nodes."""
    nodes = np.append(trips.head, trips.tail)
    times = np.append(trips.estimates.ready, trips.estimates.departure)
    changes = np.append(-trips.value, trips.value) * (-1 if mirror else 1)
    inner = np.flatnonzero((nodes > 0) & (nodes < size - 1) & np.isfinite(times))
    events = inner[np.lexsort((times[inner], nodes[inner]))]
    nodes, times = nodes[events], times[events]
    excess = np.cumsum(changes[events])[:-1]  # what enters a node leaves it, so the sum starts anew
    lengths = np.diff(times)
    wrong = np.flatnonzero((np.diff(nodes) == 0) & (lengths > shortest) & (excess > VIOLATION))
    worst = wrong[_first_at_each(nodes[wrong], -excess[wrong].round(6), -lengths[wrong])]
    clashes = Clashes(*np.full((2, size), math.nan))
    clashes.start[nodes[worst]], clashes.end[nodes[worst]] = times[worst], times[worst + 1]
    return clashes


def _first_at_each(nodes: Indices, *keys: Floats) -> Indices:
    """The position of each node's least entry, by the keys in turn."""
    ranked = np.lexsort((*reversed(keys), nodes))
    firsts: Indices = ranked[np.diff(nodes[ranked], prepend=-1) != 0]
    return firsts
