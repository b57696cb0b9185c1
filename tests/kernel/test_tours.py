"""The tour search, against the cost of every order."""

import math
from itertools import pairwise

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits, Network, OutOfMemory, Problem
from tdtsp.kernel.tours import Tours
from tdtsp.problem import Options
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK, cost_on

LITTLE_WORK = 0.004


def searched(problem, work=LITTLE_WORK, seed=0, **limits):
    tours = Tours(problem, Limits(**limits), seed)
    tours.run(work)
    return tours


def exact_cost(problem, order):
    return cost_on(Network.compile(problem, Limits(), only=order), order)


def test_an_order_can_be_driven_at_its_cost_and_is_mostly_the_best(cases):
    best = 0
    for case in cases:
        tours = searched(case.compiled.problem)
        if tours.best is not None:
            assert case.costs.get(tours.best, math.inf) <= tours.cost + SLACK, case
            best += case.costs[tours.best] <= case.best + SLACK
    assert best >= 0.75 * sum(bool(case.costs) for case in cases) > 0


@pytest.mark.parametrize("name", MEDIUM)
def test_a_seed_and_threads_fix_the_order_and_it_is_near_the_best(name):
    problem = medium_network(name).problem
    first, second = (searched(problem, 0.03, seed=5, threads=3) for _ in range(2))
    assert first.best == second.best
    assert exact_cost(problem, first.best) <= 1.02 * optimum(name)


@pytest.mark.parametrize("seed", range(3))
def test_an_order_is_found_whose_arcs_only_an_assignment_shows_to_be_cheap(seed):
    draw, stops = np.random.default_rng(seed), 150
    extra = draw.integers(1, 20, (stops, stops))
    planted = draw.permutation(stops)
    extra[planted, np.roll(planted, 1)] = 0
    leaving, entering = draw.integers(1, 100, (2, stops))
    matrix = (extra + leaving[:, None] + entering) * (1 - np.eye(stops))
    instance = tdtsp.Instance([tdtsp.Stop(str(k)) for k in range(stops)], matrix)
    problem = Problem(instance, Options(objective="travel_time"))
    assert searched(problem, 0.2).cost <= 1.005 * (leaving.sum() + entering.sum())


@pytest.mark.parametrize("time_step", [None, 0.01])
@pytest.mark.parametrize(("stops", "seed"), [(30, 0), (70, 2), (130, 3)])
def test_a_tour_is_found_where_windows_are_tight(stops, seed, time_step):
    problem = Problem(tdtsp.generate(stops, periods=3, seed=seed), Options(time_step=time_step))
    tours = searched(problem, 0.1)
    assert exact_cost(problem, tours.best) <= tours.cost + SLACK


def test_a_chain_of_precedences_is_kept_though_only_its_links_are_given():
    draw, names = np.random.default_rng(0), [str(k) for k in range(40)]
    chain = draw.permutation(names[1:])[:25].tolist()
    stops, minutes = map(tdtsp.Stop, names), draw.integers(1, 99, (40, 40))
    problem = Problem(tdtsp.Instance(stops, minutes, precedences=pairwise(chain)), Options())
    assert [name for name in problem.tour(searched(problem).best) if name in chain] == chain


def test_no_order_is_found_where_none_exists():
    visits = [tdtsp.Stop(str(k), [(1, 22)], service=1) for k in range(12)]
    overbooked = tdtsp.Instance([tdtsp.Stop("depot"), *visits], 1 - np.eye(13))
    assert searched(Problem(overbooked, Options())).best is None


def test_forbidden_paths_are_avoided(open_cases):
    avoided = 0
    for case in open_cases:
        tours, paths = searched(case.compiled.problem), []
        while tours.best is not None and len(paths) < 3:
            paths.append(tours.best[1 : 3 + len(paths)])
            tours.forbid(paths[-1])
            tours.run(LITTLE_WORK)
            for path in paths if tours.best else ():
                assert tours.best[tours.best.index(path[0]) :][: len(path)] != path, case
                avoided += 1
    assert avoided


def test_an_adopted_order_is_the_best_until_it_is_beaten():
    network = medium_network("static")
    good = searched(network.problem, 0.03)
    fresh = Tours(network.problem, Limits(), 1)
    fresh.adopt(good.best)
    assert (fresh.best, fresh.cost) == (good.best, pytest.approx(good.cost))


def test_arcs_are_forgotten_to_stay_in_memory_and_the_order_is_as_good():
    problem = Problem(tdtsp.generate(60, kind="plain"), Options(objective="duration"))
    roomy, cramped = searched(problem, 0.05), searched(problem, 0.05, memory=1 << 20)
    assert cramped.bytes < 1 << 20 < roomy.bytes
    assert exact_cost(problem, cramped.best) <= 1.05 * exact_cost(problem, roomy.best)


def test_limits_end_the_search_and_lose_no_order():
    problem, limits = medium_network("static").problem, Limits()
    with pytest.raises(OutOfMemory):
        Tours(problem, Limits(memory=100), 0)
    tours = Tours(problem, limits, 0)
    tours.run(LITTLE_WORK)
    limits.deadline = 0
    with pytest.raises(LimitReached, match="time_limit"):
        tours.run(math.inf)
    assert tours.best is not None


@pytest.mark.parametrize("objective", ["duration", "travel_time", {"cost": 1, "latency": 0.01}])
@pytest.mark.parametrize("wait", [True, False])
def test_a_long_order_is_timed_in_stages_and_no_worse_than_the_search_drove_it(objective, wait):
    day = tdtsp.generate(270, periods=6, kind="plain")
    problem = Problem(day, Options(objective=objective, wait=wait))
    tours = searched(problem, 0.05)
    result = tdtsp.schedule(day, problem.tour(tours.best), objective=objective, wait=wait)
    assert result.cost - problem.clock_offset == pytest.approx(exact_cost(problem, tours.best))
    assert result.cost - problem.clock_offset <= tours.cost + SLACK
