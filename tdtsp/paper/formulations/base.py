"""TD-TSPTW(D_T), equations (5) to (8): every arc at its underestimated cost."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from tdtsp.kernel.calls import NO_ARC, Floats, Indices
from tdtsp.paper.formulations.sums import Builder, Matrix, Sum
from tdtsp.paper.full_network import SOURCE
from tdtsp.paper.partial_network import Arc, Node, PartialNetwork


class Base:
    """The timed copies x_a of each x_ij, which form a path through the partial network.

    The matrix comes with the columns x_ij and the rows (6) that visit each city once, and `update`
    writes the rest. After a refinement the persistent tree calls it again, and it adds only what
    is new. Algorithm 1 starts afresh instead.

    Parameters
    ----------
    x
        By road: the column of x_ij. `update` must be given no arc of a road that has none.
    prepaid
        By road: what that column costs already.
    """

    supply = 1  # the flow that starts at (0, e_0)

    def __init__(
        self, network: PartialNetwork, matrix: Matrix, x: Indices, prepaid: Floats | None = None
    ) -> None:
        self.network = network
        self.build = Builder(matrix)
        self.x: dict[Arc, Sum] = {}
        self.x_in: dict[Node, Sum] = defaultdict(Sum)
        self.x_out: dict[Node, Sum] = defaultdict(Sum)
        self.copies: dict[tuple[int, int], Sum] = defaultdict(Sum)
        self.nodes: dict[Node, None] = {}  # those with a row (7), in the order of their rows
        self._surcharge = np.zeros(x.shape) if prepaid is None else -prepaid
        self._surcharge[SOURCE] += network.full.fixed_cost
        for tail, heads in enumerate(network.full.heads):
            for head in heads:
                if (column := int(x[tail, head])) != NO_ARC:
                    self.build.row([self.copies[tail, head]], "=", [Sum(column)])
        self.prepare()

    def prepare(self) -> None:
        """Set up what a subclass needs before the first update."""

    def update(self, arcs: Iterable[Arc] | None = None) -> None:
        """Bring the matrix up to date with the network's arcs, or with the arcs given instead."""
        wanted = dict.fromkeys(self.network.arcs if arcs is None else arcs)
        for arc in [arc for arc in self.x if arc not in wanted]:
            self.build.drop(self.x.pop(arc))
        for arc in wanted:
            if arc not in self.x:
                self.x[arc] = Sum()
                self.add_column(arc, arc.underestimate)  # (5)
        for node in (self.network.start, *self.x_out, *self.x_in):
            if node not in self.nodes and node.city != self.network.full.sink:
                self.nodes[node] = None
                supply = self.supply if node == self.network.start else 0
                self.build.row([self.x_out[node]], "=", [self.x_in[node]], supply)  # (7)

    def add_column(self, arc: Arc, cost: float, *sums: Sum) -> None:
        """Add a column that counts towards x_a, and towards the other sums given."""
        self.network.limits.check()
        sums = (self.x[arc], self.x_out[arc.tail], self.x_in[arc.head], *sums)
        self.add_walk([arc], cost, *sums)

    def add_walk(self, arcs: Iterable[Arc], cost: float, *sums: Sum) -> int:
        """Add a column that counts towards the x_ij of the travel arcs among these."""
        roads = [(arc.tail.city, arc.head.city) for arc in arcs if not arc.waits]
        cost += sum([self._surcharge[road] for road in roads])
        return self.build.column(cost, *sums, *[self.copies[road] for road in roads])

    def travelled(self, values: Floats, least: float = 0.5) -> list[Arc]:
        """The travel arcs whose x_a is at least `least` in a solution."""
        known = values.tolist()
        return [
            arc
            for arc, x in self.x.items()
            if sum([known[column] for column in x.columns]) >= least and not arc.waits
        ]

    def refine(self, values: Floats, least: float = 0.5) -> int:
        """Lengthen a solution's arcs in the network (line 18); return how many that changed."""
        return sum(self.network.lengthen(arc) for arc in self.travelled(values, least))
