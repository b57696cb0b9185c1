"""What the rules are lowered to, where the answers alone would not show it."""

import time
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, Instance, Limit, Stop
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.problem import Options
from tdtsp.walks.loads import coarse_load
from tests.support.judge import assert_solves, solve_quietly
from tests.support.networks import feasible_orders
from tests.support.ruled_cases import tour_cases_of
from tests.support.unaided import FORCED, using


def with_reloads(count, **changes):
    """Three deliveries, no two of which fit together, and reloads at the start's place."""
    stops = [Stop("depot"), *(Stop(name, delivery=6) for name in "abc")]
    stops += [Stop(f"reload {k}", service=5, reload=True, skip_cost=0) for k in range(count)]
    places = np.array([0, 7, 11, -4, *[0] * count])
    return Instance(stops, abs(places[:, None] - places), capacity=10, **changes)


def orders_of(problem):
    return feasible_orders(Network.compile(problem, Limits()))


def test_identical_reloads_do_not_multiply_the_orders():
    problem = Problem(with_reloads(3), Options())
    searched, every = orders_of(problem.for_proofs()), orders_of(problem)
    assert 6 * len(searched) == len(every)
    assert {problem.in_order(order): cost for order, cost in every.items()} == searched
    required = np.isinf(problem.for_proofs().rules.visits.skip_cost[4:7])
    assert required.tolist() == [True, False, False]  # the goods fill the vehicle twice


def test_reloads_that_anything_tells_apart_are_no_twins():
    day, further = with_reloads(3), np.zeros((7, 7))
    further[1, 5] = 1
    slower = replace(day.stops[5], service=6)
    for instance in (
        replace(day, stops=[*day.stops[:5], slower, day.stops[6]]),
        replace(day, travel_time=day.travel_time.matrices[0] + further),
        replace(day, cost=further),
        replace(day, limits=[Limit(further, 0)]),
        replace(day, precedences=[("a", "reload 1")]),
    ):
        assert Problem(instance, Options()).twins == [[4, 6]]
        assert_solves(instance, {}, [{}])
    assert Problem(day, Options(reject=lambda tour: None)).twins == []


def test_an_order_that_is_given_keeps_its_reloads():
    tour = ["depot", "a", "reload 2", "b", "reload 0", "c", "depot"]
    assert tdtsp.schedule(with_reloads(3), tour).tour == tour
    assert tdtsp.solve(with_reloads(3), initial_tour=tour).cost == 44


@pytest.mark.parametrize("skip_cost", [3, 1e12])
def test_the_skip_costs_of_unchosen_alternatives_show_nowhere(skip_cost):
    stops = [Stop("depot"), *(Stop(name, skip_cost=skip_cost) for name in "abc")]
    instance = Instance(stops, np.full((4, 4), 10.1) + np.arange(4), one_of=[["a", "b", "c"]])
    seen = []
    result = tdtsp.solve(instance, progress=seen.append)
    assert result.cost == result.bound == pytest.approx(min(skip_cost, 21.2), abs=1e-12)
    assert all(0 <= report.bound <= result.cost + 1e-3 for report in seen)


ROADS = np.random.default_rng(4).uniform(1, 30, (6, 6)).round(2)


def six_stops(changes=None, **rules):
    stops = [Stop(name, **(changes or {}).get(name, {})) for name in "012345"]
    return Instance(stops, ROADS, **rules)


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize("skip_cost", [1e15, 1e30])
def test_a_huge_skip_cost_of_a_list_does_not_drown_the_route(skip_cost, labelling):
    lists = [["1", "2", "3"]]
    best = solve_quietly(six_stops(one_of=lists)).cost
    instance = six_stops({"1": {"skip_cost": skip_cost}}, one_of=lists)
    result = solve_quietly(instance, labelling=labelling)
    assert result.status == "optimal"
    assert result.cost == result.bound == pytest.approx(best)


def test_a_huge_skip_cost_of_a_list_is_paid_in_full(tmp_path):
    shut = {"windows": [(0, 0.5)], "skip_cost": 1e9}
    changes = {"1": shut, "2": shut, "3": {"skip_cost": 1e30}}
    instance = six_stops(changes, one_of=[["1", "2"], ["3", "4"]])
    best = 1e9 + min(
        ROADS[0, a] + ROADS[a, b] + ROADS[b, 0] for a, b in [(3, 5), (5, 3), (4, 5), (5, 4)]
    )
    for _ in range(2):
        result = solve_quietly(instance, checkpoint=tmp_path / "search.json")
        assert (result.status, result.skipped) == ("optimal", ["1"])
        assert result.cost == pytest.approx(best, abs=1e-3)
        assert max(result.stats.root_bound, *(bound for *_, bound in result.history)) < best + 1e-3
    assert tdtsp.schedule(instance, result.tour).cost == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(("unit", "huge"), [(1, 1e13), (1, 1e30), (1e-30, 1e30)])
def test_a_huge_negative_weight_loosens_only_the_tours_that_take_it(unit, huge):
    per_arc = np.full((6, 6), float(unit))
    tour = [int(name) for name in solve_quietly(six_stops()).tour]
    per_arc[tour[1], tour[3]] = -huge
    instance = six_stops(limits=[Limit(per_arc, 5 * unit)])
    assert_solves(instance, {}, [{}, {"labelling": False}])
    with using(FORCED["sharpening"]):
        assert_solves(instance, {}, [{}])


@pytest.mark.parametrize("field", ["load", "delivery", "pickup"])
def test_goods_that_never_fit_do_not_hide_the_others(field):
    changes = {name: {"delivery": 3, "skip_cost": 100} for name in "2345"}
    result = solve_quietly(six_stops(changes | {"1": {field: 1e30, "skip_cost": 5}}, capacity=7))
    assert len(result.skipped) == 3
    with pytest.raises(tdtsp.CheckError, match="above the capacity"):
        tdtsp.check(replace(result.instance, capacity=5), result)


def test_the_least_goods_that_doubles_hold_are_counted():
    changes = {name: {"delivery": 3e-320, "skip_cost": 100} for name in "12345"}
    assert len(solve_quietly(six_stops(changes, capacity=7e-320)).skipped) == 3


@pytest.mark.parametrize("threads", [1, 2])
def test_a_thousand_breaks_on_the_road_heed_the_time_limit(threads):
    breaks = [Break(k / 10, k / 10 + 0.08, 0.003, on_road=True) for k in range(1000)]
    started = time.monotonic()
    with using(replace(FORCED["narrow beams"], plain_labelling=True)):
        solve_quietly(six_stops(breaks=breaks), time_limit=0.3, threads=threads)
    assert time.monotonic() - started < 5


def test_many_breaks_on_the_road_do_not_hold_up_the_first_tour():
    breaks = [Break(k, 90, 0.2, on_road=True) for k in range(40)]
    assert solve_quietly(six_stops(breaks=breaks), gap=1, time_limit=10).stats.labels == 0


def test_keeping_clear_of_jumps_keeps_the_best_start():
    """The later it leaves, the better, as long as the break is over when b opens."""
    stops = [
        Stop("depot", windows=[(0, 220)], waiting_cost=0.999),
        Stop("a", windows=[(0, 100), (150, 160)]),
        Stop("b", windows=[(30.123, 100)], service=30),
    ]
    rest = Break(20, 25, 5, after_leaving=True)
    instance = Instance(stops, np.full((3, 3), 5), precedences=[("a", "b")], breaks=[rest])
    result = solve_quietly(instance, objective={"cost": 1, "duration": 1})
    assert result.cost == pytest.approx(15 + 60 + 0.999 * 5.123, abs=1e-7)


def test_a_limit_that_cannot_bind_costs_nothing():
    day = with_reloads(2, limits=[Limit(np.ones((6, 6)), most) for most in (6, 5)])
    assert [row.most for row in Problem(day, Options()).rules.rows.on_arcs] == [pytest.approx(5)]


def test_breaks_leave_room_for_each_other():
    breaks = [Break(0, 50, 10, on_road=True), Break(5, 40, 20, on_road=True)]
    pauses = Problem(with_reloads(2, breaks=breaks), Options()).rules.clock.breaks
    assert [pause[:2] for pause in pauses] == [(0, 30), (10, 40)]


def test_a_coarse_load_stays_in_its_range_along_every_order():
    filled = 0
    for case in tour_cases_of("parcels"):
        if (load := coarse_load(case.network, case.unit)) is not None:
            sums = [load.steps[list(order)].cumsum() for order in case.costs]
            assert all(own.min() >= 0 and own.max() <= load.fullest for own in sums), case
            filled += load.fullest < load.steps.clip(0).sum()
    assert filled
