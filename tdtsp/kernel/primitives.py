"""The four primitives to which every rule is lowered, by node and in network time.

`tdtsp_rules`, in the kernel's header, says what each means.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi
from tdtsp.kernel.calls import Flags, Floats, Order, doubles, flags, integers

# In size, of a row's limit and weights: more could overflow the walks' single precision.
LARGEST_WEIGHT = 1e15


class Visits:
    """Which nodes are visited, and in which order.

    Attributes
    ----------
    skip_cost, visit_cost
        By node: what it costs to leave it out (inf: it may not be), and to visit it.
    offset
        What the objective has beside those, whatever the tour.
    overcharge
        What every tour pays of the skip costs, but the objective does not have.
    precedences
        Pairs: the second is visited only after the first.
    last
        The node that comes after all others but the sink, if one must.
    """

    def __init__(self, nodes: int) -> None:
        self.skip_cost: Floats = np.full(nodes, math.inf)
        self.visit_cost: Floats = np.zeros(nodes)
        self.overcharge, self._offsets = 0.0, list[float]()
        self._alternatives: list[list[int]] = []
        self.precedences: list[tuple[int, int]] = []
        self.last: int | None = None

    @property
    def offset(self) -> float:
        return math.fsum(self._offsets)

    @property
    def dependencies(self) -> list[tuple[int, int]]:
        """The precedences between optional nodes."""
        return [(a, b) for a, b in self.precedences if self.is_optional(a)]

    def is_optional(self, node: int) -> bool:
        return bool(self.skip_cost[node] < math.inf)

    def price(self, nodes: list[int], skip_cost: float, visit_cost: float) -> None:
        """Say what it costs to visit none of these nodes, and to visit one. No tour visits more."""
        either_way = min(skip_cost, visit_cost)
        self._offsets.append(either_way)
        for node in nodes:
            self.skip_cost[node] = skip_cost - either_way
            self.visit_cost[node] = visit_cost - either_way
        if len(nodes) > 1:
            self._alternatives.append(nodes)
            self.overcharge += (len(nodes) - 1) * (skip_cost - either_way)

    def require(self, needs: Sequence[tuple[int, int]]) -> None:
        """Make the first of a pair mandatory wherever the second is."""
        costs = self.skip_cost
        while needed := [a for a, b in needs if costs[a] < costs[b] == math.inf]:
            costs[needed] = math.inf

    def cost_of_choice(self, order: Order) -> float:
        """What an order pays for the nodes that it visits, and for those that it leaves out."""
        return math.fsum(self._costs_by_node(order))

    def value_of_choice(self, order: Order) -> float:
        """The same without the overcharge, whose digits would drown the rest in a difference."""
        costs, visited = self._costs_by_node(order), set(order)
        for nodes in self._alternatives:
            unchosen = [node for node in nodes if node not in visited]
            costs[unchosen[: len(nodes) - 1]] = 0.0
        return math.fsum(costs)

    def _costs_by_node(self, order: Order) -> Floats:
        costs = self.skip_cost.copy()
        costs[list(order)] = self.visit_cost[list(order)]
        return costs

    @property
    def precedes(self) -> Flags:
        matrix = np.zeros((len(self.skip_cost),) * 2, np.bool_)
        if self.last is not None:
            matrix[:-1, self.last] = True
        for pair in self.precedences:
            matrix[pair] = True
        return matrix


class MatrixRow(NamedTuple):
    weights: Floats  # by arc
    most: float


class VisitRow(NamedTuple):
    nodes: list[int]
    weights: list[float]
    most: float
    is_equation: bool


@dataclass
class LinearRows:
    """They are numbered in the order of these lists."""

    on_arcs: list[MatrixRow] = field(default_factory=list)
    on_visits: list[VisitRow] = field(default_factory=list)
    entered_once: list[list[int]] = field(default_factory=list)  # sets that share no node

    def __len__(self) -> int:
        return len(self.on_arcs) + len(self.on_visits) + len(self.entered_once)

    def fields(self, nodes: int) -> dict[str, Any]:
        if not self:
            return {}
        listed = [
            *(VisitRow([], [], row.most, False) for row in self.on_arcs),
            *self.on_visits,
            *(VisitRow(members, [1.0] * len(members), 1.0, False) for members in self.entered_once),
        ]
        visits_end = len(self.on_arcs) + len(self.on_visits)
        by_row = [
            (k, node, weight)
            for k, row in enumerate(listed)
            for node, weight in zip(row.nodes, row.weights, strict=True)
        ]
        by_node = sorted(
            (term for term in by_row if term[0] < visits_end), key=lambda term: term[1]
        )
        entry_rows = np.full(nodes, -1)
        for k, members in enumerate(self.entered_once, visits_end):
            entry_rows[members] = k
        return {
            "matrices_end": len(self.on_arcs),
            "visits_end": visits_end,
            "count": len(listed),
            "most": doubles([row.most for row in listed]),
            "is_equation": flags([row.is_equation for row in listed]),
            "matrices": doubles([row.weights for row in self.on_arcs]),
            "by_row": ffi.new("tdtsp_term[]", by_row),
            "by_node": ffi.new("tdtsp_term[]", by_node),
            "row_offsets": integers([0, *accumulate(len(row.nodes) for row in listed)]),
            "node_offsets": integers(
                np.searchsorted([term[1] for term in by_node], range(nodes + 1))
            ),
            "entry_rows": integers(entry_rows),
        }


class Cargo(NamedTuple):
    deliveries: Floats  # by node and good
    pickups: Floats
    reloads: Flags  # by node


class Goods(NamedTuple):
    """The start's load and the capacity allow for rounding."""

    loads: Floats  # by node and good
    capacity: Floats
    cargo: Cargo | None = None

    def fields(self) -> dict[str, Any]:
        own = {
            "goods": len(self.capacity),
            "loads": doubles(self.loads),
            "capacity": doubles(self.capacity),
        }
        if self.cargo is None:
            return own
        deliveries, pickups, reloads = self.cargo
        return own | {
            "deliveries": doubles(deliveries),
            "pickups": doubles(pickups),
            "reloads": flags(reloads),
        }


class Pause(NamedTuple):
    """A break, in network time."""

    earliest: float
    latest: float
    duration: float
    on_road: bool


@dataclass
class Clock:
    """The shift and the breaks.

    Attributes
    ----------
    shift, free_shift
        The second is inf too where a fixed start has made the shift a `deadline`.
    before, over
        So many breaks may be over before the start's service; and so many always are, which the
        kernel never sees.
    """

    shift: float = math.inf
    free_shift: float = math.inf
    deadline: float = math.inf  # of the finish; negative if no tour can keep the breaks
    breaks: list[Pause] = field(default_factory=list)
    before: int = 0
    over: int = 0
    after_leaving: bool = False
    rebates: Floats | None = None

    @property
    def is_tied_to_start(self) -> bool:
        return self.free_shift < math.inf or self.after_leaving

    def fields(self) -> dict[str, Any]:
        breaks = self.breaks[self.over :]
        earlier = accumulate((pause.duration for pause in breaks), initial=0.0)
        given = [
            (*pause[:3], total, pause.on_road)
            for pause, total in zip(breaks, earlier, strict=False)
        ]
        return {
            "break_count": len(breaks),
            "breaks": ffi.new("tdtsp_break[]", given),
            "breaks_before": self.before - self.over,
            "breaks_after_leaving": self.after_leaving,
            "rebates": ffi.NULL if self.rebates is None else doubles(self.rebates),
            "shift": self.free_shift,
        }


class Primitives:
    """What binds a tour beside its windows. At first, nothing does."""

    def __init__(self, nodes: int) -> None:
        self.visits, self.rows, self.clock = Visits(nodes), LinearRows(), Clock()
        self.goods = Goods(np.zeros((nodes, 0)), np.zeros(0))
        self.implied: list[VisitRow] = []  # by the others, but not in the eyes of a bound

    def fields(self) -> dict[str, Any]:
        """Of a `tdtsp_rules`."""
        return {
            "skip_cost": doubles(self.visits.skip_cost),
            "visit_cost": doubles(self.visits.visit_cost),
            "rows": self.rows.fields(len(self.visits.skip_cost)),
            **self.goods.fields(),
            **self.clock.fields(),
        }
