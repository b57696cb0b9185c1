"""The networks of the two primal heuristics, in which no arc is too short.

The paper only cites them, so this is our reading. D_T^1 has the timed nodes of D_T, and D_T^2 also
has the true arrival of each arc of D_T. In both, an arc ends at the first timed node that is not
before its true arrival, so a path through them can be driven wherever waiting is allowed.
"""

from bisect import bisect_left
from collections.abc import Iterable

from tdtsp.paper.partial_network import Arc, Node, PartialNetwork


def same_nodes(network: PartialNetwork) -> set[Node]:
    """The timed nodes of D_T^1."""
    return set(network.nodes)


def with_true_arrivals(network: PartialNetwork) -> set[Node]:
    """The timed nodes of D_T^2."""
    return {*network.nodes, *(Node(arc.head.city, arc.ready) for arc in network.arcs)}


def rounded_up(network: PartialNetwork, nodes: Iterable[Node], most: int) -> list[Arc] | None:
    """The travel arcs between the nodes that the start can reach; None if there are over `most`."""
    times: list[list[int]] = [[] for _ in range(network.full.cities)]
    for city, time in sorted(nodes):
        times[city].append(time)
    arcs: list[Arc] = []
    reached, unexplored = {network.start}, [network.start]
    while unexplored:
        for arc in network.travel_arcs(unexplored.pop()):
            city = arc.head.city
            head = Node(city, times[city][bisect_left(times[city], arc.ready)])
            arcs.append(arc._replace(head=head))
            if head not in reached and city != network.full.sink:
                reached.add(head)
                unexplored.append(head)
        if len(arcs) > most:
            return None
    return arcs
