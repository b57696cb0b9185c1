"""The arc-based formulations of the paper's Section 4.2, equations (16) to (27).

z_a is 1 on the arcs that are charged their correct cost (Property 6). An arc has a column for z_a,
at c_a, and one for x_a - z_a, at its underestimate. That is objective (16), and rows (17) become
the columns' bounds. Rows (19) and (25) hold because z_a has no column outside N^W.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from tdtsp.paper.formulations.base import Base
from tdtsp.paper.formulations.sums import Sum
from tdtsp.paper.partial_network import Arc, Node


class ArcBased(Base):
    """The columns z_a, and row (22). A subclass says how z follows x."""

    def prepare(self) -> None:
        super().prepare()
        self.z: dict[Arc, Sum] = defaultdict(Sum)
        self.z_out: dict[Node, Sum] = defaultdict(Sum)
        self.z_in: dict[Node, Sum] = defaultdict(Sum)  # over the paper's lambda: correct arcs only
        self.z_out_of_city: dict[int, Sum] = defaultdict(Sum)
        self.z_into_city: dict[int, Sum] = defaultdict(Sum)
        self._priced: set[Node] = set()

    def update(self, arcs: Iterable[Arc] | None = None) -> None:
        super().update(arcs)
        priced = [node for node in self.nodes if self.network.prices_correctly(node)]
        for arc in self.x:
            if (
                arc not in self.z
                and arc.cost < math.inf
                and self.network.prices_correctly(arc.tail)
            ):
                self._add_z(arc)
        for node in priced:
            if node not in self._priced:
                self.network.limits.check()
                self._priced.add(node)
                self._add_rows(node)

    def leave_start(self, start: Node) -> None:
        self.build.row([self.z_out[start]], "=", [self.x_out[start]])  # (24)

    def connect(self, node: Node) -> None:
        """Add the rows of a node in N^W."""
        raise NotImplementedError

    def _add_z(self, arc: Arc) -> None:
        sums = [self.z[arc], self.z_out[arc.tail], self.z_out_of_city[arc.tail.city]]
        if arc.correct:
            sums += [self.z_in[arc.head], self.z_into_city[arc.head.city]]
        self.add_column(arc, arc.cost, *sums)

    def _add_rows(self, node: Node) -> None:
        if node == self.network.start:
            self.leave_start(node)
            return
        self.connect(node)
        if waiting := self.network.leaving[node].get(node.city):
            self.build.row([self.z_in[node]], ">", [self.x[waiting]])  # (22)


class Z(ArcBased):
    """TD-TSPTW(D_T, Z), with rows for each arc. They are for one network: it is never updated."""

    def leave_start(self, start: Node) -> None:
        for arc in self.network.leaving[start].values():
            self.build.row([self.z[arc]], "=", [self.x[arc]])  # (18)

    def connect(self, node: Node) -> None:
        for arc in self.network.leaving[node].values():
            self.build.row([self.z[arc]], ">", [self.x[arc], self.z_in[node]], -1)  # (20)
        self.build.row([self.z_in[node]], ">", [self.z_out[node]])  # (21)


class ZAgg(ArcBased):
    """TD-TSPTW-AGG(D_T, Z). The paper's list leaves out row (22), which its Lemma 8 needs."""

    def prepare(self) -> None:
        super().prepare()
        for city in range(1, self.network.full.sink):
            self.build.row([self.z_into_city[city]], ">", [self.z_out_of_city[city]])  # (27)

    def connect(self, node: Node) -> None:
        self.build.row([self.z_out[node]], ">", [self.x_out[node], self.z_in[node]], -1)  # (26)


class ZFlow(ArcBased):
    """Not in the paper: z is conserved in N^W, which implies (26) and (27) and has a tighter LP."""

    def connect(self, node: Node) -> None:
        self.build.row([self.z_out[node]], "=", [self.z_in[node]])


ARC_BASED: dict[str, type[ArcBased]] = {"z": Z, "z-agg": ZAgg, "z-flow": ZFlow}
