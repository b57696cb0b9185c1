"""The simulation under breaks on the road or after leaving, deliveries, lists and limits."""

from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, Instance, Limit, Stop
from tests.risk.test_simulation import DAYS, SPREAD, THERE, slower_than
from tests.support.by_hand import dictated
from tests.support.judge import solve_quietly
from tests.support.more_rules import with_more_rules
from tests.support.random_instances import random_instance, random_options


def driven(rest, place, waits=None):
    instance = Instance([Stop("a"), Stop("b", [(0, 150)])], THERE, breaks=[rest])
    return tdtsp.simulate(instance, dictated(instance, "aba", waits, [place]), SPREAD, DAYS)


def test_a_break_on_the_road_delays_the_arrival_and_a_quick_trip_waits_for_it():
    risk = driven(Break(25, 26, 114, on_road=True), (1, "road"))
    assert risk.broken == {"window": slower_than(36)}
    assert risk.finish.min() == 25 + 114


def test_a_break_on_the_road_is_late_if_its_trip_begins_too_late():
    risk = driven(Break(0, 36, 5, on_road=True), (2, "road"))
    assert risk.broken == {"break": slower_than(36)}


def test_a_break_after_leaving_counts_from_the_planned_departure():
    risk = driven(Break(28, 36, 5, after_leaving=True), (1, "after"), {0: 20, 1: 5})
    assert risk.broken == {"break": slower_than(36)}


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("zones", {"zones": [["a", "c"]]}),
        ("one_of", {"one_of": [["a", "c"]]}),
        ("all_or_none", {"all_or_none": [["a", "d"]]}),
        ("limits", {"limits": [Limit(np.ones((5, 5)), 3)]}),
        ("capacity", {"capacity": 3}),
    ],
)
def test_a_plan_for_another_day_breaks_a_rule_on_every_day(rule, changes):
    stops = [Stop("y"), Stop("a", delivery=3), Stop("b", reload=True), Stop("c", delivery=4)]
    day = Instance([*stops, Stop("d", delivery=9, skip_cost=1)], np.ones((5, 5)), capacity=4)
    plan = dictated(day, "yabcy")
    assert tdtsp.simulate(day, plan, 0).late == 0
    risk = tdtsp.simulate(replace(day, **changes), plan, 0)
    assert risk.broken == {rule: 1}
    assert "every rule is kept" not in str(risk)


def test_without_a_spread_every_plan_is_driven_as_planned():
    on_the_road = 0
    for seed in range(40):
        rules = [["on road"], ["on road", "after leaving"], ["after leaving"], None][seed % 4]
        plain = random_instance(seed, size=3, integer=True)
        instance, options = with_more_rules(plain, random_options(seed), seed, rules)
        plan = solve_quietly(instance, **options | {"time_step": None})
        if plan.tour:
            risk, last = tdtsp.simulate(instance, plan, 0), plan.schedule[-1]
            assert risk.late == 0, seed
            assert risk.finish[0] == pytest.approx(last.arrive if last.end is None else last.end)
            on_the_road += any(rest.on_road for rest in plan.breaks)
    assert on_the_road > 3
