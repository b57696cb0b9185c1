import math
from types import SimpleNamespace

from tdtsp.search import Node
from tdtsp.tree.frontier import Frontier, OpenNode


def open_nodes(*bounds):
    return [OpenNode(Node(bound=bound)) for bound in bounds]


def test_the_least_and_latest_node_is_next_and_bounds_all_until_it_is_replaced():
    frontier, nodes = Frontier(), open_nodes(2, 1, 1, 5)
    for own in nodes:
        frontier.add(own)
    assert [frontier.take(5) for _ in range(4)] == [nodes[2], nodes[1], nodes[0], None]
    assert frontier.bound == 1
    frontier.replace(nodes[2], [])
    frontier.replace(nodes[1], open_nodes(3, 4))
    assert frontier.bound == 2
    frontier.replace(nodes[0], [])
    assert frontier.bound == 3
    assert frontier.take(3) is None
    assert frontier.bound == math.inf


def test_nodes_that_hold_a_relaxation_can_go_first_and_the_others_still_bound_all():
    frontier, nodes = Frontier(), open_nodes(1, 2, 3, 4, 6)
    for own, held in zip(nodes, (0, 0, 8, 8, 8), strict=True):
        own.bounder = SimpleNamespace(bound=own.node.bound, bytes=held)
        frontier.add(own)
    assert [frontier.take_begun(5) for _ in range(2)] == nodes[2:4]
    assert (frontier.bound, len(frontier)) == (1, 5)
    assert [frontier.take_begun(5) for _ in range(3)] == [*nodes[:2], None]
