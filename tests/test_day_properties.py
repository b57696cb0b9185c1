"""Optional stops, loads, the shift and breaks against exhaustive search, on seeded instances."""

import random
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.heuristics import Heuristics
from tdtsp.kernel import LimitReached, Limits, Problem
from tdtsp.kernel.network import Timing
from tdtsp.kernel.tours import Tours
from tdtsp.problem import Options
from tdtsp.search import Search, Timed
from tdtsp.solve.timing import best_timetable
from tests import stress
from tests.support.exhaustive import TOLERANCE, is_exact, order_cost
from tests.support.judge import assert_right, assert_solves, solve_quietly
from tests.support.random_rules import RULES, ruled_case
from tests.support.transform import relabelled

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")


def some_order(instance, seed):
    """About two thirds of the optional stops, and all others."""
    draw = random.Random(seed)
    ends = [name for name in dict.fromkeys([instance.start, instance.end]) if name]
    kept = (stop.name for stop in instance.stops if stop.skip_cost is None or draw.random() < 0.7)
    middle = [name for name in kept if name not in ends]
    return [ends[0], *draw.sample(middle, len(middle)), *ends[1:]]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_with_and_without_labelling(rule, seed):
    results = assert_solves(*ruled_case(seed, [rule]), stress.DEFAULT_METHOD)
    assert results[1].stats.labels == 0


@pytest.mark.parametrize("seed", range(100, 130))
def test_mixed_rules_with_and_without_labelling(seed):
    instance, options = ruled_case(seed, RULES if seed % 3 == 0 else None)
    is_optional = any(stop.skip_cost is not None for stop in instance.stops)
    for result in assert_solves(instance, options, stress.DEFAULT_METHOD):
        if result.tour:
            assert {"load" in visit for visit in result.schedule} == {instance.capacity is not None}
            assert ("skipped" in result.breakdown) == is_optional
            assert tdtsp.check(instance, result.to_dict()) == pytest.approx(result.cost)


@pytest.mark.parametrize("seed", range(200, 240))
def test_schedule_gives_the_best_timing_of_an_order(seed):
    instance, options = ruled_case(seed, size=3 + seed % 2)
    order = some_order(instance, seed)
    result = tdtsp.schedule(instance, order, **options)
    best = order_cost(instance, order, **options)
    assert_right(instance, result, best, is_exact(instance, **options), status="feasible")
    if result.tour:
        assert list(dict.fromkeys(result.tour)) == order
    else:
        assert "This order cannot be driven" in str(result)


@pytest.mark.parametrize("seed", range(300, 310))
def test_names_and_order_of_stops_change_nothing(seed):
    instance, options = ruled_case(seed)
    expected = solve_quietly(instance, **options)
    result = solve_quietly(relabelled(instance, seed), **options)
    assert result.status == expected.status
    assert result.cost == pytest.approx(expected.cost, abs=TOLERANCE)


@pytest.mark.filterwarnings("ignore:initial_tour is not feasible")
@pytest.mark.parametrize("seed", range(400, 410))
def test_an_initial_tour_may_leave_optional_stops_out(seed):
    instance, options = ruled_case(seed, ["optional"], size=5)
    assert_solves(instance, options, [{"initial_tour": some_order(instance, seed)}])


def test_the_stress_command_takes_rules(capsys):
    assert stress.main(["--count", "3", "--rules", "optional", "breaks"]) == 0
    assert "3 instances" in capsys.readouterr().out


def test_reject_can_forbid_the_route_that_skips_every_stop():
    stops = [tdtsp.Stop("yard"), tdtsp.Stop("mill", skip_cost=1), tdtsp.Stop("quay", skip_cost=1)]
    day = tdtsp.Instance(stops, [[0, 5, 7], [5, 0, 9], [7, 9, 0]], end=None)
    assert tdtsp.solve(day).tour == ["yard"]
    result = tdtsp.solve(day, reject=lambda tour: tour if len(tour) == 1 else None)
    assert (result.tour, result.cost) == (["yard", "mill"], 6)


def test_the_search_for_a_start_within_the_shift_heeds_the_time_limit():
    day = tdtsp.generate(30, kind="plain")
    lunch = tdtsp.Break(day.origin + 60, day.origin + 160, 10)
    day = replace(day, max_duration=600, breaks=[lunch])
    problem = Problem(day, Options(objective="travel_time"))
    order = problem.order(solve_quietly(day, objective="travel_time", gap=0.5).tour, "the tour")
    search = Search(problem, Limits(deadline=0))
    with pytest.raises(LimitReached):
        search.offer(order)
    search.offer(order, hasty=True)
    assert search.order == order


def test_the_timing_of_many_stops_and_breaks_heeds_the_time_limit():
    day = tdtsp.generate(300, kind="soft", seed=3)
    day = replace(day, breaks=[tdtsp.Break(690, 810, 30), tdtsp.Break(900, 960, 15)])
    problem = Problem(day, Options(objective="duration"))
    tours = Tours(problem, Limits(), seed=0)
    tours.run(0.1)
    search = Search(problem, Limits(deadline=0))
    with pytest.raises(LimitReached):
        search.offer(tours.best)
    search.offer(tours.best, hasty=True)
    table, _ = best_timetable(search.best)
    assert table.value == pytest.approx(search.cost, rel=1e-9)
    assert search.cost <= 1.001 * tours.cost


def test_dear_beams_do_not_use_up_the_turns_of_the_tour_search():
    day = tdtsp.generate(80, kind="slots", seed=1)
    day = replace(day, max_duration=720, breaks=[tdtsp.Break(690, 810, 30)])
    search = Search(Problem(day, Options(objective="travel_time")), Limits())
    search.compile()
    heuristics = Heuristics(search)
    heuristics.take_turn(0.001)
    assert heuristics.spent < 0.002
    assert search.order is None
    heuristics.take_turn(0.5)
    assert search.order is not None


def test_a_timing_that_missed_the_best_is_reported_at_what_its_timetable_costs():
    stops = [tdtsp.Stop("yard", windows=[(0, 200)]), tdtsp.Stop("mill", windows=[(100, 150)])]
    roads = tdtsp.Factors([[0, 10], [10, 0]], times=[0, 50], factors=[2, 1])
    problem = Problem(tdtsp.Instance(stops, roads), Options(objective="travel_time"))
    order = problem.order(["yard", "mill", "yard"], "the tour")
    early = Timing(30.0, np.array([0.0, 100.0, 110.0]) / problem.time.unit)
    table, _ = best_timetable(Timed(problem, order, early))
    assert table.value == pytest.approx(20)
