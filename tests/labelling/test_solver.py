"""Beams under the walks' bounds. No plain labelling takes the proof away."""

import math
from dataclasses import replace

import pytest

from tdtsp.kernel import Limits
from tdtsp.labelling import Labelling, label_plainly
from tdtsp.search import Search
from tdtsp.tree import Tree
from tests.kernel.relaxations import STEPS, Climb
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK, WIDE
from tests.support.small_cases import FAMILIES, open_cases_of
from tests.support.unaided import UNAIDED

UNSPLIT = replace(UNAIDED, model=False, branching=False, is_hasty=False)


def run_rounds(search, best, methods=UNSPLIT):
    """Returns how many a proof took."""
    tree = Tree(search, methods)
    for rounds in range(1, 1000):
        tree.run_round()
        assert search.bound <= best + SLACK
        if search.finished:
            return rounds
    pytest.fail("no proof")


@pytest.mark.parametrize("family", FAMILIES)
def test_beams_end_at_the_cheapest_of_all_orders(family):
    for case in open_cases_of(family):
        search = Search.on(case.network, Limits())
        run_rounds(search, case.best)
        assert search.cost == pytest.approx(case.best, abs=SLACK), case


def test_narrow_beams_and_fixing_end_at_the_optimum():
    rounds = shrunk = 0
    for name in MEDIUM:
        search = Search.on(medium_network(name), Limits(threads=2))
        rounds += run_rounds(
            search, optimum(name), replace(UNSPLIT, widest_beam=16, branching=True)
        )
        shrunk += search.network is not search.whole_network
        assert search.cost == pytest.approx(optimum(name), abs=SLACK), name
    assert rounds > len(MEDIUM)
    assert shrunk


@pytest.mark.parametrize("name", MEDIUM)
def test_plain_labelling_is_exact_or_claims_nothing(name):
    network = medium_network(name)
    found = label_plainly(network, math.inf, Limits(), (), WIDE)
    assert (found.cost, found.bound) == (optimum(name), math.inf)
    for limits, width in (Limits(), 2), (Limits(memory=0), WIDE):
        assert label_plainly(network, math.inf, limits, (), width).bound == -math.inf


def test_plain_labelling_widens_in_narrow_windows(monkeypatch):
    monkeypatch.setattr("tdtsp.labelling.solver._PLAIN_WIDTHS", (2, WIDE))
    narrow = set()
    for name in MEDIUM:
        network = medium_network(name)
        found = label_plainly(network, math.inf, Limits(), ())
        narrow.add(network.has_narrow_windows)
        expected = (
            (optimum(name), math.inf) if network.has_narrow_windows else (math.inf, -math.inf)
        )
        assert (found.cost, found.bound) == expected, name
    assert True in narrow


def test_beams_widen_up_to_the_widest_and_narrow_for_want_of_memory():
    network, best = medium_network("static"), optimum("static")
    climb = Climb(network, network.short_trip.time, 0)
    climb.ascend(STEPS)

    def run(labelling, limits):
        found = labelling.run(network, climb.relaxation, climb.bound, 1e3, math.inf, limits, ())
        assert min(found.cost, found.bound) <= best + SLACK
        return found

    labelling, labels = Labelling(1500), []
    while labelling.can_widen:
        labels.append(run(labelling, Limits()).labels)
    assert len(labels) > 1
    assert labels == sorted(set(labels))
    assert run(labelling, Limits(memory=0)).bound == -math.inf
    assert run(labelling, Limits()).labels < labels[-1]
