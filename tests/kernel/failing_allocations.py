"""Fail each of a solve's allocations in turn. Only the kernel that sanitize.sh builds can."""

import ctypes
import gc
import math
import random

import pytest

import tdtsp
from tdtsp.kernel import Limits, OutOfMemory, _native
from tdtsp.kernel.labels import label
from tdtsp.kernel.separation import infeasible_paths
from tdtsp.kernel.tours import Tours
from tdtsp.search import Node, ReadyTimes, Search
from tdtsp.tree import Tree
from tests.kernel.relaxations import Climb, some_rows
from tests.support.cases import load_case
from tests.support.medium_cases import medium_network
from tests.support.networks import SLACK, arcs_of, best_of, network_of
from tests.support.random_instances import PROFILES, random_instance, random_options
from tests.support.rush_hours import rush_hours
from tests.support.unaided import FORCED

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")

KERNEL = ctypes.CDLL(_native.__file__)
ALLOCATIONS_LEFT = ctypes.c_long.in_dll(KERNEL, "tdtsp_allocations_left")
BLOCKS_HELD = ctypes.c_long.in_dll(KERNEL, "tdtsp_blocks_held")


def outcomes_of(attempt):
    """What `attempt` returns with its first, second, ... allocation failing, and last with none.

    None stands for `OutOfMemory`. No attempt may leave a block behind.
    """
    gc.collect()
    gc.freeze()  # which makes the collections below quick
    held, outcomes, none_failed = BLOCKS_HELD.value, [], False
    while not none_failed:
        ALLOCATIONS_LEFT.value = failing = len(outcomes) + 1
        try:
            outcomes.append(attempt())
        except OutOfMemory:
            outcomes.append(None)
        finally:
            none_failed, ALLOCATIONS_LEFT.value = ALLOCATIONS_LEFT.value > 0, 0
        if BLOCKS_HELD.value != held:
            gc.collect()
        assert BLOCKS_HELD.value == held, f"a leak when allocation {failing} fails"
    assert len(outcomes) > 1
    return outcomes


def test_a_block_that_is_kept_is_noticed():
    kept = []
    with pytest.raises(AssertionError, match="a leak"):
        outcomes_of(lambda: kept.append(network_of(rush_hours(0, 4))))


SOLVES = {
    profile: (random_instance(seed, size=5, profile=profile, integer=False), random_options(seed))
    for seed, profile in enumerate(PROFILES, 20)
}
SOLVES["infeasible"] = load_case("two_windows_clash"), {}
SOLVES["rules"] = load_case("rules/mixed_1"), {}


@pytest.mark.parametrize("name", SOLVES)
def test_a_solve_is_right_or_says_that_memory_ran_out(name):
    instance, options = SOLVES[name]
    *results, expected = outcomes_of(lambda: tdtsp.solve(instance, **options, threads=1))
    assert expected.status == ("infeasible" if name == "infeasible" else "optimal")
    for result in filter(None, results):
        if result.stopped_by is None:
            assert result.status == expected.status
            assert result.cost == pytest.approx(expected.cost, abs=SLACK)
        else:
            assert result.stopped_by == "memory_limit"
            assert expected.cost is None or result.bound <= expected.cost + SLACK


@pytest.mark.parametrize("options", [{}, {"wait": False, "time_step": 2}], ids=["waiting", "not"])
def test_a_tree_of_walks_and_beams_keeps_a_true_bound(options):
    network = network_of(rush_hours(1, 5, 200), **options)
    best = best_of(network)

    def attempt():
        search = Search.on(network, Limits())
        try:
            Tree(search, FORCED["narrow beams"]).run()
        finally:
            assert search.bound <= best + SLACK
        return search.cost

    costs = [cost for cost in outcomes_of(attempt) if cost is not None]
    assert costs == pytest.approx([best] * max(len(costs), 1))


def test_a_beam_in_several_threads_gives_its_usual_answer_or_none():
    network = medium_network("rush hours")
    *outcomes, expected = outcomes_of(lambda: label(network, Limits(threads=2), 250))
    assert set(outcomes) <= {None, expected}


def test_the_tour_search_gives_its_usual_order_or_says_that_memory_ran_out():
    problem = network_of(rush_hours(0, 7, 40)).problem

    def attempt():
        tours = Tours(problem, Limits(threads=2), seed=0)
        tours.run(1e-4)
        tours.forbid(tours.best[1:3])
        tours.run(1e-4)
        return (tours.best,)

    *outcomes, expected = outcomes_of(attempt)
    assert expected != (None,)
    assert set(outcomes) == {None}


def test_ascending_fixing_and_separating_give_their_usual_answers_or_none():
    network = network_of(rush_hours(0, 7, 200))
    cutoff = 1.05 * best_of(network)

    def attempt():
        climb = Climb(network, 5, 0)
        climb.add(some_rows(network, random.Random(0)))
        climb.ascend(2, cuts=True)
        climb.remember(4)
        step = climb.ascend(2, cuts=True)
        cycles, fixed = climb.relaxation.cycles(5), climb.relaxation.fixed(cutoff, Limits())
        part = Node((ReadyTimes(3, 20, math.inf),)).part_of(fixed, Limits(), cutoff)
        paths = infeasible_paths(network, 0.9 * arcs_of(network))
        assert climb.rows.are_timed.any()
        return climb.bound, step.moves, cycles.sum(), fixed.span, part and part.span, *paths

    *outcomes, expected = outcomes_of(attempt)
    assert set(outcomes) <= {None, expected}
