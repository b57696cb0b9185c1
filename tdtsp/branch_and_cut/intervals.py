"""Z-Agg over intervals: the columns and rows that bring time into the model.

An arc's departures are cut into intervals. The column z of an interval costs Delta, its least cost
less the arc's u_ij, and an arc's z add up to its x. An arc that was never split has no z: its x
stands for its one interval.

A timed node (i, t) is one row: no tour both leaves i by t and becomes ready there after t. By the
degree rows, that is "what has left by t has arrived by t". Without waiting there is a mirror row
too: no tour both is ready by t and leaves after t. In such a row x counts if its whole arc does,
and z makes up the difference, so a split only drops a column and adds others. The rows of timed
cuts are shared between x and z in the same way.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.branch_and_cut.model import Model
from tdtsp.branch_and_cut.regions import Regions
from tdtsp.branch_and_cut.table import Table
from tdtsp.kernel.calls import NO_ARC, Flags, Floats, Indices
from tdtsp.kernel.network import Estimates, Network

_UNLINKED = -1
_RANGES = ("first", "last", "soonest", "latest_ready")


class UsedIntervals(NamedTuple):
    """The intervals that a solution uses, each taken to leave at its cheapest time."""

    interval: Indices
    tail: Indices
    head: Indices
    value: Floats
    estimates: Estimates

    def chosen(self, which: Flags) -> "UsedIntervals":
        estimates = Estimates(*(field[which] for field in self.estimates))
        tail, head = self.tail[which], self.head[which]
        return UsedIntervals(self.interval[which], tail, head, self.value[which], estimates)


class Intervals:
    """The intervals and timed nodes of a model.

    Attributes
    ----------
    table
        The live intervals: tail, head, column, and each field of `Estimates` when it was made.
    timed_nodes
        The rows in the model: node, time, mirror, row.
    margin
        A time is after another only if by more than this.
    """

    def __init__(self, model: Model) -> None:
        self.margin = 8 * model.network.tolerance
        self._lp, self._x, self._least_cost = model.lp, model.x, model.least_cost
        self._links = np.full(model.x.shape, _UNLINKED)
        arcs = model.network.roads
        tails, heads = np.nonzero(arcs)
        found = model.network.underestimate(tails, heads, -math.inf, math.inf)
        self._whole = {name: np.zeros(arcs.shape) for name in Estimates._fields}
        for name, values in found._asdict().items():
            self._whole[name][arcs] = values
        self.table = Table(
            tail=np.intp, head=np.intp, column=np.intp, **dict.fromkeys(Estimates._fields, float)
        )
        self._enter(tails, heads, model.x[arcs], found)
        self.timed_nodes = Table(node=np.intp, time=float, mirror=bool, row=np.intp)
        self._regions, self._region_rows = Regions.none(len(arcs)), np.zeros(0, np.intp)

    def estimate(self, network: Network, chosen: Indices | slice = slice(None)) -> Estimates:
        """What holds for the chosen intervals in a network that may since have shrunk."""
        fields = (self.table[name][chosen] for name in ("tail", "head", "first", "last"))
        return network.underestimate(*fields)

    def drop(self, chosen: Flags) -> None:
        """Take intervals out for good."""
        self._lp.drop(self.table["column"][chosen])
        self.table.keep(~chosen)

    def split(self, network: Network, chosen: Indices, times: Floats) -> None:
        """Cut each chosen interval after its time. One may be chosen several times.

        A time outside the interval only renews its estimates.
        """
        table = self.table
        parents, first, last = _parts(table, chosen, times, network.time_quantum)
        tails, heads = table["tail"][parents], table["head"][parents]
        found = network.underestimate(tails, heads, first, last)
        feasible = np.isfinite(found.cost)
        found = Estimates(*(field[feasible] for field in found))
        arcs = np.unique(np.ravel_multi_index((tails, heads), self._x.shape))
        tails, heads = tails[feasible], heads[feasible]

        old = table["column"][chosen]
        self._lp.drop(old[old != self._x[table["tail"][chosen], table["head"][chosen]]])
        kept = np.ones(len(table), np.bool_)
        kept[chosen] = False
        table.keep(kept)

        columns = self._add_columns(tails, heads, found)
        self._enter(tails, heads, columns, found)
        self._link(arcs[self._links.flat[arcs] == _UNLINKED], tails, heads, columns)

    def add_timed_nodes(self, times: Floats, mirror: bool) -> None:
        """Add the row (node, time), or its mirror, for each node whose time is not NaN."""
        table, nodes = self.table, np.flatnonzero(~np.isnan(times))
        tails, heads = table["tail"], table["head"]
        whole = {name: self._whole[name][tails, heads] for name in _RANGES}
        x = self._x[tails, heads]
        one_per_arc = np.zeros(len(table), np.bool_)
        one_per_arc[np.unique(x, return_index=True)[1]] = True
        entries = []
        for ends in tails, heads:
            counts = self.counts(tails, heads, table, ends, times[ends], mirror)
            x_counts = self.counts(tails, heads, whole, ends, times[ends], mirror)
            of_x, of_z = x_counts & one_per_arc, counts != x_counts
            entries.append((ends[of_x], x[of_x], np.ones(of_x.sum())))
            entries.append((ends[of_z], table["column"][of_z], np.where(counts[of_z], 1.0, -1.0)))
        optional = nodes[self._x[nodes, nodes] != NO_ARC]  # whoever skips a node does neither
        entries.append((optional, self._x[optional, optional], np.ones(len(optional))))
        at, columns, values = map(np.concatenate, zip(*entries, strict=True))
        owners = nodes.searchsorted(at)
        rows = self._lp.add_rows(len(nodes), owners, columns, values, "<", 1.0, removable=True)
        self.timed_nodes.append(len(nodes), node=nodes, time=times[nodes], mirror=mirror, row=rows)

    def add_timed_cuts(self, regions: Regions) -> None:
        table = self.table
        tails, heads = table["tail"], table["head"]
        whole, own = self._in_regions(regions, tails, heads, table)
        x, one_per_arc = np.unique(self._x[tails, heads], return_index=True)
        values = np.hstack([whole[:, one_per_arc], own - whole])
        owners, places = np.nonzero(values)
        columns = np.append(x, table["column"])[places]
        rows = self._lp.add_rows(
            len(values), owners, columns, values[owners, places], ">", 0.0, removable=True
        )
        self._regions = self._regions.joined(regions)
        self._region_rows = np.append(self._region_rows, rows)

    def forget_removed_rows(self) -> None:
        held = self._lp.holds(self._region_rows)
        self._regions, self._region_rows = self._regions.chosen(held), self._region_rows[held]
        self.timed_nodes.keep(self._lp.holds(self.timed_nodes["row"]))

    def counts(self, tail: Any, head: Any, ranges: Any, node: Any, time: Any, mirror: Any) -> Flags:
        """Whether intervals with these ranges count in timed nodes' rows; broadcasts."""
        by, after = time + self.margin / 2, time + self.margin
        leaving = np.where(mirror, ranges["first"] > after, ranges["last"] <= by)
        entering = np.where(mirror, ranges["latest_ready"] <= by, ranges["soonest"] > after)
        counted: Flags = (leaving & (tail == node)) | (entering & (head == node))
        return counted

    def _in_regions(
        self, regions: Regions, tails: Indices, heads: Indices, ranges: Any
    ) -> tuple[Floats, Floats]:
        """[region, interval]: what its whole arc counts, and what it counts itself."""
        whole = {name: self._whole[name][tails, heads] for name in _RANGES}
        return (
            regions.coefficients(tails, heads, whole, self.margin),
            regions.coefficients(tails, heads, ranges, self.margin),
        )

    def _add_columns(self, tails: Indices, heads: Indices, found: Estimates) -> Indices:
        timed = self.timed_nodes
        near = (tails[:, None] == timed["node"]) | (heads[:, None] == timed["node"])
        owners, rows = np.nonzero(near)
        ends = tails[owners], heads[owners]
        place = timed["node"][rows], timed["time"][rows], timed["mirror"][rows]
        own = {name: getattr(found, name)[owners] for name in _RANGES}
        whole = {name: self._whole[name][ends] for name in _RANGES}
        values = 1.0 * self.counts(*ends, own, *place) - self.counts(*ends, whole, *place)
        links = self._links[tails, heads]
        linked = np.flatnonzero(links != _UNLINKED)
        of_arc, of_interval = self._in_regions(self._regions, tails, heads, found._asdict())
        cuts, in_cuts = np.nonzero(of_interval != of_arc)
        return self._lp.add_columns(
            found.cost - self._least_cost[tails, heads],
            np.concatenate([owners, linked, in_cuts]),
            np.concatenate([timed["row"][rows], links[linked], self._region_rows[cuts]]),
            np.concatenate([values, np.ones(len(linked)), (of_interval - of_arc)[cuts, in_cuts]]),
        )

    def _link(self, arcs: Indices, tails: Indices, heads: Indices, columns: Indices) -> None:
        """Add the row "the z add up to x" for arcs, sorted, that were split for the first time."""
        arc_of = np.ravel_multi_index((tails, heads), self._x.shape)
        parts = self._links.flat[arc_of] == _UNLINKED
        owners = np.append(arcs.searchsorted(arc_of[parts]), np.arange(len(arcs)))
        members = np.append(columns[parts], self._x.flat[arcs])
        values = np.repeat([1.0, -1.0], [parts.sum(), len(arcs)])
        self._links.flat[arcs] = self._lp.add_rows(len(arcs), owners, members, values, "=", 0.0)

    def _enter(self, tails: Indices, heads: Indices, columns: ArrayLike, found: Estimates) -> None:
        self.table.append(len(tails), tail=tails, head=heads, column=columns, **found._asdict())


def _parts(
    table: Table, chosen: Indices, times: Floats, quantum: float
) -> tuple[Indices, Floats, Floats]:
    """The parent, first and last departure of each part. Off a grid, neighbours share a time."""
    whole = np.unique(chosen)
    parents, ends = np.append(chosen, whole), np.append(times, np.full(len(whole), math.inf))
    ranked = np.lexsort((ends, parents))
    parents, ends = parents[ranked], ends[ranked]
    if quantum:
        ends = quantum * np.floor(ends / quantum + 1e-6)
    starts = np.where(np.diff(parents, prepend=-1) == 0, np.roll(ends, 1) + quantum, -math.inf)
    first = np.maximum(starts, table["first"][parents])
    last = np.minimum(ends, table["last"][parents])
    return parents, first, last
