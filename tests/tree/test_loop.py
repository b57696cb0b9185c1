"""Rounds in which an order is rejected, or a method or a limit gives out."""

from itertools import pairwise, permutations

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import LimitReached, OutOfMemory
from tdtsp.labelling import solver as labelling
from tdtsp.search import ArcChoice
from tdtsp.tree import Methods, loop, model_turns
from tests.support.unaided import using


def matrix_and_tours(seed, stops, visited):
    """Random times, and the tours through the first stops with their costs, the best first."""
    times = np.random.default_rng(seed).integers(1, 30, (stops, stops)) * (1 - np.eye(stops))
    tours = [(0, *middle, 0) for middle in permutations(range(1, visited))]
    costs = [sum(times[arc] for arc in pairwise(tour)) for tour in tours]
    return times, sorted(zip(costs, ([str(stop) for stop in tour] for tour in tours), strict=True))


def timeless(seed):
    times, tours = matrix_and_tours(seed, 7, 7)
    return tdtsp.Instance([tdtsp.Stop(str(stop)) for stop in range(7)], times), tours[0][0]


@pytest.mark.parametrize("seed", range(4))
def test_a_rejected_order_closes_no_node_beside_a_huge_skip_cost(seed):
    times, tours = matrix_and_tours(seed, 7, 6)
    stops = [tdtsp.Stop(str(stop), [(0, 500)]) for stop in range(6)]
    stops.append(tdtsp.Stop("6", [(0, 0.5)], skip_cost=1e9))
    result = tdtsp.solve(
        tdtsp.Instance(stops, times),
        reject=lambda tour: tour if tour == tours[0][1] else None,
        initial_tour=tours[20][1][:-1],
        threads=1,
    )
    assert (result.status, result.cost - 1e9) == ("optimal", tours[1][0])


class ModelThatSplitsAndFails:
    work, bytes, root_bound, is_opening, is_stalled = 0.0, 0, 0.0, False, True
    shape = 0, 0

    def __init__(self, search, methods):
        self._network = search.network

    def step(self, node, allowance):
        if node.depth:
            raise OutOfMemory
        return node, [node.child(ArcChoice(0, 1, taken), self._network) for taken in (False, True)]


def test_the_root_may_be_closed_while_the_model_that_split_it_runs_out_of_memory(monkeypatch):
    instance, optimum = timeless(0)
    monkeypatch.setattr(model_turns, "build_model", ModelThatSplitsAndFails)
    # So the model runs in the very round in which the first labelling closes the root.
    monkeypatch.setattr(loop.Tree, "_share_out", lambda *_: (True, 0))
    with using(Methods(tours=False, is_hasty=True)):
        result = tdtsp.solve(instance, threads=2)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_a_solve_ends_with_its_tour_when_no_beam_has_room(monkeypatch):
    def no_room(*arguments, **options):
        raise OutOfMemory

    monkeypatch.setattr(labelling, "label", no_room)
    off = dict.fromkeys(["model", "branching", "plain_labelling", "timed_cuts"], False)
    with using(Methods(**off, is_hasty=True)):
        result = tdtsp.solve(tdtsp.generate(20, kind="soft"), threads=1)
    assert (result.status, result.stopped_by) == ("feasible", "memory_limit")


def test_an_order_is_kept_when_a_limit_ends_the_round_that_found_it(monkeypatch):
    def late(tasks, stop):
        tasks[0]()
        raise LimitReached("time_limit")

    instance, optimum = timeless(1)
    monkeypatch.setattr(loop, "run_at_once", late)
    assert tdtsp.solve(instance, threads=1).cost == optimum
