"""The open nodes, least bound first, each with what makes going on with it cheap."""

import heapq
import itertools
import math
from dataclasses import dataclass

from tdtsp.search import Node
from tdtsp.tree.bounding import Bounder
from tdtsp.tree.snapshot import Part

_BYTES_PER_NODE = 500


@dataclass(eq=False)
class OpenNode:
    """A node, and the walks at work on it, if they are."""

    node: Node
    bounder: Bounder | None = None

    @property
    def bound(self) -> float:
        return max(self.node.bound, -math.inf if self.bounder is None else self.bounder.bound)

    @property
    def bytes(self) -> int:
        return 0 if self.bounder is None else self.bounder.bytes

    def at_rest(self) -> Part:
        node, bounder = self.node.raised(self.bound), self.bounder
        if bounder is None:
            return Part(node)
        return Part(node.within(bounder.network), bounder.hint, bounder.effort)


class Frontier:
    """Between them, the waiting nodes and those in hand hold every tour below the cutoff."""

    def __init__(self) -> None:
        self._waiting: list[tuple[float, int, OpenNode]] = []
        self._numbers = itertools.count()
        self.in_hand: list[OpenNode] = []

    def __len__(self) -> int:
        return len(self._waiting) + len(self.in_hand)

    @property
    def bound(self) -> float:
        return min([self.least_waiting, *(own.bound for own in self.in_hand)])

    @property
    def least_waiting(self) -> float:
        return self._waiting[0][0] if self._waiting else math.inf

    @property
    def waiting(self) -> list[OpenNode]:
        return [own for _, _, own in sorted(self._waiting)]

    @property
    def bytes(self) -> int:
        """Of the nodes as plain data, which are all of about one size."""
        arcs = self._waiting[-1][2].node.arcs if self._waiting else None
        return len(self._waiting) * (_BYTES_PER_NODE + len(arcs or b""))

    def add(self, own: OpenNode) -> None:
        """Of nodes with one bound, the latest comes first."""
        heapq.heappush(self._waiting, (own.bound, -next(self._numbers), own))

    def take(self, cutoff: float) -> OpenNode | None:
        """The waiting node with the least bound, which is in hand until it is replaced."""
        if self.least_waiting >= cutoff:
            self._waiting.clear()
            return None
        self.in_hand.append(self._waiting[0][2])
        return heapq.heappop(self._waiting)[2]

    def take_begun(self, cutoff: float) -> OpenNode | None:
        """The same, but first those nodes that hold a relaxation."""
        begun = [entry for entry in self._waiting if entry[2].bytes and entry[0] < cutoff]
        if not begun:
            return self.take(cutoff)
        first = min(begun)
        self.in_hand.append(first[2])
        self._waiting = sorted(entry for entry in self._waiting if entry is not first)
        return first[2]

    def put_back(self, own: OpenNode) -> None:
        """Let it wait again, if it is in hand."""
        if own in self.in_hand:
            self.replace(own, [own])

    def replace(self, own: OpenNode, parts: list[OpenNode]) -> None:
        """The parts are added first, so that the bound is true whenever Ctrl-C strikes."""
        for part in parts:
            self.add(part)
        self.in_hand.remove(own)
