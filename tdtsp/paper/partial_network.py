"""The partially time-expanded network D_T of the paper's Section 3, and its refinement."""

import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tdtsp.kernel import Limits
from tdtsp.paper.full_network import SOURCE, FullNetwork, require_fifo
from tdtsp.paper.size import require_room
from tdtsp.search import Search


class Node(NamedTuple):
    city: int
    time: int

    @property
    def next(self) -> "Node":
        return Node(self.city, self.time + 1)


class Arc(NamedTuple):
    tail: Node
    head: Node
    ready: int  # the time that `head` would have in the full network
    cost: float  # c_a; inf if the road is closed at this time and the arc stands for later ones
    underestimate: float

    @property
    def waits(self) -> bool:
        return self.tail.city == self.head.city

    @property
    def correct(self) -> bool:
        """Whether it is an arc of the full network, with the correct travel time."""
        return self.head.time == self.ready and self.cost < math.inf


class PartialNetwork:
    """Some timed nodes, and the arcs that Properties 1 to 5 put between them."""

    def __init__(self, full: FullNetwork, limits: Limits) -> None:
        self.full = full
        self.limits = limits
        self.start = Node(SOURCE, full.opens[SOURCE])
        self.times: list[list[int]] = [[] for _ in range(full.cities)]
        self.leaving: dict[Node, dict[int, Arc]] = {}  # by the head's city
        self._entering: dict[Node, list[Arc]] = {}  # travel arcs only

        # Property 1. Every (j, e_j) must be there before any arc can round down to it.
        firsts = [Node(city, time) for city, time in enumerate(full.opens)]
        for node in firsts:
            self._place(node)
        for node in firsts[: full.sink]:
            self._connect(node)
        for city in range(full.sink):
            self.add(Node(city, full.closes[city]))

    @classmethod
    def of(cls, search: Search) -> "PartialNetwork":
        """The first network of a search; InputError if its data are not FIFO or too large."""
        require_fifo(search.whole_network)
        require_room(search.network, search.limits, whole=False)
        return cls(FullNetwork(search.network, search.limits), search.limits)

    @property
    def nodes(self) -> Iterable[Node]:
        return self.leaving.keys()

    @property
    def arcs(self) -> Iterator[Arc]:
        return (arc for arcs in self.leaving.values() for arc in arcs.values())

    def can_wait(self, node: Node) -> bool:
        """Whether the full network has a waiting arc out of the node."""
        return self.full.may_wait(node.city) and node.time < self.full.closes[node.city]

    def prices_correctly(self, node: Node) -> bool:
        """Whether the node is in N^W: its waiting arc is there (Property 6.2), or none exists."""
        return not self.can_wait(node) or node.next in self.leaving

    def add(self, node: Node) -> bool:
        """Add a timed node and restore Properties 1 to 5; return whether it was new."""
        if node in self.leaving:
            return False
        assert self.full.opens[node.city] < node.time <= self.full.closes[node.city]  # Property 2
        earlier = self._round_down(node.city, node.time)
        self._place(node)
        arcs, self._entering[earlier] = self._entering[earlier], []
        for arc in arcs:
            self._insert(arc._replace(head=node) if arc.ready >= node.time else arc)
        self._connect(node)
        self._connect_waiting(earlier)
        return True

    def offer_waiting(self, node: Node) -> bool:
        """Bring the node into N^W; return whether that took a new node."""
        return self.can_wait(node) and self.add(node.next)

    def lengthen(self, arc: Arc) -> bool:
        """Give a travel arc its true length and its tail a waiting arc; True if either is new."""
        lengthened = self.add(Node(arc.head.city, arc.ready))
        return self.offer_waiting(arc.tail) or lengthened

    def travel_arcs(self, node: Node) -> Iterator[Arc]:
        """The arcs out of any node of the full network, each at its true length."""
        self.limits.check()
        city, row = node.city, node.time - self.full.opens[node.city]
        table = self.full.departures[city]
        columns = (part[row].tolist() for part in (table.soonest, table.cost, table.underestimate))
        for head, ready, cost, underestimate in zip(self.full.heads[city], *columns, strict=True):
            if ready < math.inf:
                yield Arc(node, Node(head, int(ready)), int(ready), cost, underestimate)

    def _round_down(self, city: int, time: int) -> Node:
        times = self.times[city]
        return Node(city, times[bisect_right(times, time) - 1])

    def _place(self, node: Node) -> None:
        insort(self.times[node.city], node.time)
        self.leaving[node], self._entering[node] = {}, []

    def _connect(self, node: Node) -> None:
        # Property 4: an arc ends at the last timed node that is not after its true arrival.
        for arc in self.travel_arcs(node):
            self._insert(arc._replace(head=self._round_down(*arc.head)))
        self._connect_waiting(node)

    def _connect_waiting(self, node: Node) -> None:
        # Property 3, and the underestimate 0 of Property 5.
        if self.can_wait(node) and node.next in self.leaving:
            cost = float(self.full.waiting_cost(node.city, node.time, node.time + 1))
            self.leaving[node][node.city] = Arc(node, node.next, node.time + 1, cost, 0.0)

    def _insert(self, arc: Arc) -> None:
        self.leaving[arc.tail][arc.head.city] = arc
        self._entering[arc.head].append(arc)
