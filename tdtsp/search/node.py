"""A node of the tree: the tours that keep some decisions. Plain data, on the network's clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from tdtsp.kernel import Limits, Network
from tdtsp.kernel.calls import Flags, Floats, Indices


class Edge(NamedTuple):
    """An arc and its reverse, as in `ArcChoice`."""

    tail: int
    head: int
    of_zones: bool = False

    def arcs(self, zone_of: Indices) -> Flags:
        own = zone_of if self.of_zones else np.arange(len(zone_of))
        arc = self.tail, self.head
        ends = arc, reverse_of(arc, len(own))
        there, back = (np.outer(own == tail, own == head) for tail, head in ends)
        return np.asarray(there | back)


_MARGIN = 4  # in tolerances on time, by which a network's times are widened
_times_by_network: WeakKeyDictionary[Network, Floats] = WeakKeyDictionary()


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

    If `either_way`, its reverse counts as the same; and if `of_zones`, so does any arc between the
    zones of its ends. `flow` is the parent's value of it.
    """

    tail: int
    head: int
    taken: bool
    flow: float = 0.5
    either_way: bool = False
    of_zones: bool = False

    @property
    def edge(self) -> Edge:
        return Edge(self.tail, self.head, self.of_zones)

    def applied(self, network: Network) -> Flags:
        """The arcs that are left. That one of two must be taken, only the model can say."""
        left, arc, zone_of = network.arcs.copy(), (self.tail, self.head), network.zone_of
        if self.either_way:
            return left if self.taken else left & ~self.edge.arcs(zone_of)
        if self.of_zones:
            tails, heads = zone_of == self.tail, zone_of == self.head
            others = ~(tails | heads)
            barred = (
                np.outer(tails, others) | np.outer(others, heads)
                if self.taken
                else np.outer(tails, heads)
            )
            return np.asarray(left & ~barred)
        if self.taken:
            left[self.tail, :] = left[:, self.head] = False
        left[arc] = self.taken and network.arcs[arc]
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
    times
        The ranges that fixing has left, as packed doubles: by node the first, and then the last
        time to be ready there, or to leave the source. None for any.
    """

    decisions: tuple[Decision, ...] = ()
    bound: float = -math.inf
    arcs: bytes | None = None
    parent_bound: float = -math.inf
    times: bytes | None = None

    @property
    def depth(self) -> int:
        return len(self.decisions)

    @property
    def edges(self) -> list[Edge]:
        return edges_of(self.decisions)

    def raised(self, bound: float) -> "Node":
        return replace(self, bound=bound) if bound > self.bound else self

    def child(
        self, decision: Decision, network: Network, parent_bound: float = -math.inf
    ) -> "Node":
        """The part that keeps one more decision, and has only the network's arcs to choose from."""
        arcs = decision.applied(network) if isinstance(decision, ArcChoice) else network.arcs
        packed = np.packbits(arcs).tobytes()
        return Node((*self.decisions, decision), self.bound, packed, parent_bound, self.times)

    def within(self, network: Network) -> "Node":
        """The same node, with the arcs and times of a network that holds its tours."""
        arcs, times = self._arcs(network.nodes), self._times(network.nodes)
        first, last = _times_of(network)
        times = np.array([np.maximum(times[0], first), np.minimum(times[1], last)], "<f8")
        packed = np.packbits(network.arcs if arcs is None else arcs & network.arcs)
        return replace(self, arcs=packed.tobytes(), times=times.tobytes())

    def part_of(self, network: Network, limits: Limits, cutoff: float) -> Network | None:
        """The node's own network, cut from any that holds its tours; None if it has none."""
        allowed, times = self._arcs(network.nodes), self._times(network.nodes)
        for decision in self.decisions:
            if not isinstance(decision, ArcChoice):
                stop = decision.stop if isinstance(decision, ReadyTimes) else 0
                first, last = times[:, stop]
                times[:, stop] = max(first, decision.first), min(last, decision.last)
        return network.tightened(limits, allowed, cutoff, (times[0, 0], times[1, 0]), times)

    def _arcs(self, nodes: int) -> Flags | None:
        if self.arcs is None:
            return None
        bits = np.unpackbits(np.frombuffer(self.arcs, np.uint8), count=nodes * nodes)
        return bits.astype(np.bool_).reshape(nodes, nodes)

    def _times(self, nodes: int) -> Floats:
        if self.times is None:
            return np.repeat([[-math.inf], [math.inf]], nodes, axis=1)
        return np.frombuffer(self.times, "<f8").reshape(2, nodes).astype(float)


def _times_of(network: Network) -> Floats:
    """Ranges, as in a `Node`, that hold all of a network's trips with room to spare."""
    if (times := _times_by_network.get(network)) is None:
        tails, heads = np.nonzero(network.roads)
        trips = network.underestimate(tails, heads, -math.inf, math.inf)
        first, last = np.repeat([[math.inf], [-math.inf]], network.nodes, axis=1)
        np.minimum.at(first, heads, trips.soonest)
        np.maximum.at(last, heads, trips.latest_ready)
        first[0], last[0] = network.starts
        first[np.isposinf(first)], last[np.isneginf(last)] = -math.inf, math.inf  # no way in
        first, last = first - _MARGIN * network.tolerance, last + _MARGIN * network.tolerance
        if quantum := network.time_quantum:
            first, last = quantum * np.floor(first / quantum), quantum * np.ceil(last / quantum)
        times = _times_by_network[network] = np.array([first, last])
    return times


def edges_of(decisions: Iterable[Decision]) -> list[Edge]:
    """The arcs that must be taken one way or the other."""
    return [
        choice.edge
        for choice in decisions
        if isinstance(choice, ArcChoice) and choice.taken and choice.either_way
    ]


def reverse_of(arc: Any, nodes: int) -> Any:
    """The arc, or arrays of them, that a tour takes instead when it is driven the other way."""
    tail, head = arc
    return head % (nodes - 1), tail + (tail == 0) * (nodes - 1)
