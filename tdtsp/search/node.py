"""A node of the tree: the tours that keep some decisions. Plain data, on the network's clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tdtsp.kernel import Limits, Network
from tdtsp.kernel.calls import Flags

Arc = tuple[int, int]


class Starts(NamedTuple):
    """The tours that leave the source within a range of times."""

    first: float
    last: float


class ReadyTimes(NamedTuple):
    """The tours whose trip to a stop, if they make one, leaves them ready within a range of times.

    It is no window: a trip that is ready sooner does not wait for it, but is ruled out.
    """

    stop: int
    first: float
    last: float


class ArcChoice(NamedTuple):
    """The tours that take an arc, or those that do not. To take a loop is to skip its stop.

    If `either_way`, its reverse counts as the same. `flow` is the parent's value of it.
    """

    tail: int
    head: int
    taken: bool
    flow: float = 0.5
    either_way: bool = False

    def applied(self, allowed: Flags) -> Flags:
        """The arcs that are left. That one of two must be taken, only the model can say."""
        left, arc = allowed.copy(), (self.tail, self.head)
        if not self.taken:
            left[arc] = False
            if self.either_way:
                left[reverse_of(arc, len(left))] = False
        elif not self.either_way:
            left[self.tail, :] = left[:, self.head] = False
            left[arc] = allowed[arc]
        return left


Decision = Starts | ReadyTimes | ArcChoice


@dataclass(frozen=True)
class Node:
    """The tours that keep the decisions. None of them that is below the cutoff costs under `bound`.

    Attributes
    ----------
    arcs
        The arcs that the choices of arcs and the ancestors' fixing have left, as packed flags; or
        None for all.
    parent_bound
        The bound of the solution that was branched on.
    """

    decisions: tuple[Decision, ...] = ()
    bound: float = -math.inf
    arcs: bytes | None = None
    parent_bound: float = -math.inf

    @property
    def depth(self) -> int:
        return len(self.decisions)

    @property
    def edges(self) -> list[Arc]:
        return edges_of(self.decisions)

    def raised(self, bound: float) -> "Node":
        return replace(self, bound=bound) if bound > self.bound else self

    def child(self, decision: Decision, arcs: Flags, parent_bound: float = -math.inf) -> "Node":
        """The part that keeps one more decision, and has only these arcs left to choose from."""
        if isinstance(decision, ArcChoice):
            arcs = decision.applied(arcs)
        packed = np.packbits(arcs).tobytes()
        return Node((*self.decisions, decision), self.bound, packed, parent_bound)

    def part_of(self, network: Network, limits: Limits, cutoff: float) -> Network | None:
        """The node's own network, cut from any that holds its tours; None if it has none."""
        nodes, allowed = network.nodes, None
        if self.arcs is not None:
            bits = np.unpackbits(np.frombuffer(self.arcs, np.uint8), count=nodes * nodes)
            allowed = bits.astype(np.bool_).reshape(nodes, nodes)
        times = np.repeat([[-math.inf], [math.inf]], nodes, axis=1)  # at the source, of leaving
        for decision in self.decisions:
            if not isinstance(decision, ArcChoice):
                stop = decision.stop if isinstance(decision, ReadyTimes) else 0
                first, last = times[:, stop]
                times[:, stop] = max(first, decision.first), min(last, decision.last)
        return network.tightened(limits, allowed, cutoff, (times[0, 0], times[1, 0]), times)


def edges_of(decisions: Iterable[Decision]) -> list[Arc]:
    """The arcs that must be taken one way or the other."""
    return [
        (choice.tail, choice.head)
        for choice in decisions
        if isinstance(choice, ArcChoice) and choice.taken and choice.either_way
    ]


def reverse_of(arc: Any, nodes: int) -> Any:
    """The arc, or arrays of them, that a tour takes instead when it is driven the other way."""
    tail, head = arc
    return head % (nodes - 1), tail + (tail == 0) * (nodes - 1)
