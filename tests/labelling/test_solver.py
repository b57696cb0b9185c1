"""The labelling's turns on their own. No plain labelling comes first to take the proof away."""

import numpy as np
import pytest

from tdtsp.kernel import Limits
from tdtsp.kernel.labels import label
from tdtsp.labelling import Labelling, Walks
from tdtsp.search import Search
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK, WIDE, arcs_of
from tests.support.small_cases import FAMILIES, open_cases_of


def take_turns(search, best):
    """Turns so short at first that a proof takes several; returns how many it took."""
    labelling = Labelling(search, walks := Walks(search))
    for turn in range(1, 40):
        walks.take_turn(1e-5 * 2**turn)
        labelling.take_turn(1e-5 * 2**turn)
        assert search.bound <= best + SLACK
        if search.finished:
            return turn
    pytest.fail("no proof")


@pytest.mark.parametrize("family", FAMILIES)
def test_turns_end_at_the_cheapest_of_all_orders(family):
    for case in open_cases_of(family):
        search = Search.on(case.network, Limits())
        take_turns(search, case.best)
        assert search.cost == pytest.approx(case.best, abs=SLACK), case


def test_turns_that_sharpen_and_fix_end_at_the_optimum():
    turns = shrunk = 0
    for name in MEDIUM:
        search = Search.on(medium_network(name), Limits(threads=2))
        turns += take_turns(search, optimum(name))
        shrunk += search.network is not search.whole_network
        assert search.cost == pytest.approx(optimum(name), abs=SLACK), name
    assert turns > len(MEDIUM)
    assert shrunk


def test_a_part_is_closed_only_if_it_holds_nothing_better():
    outcomes = set()
    for seed, name in enumerate(MEDIUM):
        search = Search.on(medium_network(name), Limits())
        walks = Walks(search)
        labelling, draw = Labelling(search, walks), np.random.default_rng(seed)
        for _ in range(2):  # without a relaxation, then with one
            for share in (0.3, 0.5, 1):
                allowed = draw.random(arcs_of(search.network).shape) < share
                if (part := search.network.tightened(Limits(), allowed)) is not None:
                    closed = labelling.close(part)
                    outcomes.add(closed)
                    assert not closed or label(part, Limits(), WIDE).cost >= search.cost - SLACK
            walks.take_turn(1e-5)
    assert outcomes == {True, False}
