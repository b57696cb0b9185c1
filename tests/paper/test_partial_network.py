"""Properties 1 to 5 and Lemma 1, held against the instance's own tables."""

from itertools import pairwise

import pytest

from tdtsp.paper import heuristics
from tdtsp.paper.partial_network import Node, PartialNetwork


@pytest.fixture
def network(drawn):
    network = PartialNetwork.of(drawn.search())
    drawn.add_nodes(network, 0.3)
    return network


def departures(drawn, network, tail, city):
    """The (ready time, cost) of each departure from `tail.time` on that preprocessing has kept."""
    full, stop = network.full, city % network.full.sink
    for time in range(tail.time, full.closes[tail.city] + 1):
        if full.network.underestimate(tail.city, city, time, time).cost < float("inf"):
            arrival = time + drawn.travel[time, tail.city, stop]
            assert arrival <= drawn.windows[stop][1]
            ready = full.opens[city] if city == full.sink else max(arrival, drawn.windows[stop][0])
            yield ready, drawn.cost[time, tail.city, stop]


def test_timed_nodes_span_each_window(network):
    """Properties 1 and 2."""
    for city in range(network.full.sink):
        times = [node.time for node in network.nodes if node.city == city]
        assert (min(times), max(times)) == (network.full.opens[city], network.full.closes[city])


def test_neighbouring_nodes_have_a_waiting_arc(drawn, network):
    """Property 3, and the waiting arc's two costs."""
    neighbours = {node for node in network.nodes if node.next in network.nodes}
    waiting = [arc for arc in network.arcs if arc.waits]
    assert {arc.tail for arc in waiting} == (neighbours if drawn.options["wait"] else set())
    for arc in waiting:
        assert arc.head == arc.tail.next
        assert (arc.cost, arc.underestimate) == (drawn.rate[arc.tail.time, arc.tail.city], 0)


def test_travel_arcs_underestimate_time_and_cost(drawn, network):
    """Properties 4 and 5. An arc whose own departure was preprocessed away has no cost c_a."""
    for tail in (node for node in network.nodes if node.city != network.full.sink):
        for city in set(range(1, network.full.cities)) - {tail.city}:
            later = list(departures(drawn, network, tail, city))
            assert (city in network.leaving[tail]) == bool(later)
            if later:
                arc, (ready, cost) = network.leaving[tail][city], later[0]
                assert arc.head.time == max(t for t in network.times[city] if t <= ready)
                assert arc.underestimate == min(cost for _, cost in later)
                assert arc.cost in (cost, float("inf"))


def test_underestimates_never_decrease(network):
    """Lemma 1."""
    for city, times in enumerate(network.times):
        for early, late in pairwise(network.leaving[Node(city, time)] for time in times):
            for head in late.keys() - {city}:
                assert early[head].underestimate <= late[head].underestimate


def test_lengthening_gives_the_true_arrival_and_a_chance_to_wait(network):
    for arc in [arc for arc in network.arcs if not arc.waits]:
        network.lengthen(arc)
        assert network.leaving[arc.tail][arc.head.city].head.time == arc.ready
        assert network.prices_correctly(arc.tail)
        assert not network.lengthen(arc)


@pytest.mark.parametrize("timed_nodes", [heuristics.same_nodes, heuristics.with_true_arrivals])
def test_no_arc_of_a_heuristic_is_too_short(network, timed_nodes):
    nodes = timed_nodes(network)
    arcs = heuristics.rounded_up(network, nodes, 10_000)
    assert arcs
    assert all(arc.head in nodes and arc.head.time >= arc.ready and not arc.waits for arc in arcs)
    assert heuristics.rounded_up(network, nodes, len(arcs) - 1) is None
