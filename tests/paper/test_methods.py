"""Every method of the paper against exhaustive search."""

import numpy as np
import pytest

import tdtsp
from tdtsp import Instance, Slices, Stop
from tdtsp.paper.algorithm import Discovery
from tdtsp.paper.program import Cut
from tests.paper.paper import METHODS, Drawn
from tests.stress import Forbid
from tests.support.judge import assert_solves, solve_quietly
from tests.support.random_instances import random_instance, random_options


def test_generic_costs(drawn):
    assert_solves(drawn.instance, drawn.options, METHODS.values())


@pytest.mark.parametrize("seed", range(12))
def test_all_objectives_and_rules(seed):
    instance = random_instance(seed, fifo=True)
    assert_solves(instance, random_options(seed, grid=True), METHODS.values())


@pytest.mark.parametrize("seed", range(12))
def test_the_full_program_needs_no_fifo(seed):
    assert_solves(random_instance(seed), random_options(seed, grid=True), [METHODS["full"]])


@pytest.mark.parametrize("name", [name for name in METHODS if name != "full"])
def test_the_other_methods_refuse_overtaking(name):
    slow, fast = np.full((4, 4), 9), np.full((4, 4), 2)
    instance = Instance([Stop(name, [(0, 40)]) for name in "abcd"], Slices([0, 5], [slow, fast]))
    with pytest.raises(tdtsp.InputError, match=r"need FIFO.*from '\w' to '\w'.*default method"):
        solve_quietly(instance, **METHODS[name])


def test_subtours_of_no_travel_time_are_cut():
    """Two pairs of coinciding stops: even the full network holds a circuit in the far pair."""
    places = np.array([0, 0, 7, 7])
    instance = Instance([Stop(name, [(0, 20)]) for name in "abcd"], abs(places - places[:, None]))
    results = assert_solves(instance, {"time_step": 1}, METHODS.values())
    assert {result.cost for result in results} == {14}


def test_the_callers_constraint_and_gap():
    drawn = Drawn(3, "priced")
    best = solve_quietly(drawn.instance, **drawn.options)
    for option in {"reject": Forbid(best.tour[1:3])}, {"gap": 0.3}:
        assert_solves(drawn.instance, drawn.options | option, METHODS.values())


@pytest.mark.parametrize(("unit", "barred"), [(1e-7, 1e-5), (1e9, 1e11), (1e-3, 1e15)])
@pytest.mark.parametrize("name", ["full", "ddd z-agg"])
def test_the_size_of_costs_hides_no_difference(name, unit, barred):
    """CBC's tolerances are absolute, and most departures here cost far more than the best tour."""
    drawn = Drawn(1, "free")
    chosen = drawn.random.random(drawn.cost.shape) < 0.6
    cost = Slices(np.arange(len(chosen)), np.where(chosen, barred, unit * drawn.cost))
    instance = Instance(drawn.instance.stops, drawn.instance.travel_time, cost)
    best = solve_quietly(instance, time_step=1).cost
    result = solve_quietly(instance, **METHODS[name])
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-8, abs=0))


def test_a_cut_that_no_road_can_meet_proves_infeasibility():
    search = Drawn(0, "free").search()
    discovery = Discovery(search, "base")
    discovery.pool.cuts.append(Cut(np.zeros(0, int), np.zeros(0, int), ">", 1))
    discovery.bound_and_refine()
    assert search.bound == np.inf


def test_algorithm_1_builds_a_program_each_round_and_the_tree_only_one():
    drawn = Drawn(0, "priced", size=6)
    resolved = solve_quietly(drawn.instance, method="ddd").stats
    persistent = solve_quietly(drawn.instance, formulation="z-agg").stats
    assert resolved.models_built > persistent.models_built == 1
    assert min(resolved.refinements, resolved.cuts, persistent.refinements) > 0
    assert resolved.labels == persistent.labels == 0


def test_the_primal_heuristics_find_a_tour_and_claim_no_bound():
    search = Drawn(0, "free").search()
    Discovery(search, "z-agg").look_for_tours()
    assert search.order is not None
    assert search.bound == 0
