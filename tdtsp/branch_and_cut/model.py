"""The persistent model's core, and what a callback or a formulation must offer to extend it.

The core has a column x_ij for each arc, at the arc's underestimate u_ij, and rows that enter and
leave each node once. An optional node has a loop, x_ii, at its skip cost. Whatever is added must
keep this true: every order that costs less than the cutoff, and has not been offered to the search,
has a feasible point whose x are its arcs and whose objective is at most its cost. Rows hold in the
whole tree.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import mip
import numpy as np
from numpy.typing import ArrayLike

from tdtsp.branch_and_cut.lp import LinearProgram, Solution
from tdtsp.kernel.calls import NO_ARC, Flags, Floats, Indices, Order
from tdtsp.kernel.network import Network, Tables, order_along
from tdtsp.search import Search
from tdtsp.search.node import Edge

FIRST_ARCS = 10  # at each node; the others are priced in when they are wanted
BROKEN = 1e-3  # by how much of a typical weight a row must be missed
ZERO = 1e-6  # a smaller value in a solution is noise


class ScaledRow(NamedTuple):
    number: int
    unit: float  # by which it was divided


class Model:
    """The one linear program of a solve, and its latest solution.

    If it `keeps_all`, it is built on the network that no cutoff has shrunk, and loses no column to
    one. All its rows but those that cut off whole tours then hold for every tour.

    Attributes
    ----------
    x
        By arc: its column, or NO_ARC.
    least_cost
        By arc: what its column costs. A formulation's columns cost what is to be added to that.
    families
        Each name with some of the rows that go by it.
    solution, flow
        The latest solution, and its values of x as a matrix.
    order
        The tour that the latest solution is, if it is one.
    """

    solution: Solution
    flow: Floats
    order: Order | None

    def __init__(self, search: Search, keeps_all: bool = False) -> None:
        self.search, self.keeps_all = search, keeps_all
        tables = self.network.tables
        self.least_cost = tables.least_cost
        self.lp = LinearProgram(search.limits, _typical_cost(tables))
        search.stats.models_built += 1
        arcs = np.isfinite(self.least_cost)
        self.x: Indices = np.full(arcs.shape, NO_ARC)
        self.x[arcs] = self.lp.add_columns(self.least_cost[arcs], spare=~_cheapest(tables)[arcs])
        tails, heads = np.nonzero(arcs)
        self._leaving, self._entering = (
            self.lp.add_rows(len(arcs) - 1, owners, self.x[arcs], 1.0, "=", 1.0)
            for owners in (tails, heads - 1)
        )
        self.families = [("leave", self._leaving), ("enter", self._entering)]
        self._edge_rows: dict[Edge, tuple[int, int]] = {}
        excess = tables.least_unfolded[arcs] - self.least_cost[arcs]
        if (excess > 1e-9 * tables.least_unfolded[arcs]).any():
            # Folding priced waiting into the arcs can leave their underestimates far below 0.
            most = 2 * len(arcs) * excess.max()
            self.lp.add_floor(self.x[arcs], tables.least_unfolded[arcs], most)

    @property
    def network(self) -> Network:
        """The network that holds for the whole tree."""
        if self.keeps_all and self.search.has_network:
            return self._unfixed or self.search.network
        return self.search.network

    @cached_property
    def _unfixed(self) -> Network | None:
        return self.search.unfixed_network()

    def columns(self, arcs: Flags) -> Indices:
        """The columns of those of the arcs that have one."""
        columns: Indices = self.x[arcs & (self.x != NO_ARC)]
        return columns

    def solve(self, closed: ArrayLike = ()) -> None:
        """Solve with the `closed` columns at 0, and keep the solution."""
        self.solution = self.lp.solve(closed)
        self.search.stats.lp_solves += 1
        self.flow = np.where(self.x == NO_ARC, 0.0, self.solution.values[self.x])
        self.flow[self.flow < ZERO] = 0.0
        self.order = order_along(self.flow > 1 - ZERO)

    def visit_duals(self) -> Floats:
        """By node: the dual values of its two degree rows together."""
        duals = self.solution.duals
        visits: Floats = np.append(duals[self._leaving], 0.0)
        visits[1:] += duals[self._entering]
        return visits

    def detour(self, edge: Edge) -> int:
        """A column that is 1 in the tours without the edge.

        To close it is to ask for the edge, without a row that holds only in part of the tree.
        """
        column, row = self._edge_rows.get(edge, (NO_ARC, NO_ARC))
        if row == NO_ARC or not self.lp.holds(np.array(row)):
            self.lp.drop([] if column == NO_ARC else [column])
            column = self.lp.add_column(0.0)
            columns = np.append(column, self.columns(edge.arcs(self.network.zone_of)))
            row = self.lp.add_row(columns, 1.0, ">", 1.0, removable=True)
            self._edge_rows[edge] = column, row
        return column

    def add_cut(self, columns: Indices, most: float, *, removable: bool = True) -> int:
        """Add the row that takes at most so many of these columns; NO_ARC among them is skipped."""
        self.search.stats.cuts += 1
        return self.lp.add_row(columns[columns != NO_ARC], 1.0, "<", most, removable=removable)

    def limit_sum(self, weights: Floats, most: float) -> ScaledRow | None:
        """Add the row that the arcs' `weights` sum to at most so much, if it is broken."""
        arcs = (weights != 0) & (self.x != NO_ARC)
        unit = abs(weights[arcs]).mean() if arcs.any() else 0.0
        if not (unit and (weights * self.flow).sum() > most + BROKEN * unit):
            return None
        self.search.stats.cuts += 1
        row = self.lp.add_row(self.x[arcs], weights[arcs] / unit, "<", most / unit, removable=True)
        return ScaledRow(row, unit)

    def forbid(self, path: Sequence[int], *, removable: bool = True) -> None:
        """Cut off the tours that hold exactly this path, by its tournament row.

        Only the path itself takes as many of the arcs that lead forward along it as it has arcs
        (Ascheuer, Fischetti and Groetschel, 2000).
        """
        forward = self.x[np.ix_(path, path)][~np.tri(len(path), dtype=np.bool_)]
        self.add_cut(forward, len(path) - 2, removable=removable)


class Callback(mip.ConstrsGenerator):  # type: ignore[misc]
    """A family of lazy constraints. The tree calls it after each solve of the model."""

    name: str  # of its rows, in the statistics and in a written model

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        """Add to `model.lp` what cuts off `model.solution`, if anything does.

        `depth` is the tree node's, and `npass` counts the earlier solves at that node.
        """
        raise NotImplementedError


class Formulation(Callback):
    """The columns and rows that bring time into the model, and the callback that refines them.

    The tree is given a function that builds one on a new `Model`, such as the class itself. The
    methods below only add speed, and may be left as they are. As it stands, it ignores time.
    """

    name = "time"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        pass

    def unusable(self, network: Network) -> Indices:
        """The formulation's columns that no tour in a part of the model's network needs."""
        return np.zeros(0, np.intp)

    def surcharges(self, model: Model) -> Floats | float:
        """By arc: the least reduced cost that a tour with it pays in the formulation's columns."""
        return 0.0

    def shrink(self, model: Model, room: float) -> None:
        """Drop columns for good: the network has shrunk, or no tour pays `room` in reduced cost."""


def _cheapest(tables: Tables) -> Flags:
    """The arcs that are among the few cheapest out of their tail, or into their head; and loops."""
    costs, cheapest = tables.least_unfolded, np.eye(len(tables.least_cost), dtype=np.bool_)
    count = min(FIRST_ARCS, len(costs))
    # Where many cost the same, each node takes different ones.
    nodes = np.arange(len(costs))
    turned = (nodes[:, None] + nodes) % len(costs)
    for matrix, chosen in (costs, cheapest), (costs.T, cheapest.T):
        ranked = np.take_along_axis(matrix, turned, 1).argsort(axis=1, kind="stable")[:, :count]
        np.put_along_axis(chosen, np.take_along_axis(turned, ranked, 1), True, 1)
    return cheapest


def _typical_cost(tables: Tables) -> float:
    sizes = np.abs([tables.least_cost, tables.least_unfolded]).max(axis=0)
    priced = (sizes > 0) & (sizes < math.inf)
    roads = priced & np.isfinite(tables.least_time)  # a skip cost may be huge
    sizes = sizes[roads if roads.any() else priced]
    return float(np.median(sizes)) if sizes.size else 1.0
