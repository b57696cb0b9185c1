"""Too many orders to try: the labelling's variants must agree with each other."""

import pytest

from tdtsp.kernel import Limits
from tdtsp.kernel.labels import label
from tests.kernel.relaxations import STEPS, Climb
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK, WIDE, cost_on, network_of
from tests.support.rush_hours import rush_hours
from tests.support.transform import relabelled


def ascended(network, memory, **keywords):
    """A relaxation with the rows that its first walks broke, and its best bound."""
    climb = Climb(network, network.short_trip.time, memory, **keywords)
    climb.ascend(STEPS, cuts=True)
    return climb.relaxation, climb.highest


@pytest.mark.parametrize("name", MEDIUM)
def test_bounds_fixing_and_threads_leave_the_optimum_alone(name):
    network, best = medium_network(name), optimum(name)
    relaxation, bound = ascended(network, 4)
    assert 0 < bound <= best + SLACK
    cutoff = 1.1 * best
    for part in (network, relaxation.fixed(cutoff, Limits())):
        alone, shared = (label(part, Limits(threads=n), WIDE, cutoff, relaxation) for n in (1, 3))
        assert alone.cost == pytest.approx(best, abs=SLACK)
        assert shared.cost == pytest.approx(best, abs=SLACK)
        assert cost_on(network, shared.order) == pytest.approx(best, abs=SLACK)


@pytest.mark.parametrize("name", MEDIUM)
def test_a_beam_in_several_threads_is_true_and_can_be_repeated(name):
    network, best, width = medium_network(name), optimum(name), 320  # enough to share in three
    for guide in ({}, {"time_weight": 0.3}, {"relaxation": ascended(network, 0)[0]}):
        found = label(network, Limits(threads=3), width, **guide)
        assert found.labels > 2 * width
        assert min(found.cost, found.bound) <= best + SLACK <= found.cost + 2 * SLACK
        assert found == label(network, Limits(threads=3), width, **guide)


@pytest.mark.parametrize("memory", [3, 5, 9])
def test_long_memories_give_true_bounds_and_the_same_bits_on_both_paths(memory):
    network = medium_network("static")
    bounds = [ascended(network, memory, portable=portable)[1] for portable in (False, True)]
    assert bounds[0] == bounds[1]
    assert ascended(network, 0)[1] < bounds[0] <= optimum("static")


@pytest.mark.parametrize("stops", [63, 64, 70, 135])
def test_sets_of_several_words(stops):
    """Shuffling the stops moves them between words, and must change no cost."""
    instance = rush_hours(stops, stops, width=50)
    costs = []
    for network in (network_of(instance), network_of(relabelled(instance, 1))):
        plain = label(network, Limits(), WIDE)
        relaxation, bound = ascended(network, 4)
        cutoff = 1.001 * plain.cost
        bounded = label(
            relaxation.fixed(cutoff, Limits()), Limits(threads=2), WIDE, cutoff, relaxation
        )
        assert sorted(plain.order) == list(range(stops + 1))
        assert bound <= plain.cost
        assert bounded.labels < plain.labels
        costs += [plain.cost, bounded.cost, cost_on(network, bounded.order)]
    assert costs == pytest.approx([costs[0]] * 6)
