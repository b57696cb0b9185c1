"""The simulation against chances worked out by hand, and against the plan itself."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, Instance, Slices, Stop
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import ruled_case

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")

SPREAD, DAYS = 0.3, 40_000
THERE = [[0, 30], [0, 0]]  # The way back takes no time, so one trip holds all the chance.


def slower_than(minutes):
    """The chance that the trip of 30 takes longer."""
    return pytest.approx(1 - NormalDist(-(SPREAD**2) / 2, SPREAD).cdf(math.log(minutes / 30)), 0.04)


def driven(instance, **options):
    plan = tdtsp.solve(instance, objective="makespan", fixed_start=True, **options)
    return tdtsp.simulate(instance, plan, SPREAD, DAYS)


def test_a_closing_time():
    risk = driven(Instance([Stop("a"), Stop("b", [(0, 36)], 5)], THERE))
    assert risk.late == risk.late_at["b"] == slower_than(36)
    assert risk.late_at["a"] == 0
    assert risk.finish.mean() == pytest.approx(35, abs=0.15)  # Late, it is served all the same.
    assert np.log(risk.finish - 5).std() == pytest.approx(SPREAD, 0.02)
    assert (risk.finish > risk.finish_range[1]).mean() == pytest.approx(0.05, abs=1e-3)


def test_a_missed_window_waits_for_the_next():
    risk = driven(Instance([Stop("a"), Stop("b", [(25, 32), (40, 45)])], THERE))
    assert risk.late == slower_than(45)
    assert risk.finish.min() == 25
    assert not ((risk.finish > 32.001) & (risk.finish < 40)).any()


def test_the_return_and_the_shift():
    risk = driven(Instance([Stop("a", [(100, 150)]), Stop("b", service=5)], THERE, max_duration=40))
    assert risk.late_at["a"] == risk.broken["window"] == slower_than(45)
    assert risk.late == risk.broken["max_duration"] == slower_than(35)


def test_the_start_is_left_when_planned_and_not_when_best():
    instance = Instance([Stop("a"), Stop("b", [(100, 103)])], THERE)
    plan = tdtsp.solve(instance, objective="duration")
    assert tdtsp.simulate(instance, plan, SPREAD, DAYS).late == slower_than(33)


def test_a_planned_wait_is_kept_and_each_day_has_the_traffic_of_its_own_time():
    roads = Slices([0, 40, 50], [[[0, 30], [90, 0]], THERE, [[0, 30], [500, 0]]])
    risk = driven(Instance([Stop("a"), Stop("b")], roads))
    assert risk.finish.min() == 40
    assert (risk.finish > 100).mean() == slower_than(50)


def test_a_break_before_the_service():
    stops = [Stop("a"), Stop("b", [(45, 50)], 100)]
    risk = driven(Instance(stops, THERE, breaks=[Break(33, 42, 12)]))
    assert risk.finish.min() == 145
    assert risk.late == risk.late_at["b"] == slower_than(38)
    assert risk.broken["break"] == slower_than(42)


@pytest.mark.parametrize("back", [0, 1e-3], ids=["after the finish", "after the service"])
def test_a_break_after_the_work(back):
    stops, rest = [Stop("a"), Stop("b", service=10)], Break(40, 48, 20)
    instance = Instance(stops, THERE, end="a" if back else None, breaks=[rest])
    if back:
        instance = replace(instance, travel_time=Slices([0, 60], [[[0, 30], [99, 0]], THERE]))
    risk = driven(instance)
    assert risk.late == risk.broken["break"] == slower_than(38)
    assert risk.finish.min() == 60 if back else risk.finish.mean() == pytest.approx(40, 0.01)


@pytest.mark.parametrize("reopens", [True, False])
@pytest.mark.parametrize("role", ["travel_time", "cost"])
def test_a_road_that_has_closed(role, reopens):
    shut = [[0, 30], [None, 0]]
    roads = Slices([0, 35, 900], [THERE, shut, THERE if reopens else shut])
    risk = driven(Instance([Stop("a"), Stop("b")], **{"travel_time": THERE, role: roads}))
    assert risk.late == (risk.finish == (900 if reopens else math.inf)).mean() == slower_than(35)
    assert "a road is closed" in str(risk)


def test_without_a_spread_every_plan_is_driven_as_planned():
    seen = set()
    for seed in range(60):
        plain = random_instance(seed, size=5), random_options(seed, grid=False)
        instance, options = ruled_case(seed, grid=False, size=5) if seed % 3 else plain
        plan = tdtsp.solve(instance, threads=1, **options)
        if plan.tour:
            risk, last = tdtsp.simulate(instance, plan.to_dict(), spread=0), plan.schedule[-1]
            assert (risk.late, risk.late_at) == (0, dict.fromkeys(plan.tour, 0)), seed
            finish = last.arrive if last.end is None else last.end
            assert risk.finish.tolist() == pytest.approx([finish]), seed
            seen.add(type(instance.travel_time).__name__)
            seen |= {rule for rule in ("breaks", "skipped") if getattr(plan, rule)}
            seen |= {rule for rule in ("capacity", "max_duration") if getattr(instance, rule)}
    assert len(seen) == 8


@pytest.fixture(scope="module")
def plan():
    stops = [Stop("a"), Stop("b", [(0, 12)], load=2), Stop("c", load=-2)]
    return tdtsp.solve(Instance(stops, np.full((3, 3), 10), spread="20%"))


def test_the_seed_and_the_instances_spread(plan):
    first, again, other = (tdtsp.simulate(plan.instance, plan, seed=seed) for seed in (0, 0, 1))
    assert first.finish.tolist() == again.finish.tolist() != other.finish.tolist()
    assert (first.spread, len(first.finish)) == (0.2, 1000)
    with pytest.warns(UserWarning, match="no spread"):
        assert tdtsp.simulate(replace(plan.instance, spread=None), plan).finish.tolist() == [30]


@pytest.mark.parametrize(
    ("change", "rule"),
    [({"capacity": 1}, "capacity"), ({"precedences": [("c", "b")]}, "precedence")],
)
def test_an_order_that_another_instance_forbids(plan, change, rule):
    risk = tdtsp.simulate(replace(plan.instance, **change), plan)
    assert risk.late == risk.broken[rule] == 1


@pytest.mark.parametrize(
    ("change", "keywords", "words"),
    [
        ({}, {"spread": 20}, "For 20%, give 0.2"),
        ({}, {"spread": -1}, "negative"),
        ({}, {"days": 0}, "days is 0"),
        ({}, {"plan": tdtsp.Result("infeasible")}, "no tour to simulate"),
        ({"breaks": [Break(1, 2, 3)]}, {}, "same breaks"),
        ({"stops": [Stop("a"), Stop("b"), Stop("d")]}, {}, "'c', which is unknown"),
    ],
)
def test_refusals(plan, change, keywords, words):
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.simulate(replace(plan.instance, **change), **{"plan": plan} | keywords)
