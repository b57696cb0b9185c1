"""The oracle is only of use if it is right."""

import itertools
from contextlib import suppress

import pytest

from tdtsp.problem import Break, InputError, Instance, Slices, Stop
from tests.support.cases import EXPECTED, EXPECTED_WITH_RULES, case_id, load_case
from tests.support.exhaustive import best_cost, is_exact, order_cost
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import RULES, ruled_case


@pytest.mark.parametrize("row", EXPECTED + EXPECTED_WITH_RULES, ids=case_id)
def test_gives_the_known_answers(row):
    cost = best_cost(load_case(row["file"]), **row["options"])
    assert cost == (None if row["cost"] is None else pytest.approx(row["cost"], abs=1e-4))


@pytest.mark.parametrize("seed", range(25))
def test_merging_orders_equals_trying_each(seed):
    instance, options = random_instance(seed, size=4), random_options(seed)
    others = [stop.name for stop in instance.stops if stop.name != instance.start]
    costs = [
        order_cost(instance, [instance.start, *order], **options)
        for order in itertools.permutations(others)
        if instance.end in (None, instance.start, order[-1])
    ]
    least = min((cost for cost in costs if cost is not None), default=None)
    assert best_cost(instance, **options) == pytest.approx(least)
    assert best_cost(instance, **options, reject=lambda tour: None) == pytest.approx(least)


def test_leaves_just_before_a_jump():
    instance = Instance(
        [Stop("yard", [(0, 100)]), Stop("a", [(50, 60)])],
        Slices([0, 10], [[[0, 5], [5, 0]], [[0, None], [5, 0]]]),
    )
    assert is_exact(instance)
    assert best_cost(instance, objective="duration") == pytest.approx(45 + 1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_merging_orders_equals_trying_each_subset_under_the_rules(seed):
    instance, options = ruled_case(seed, size=4, integer=True)
    costs = []
    for count in range(4):
        others = [stop.name for stop in instance.stops if stop.name != instance.start]
        for order in itertools.permutations(others, count):
            with suppress(InputError):
                costs.append(order_cost(instance, [instance.start, *order], **options))
    least = min((cost for cost in costs if cost is not None), default=None)
    assert best_cost(instance, **options) == pytest.approx(least)


@pytest.mark.parametrize(
    ("rest", "finish"),
    [
        (Break(-9, -5, 5), 30),  # before the start
        (Break(30, 30, 5), 30),  # after the finish
        (Break(12, 12, 8), 30),  # while the stop is shut
        (Break(15, 20, 10), 40),  # the instant of service parts the idling from the waiting
        (Break(-2, -1, 5), None),
        (Break(15, 19, 10), 45),  # at the start, for want of a long enough stretch at the stop
    ],
)
def test_a_break_lies_within_one_stretch(rest, finish):
    instance = Instance([Stop("yard"), Stop("a", [(20, 99)])], [[10] * 2] * 2, breaks=[rest])
    assert best_cost(instance, objective="makespan") == finish


@pytest.mark.parametrize(("longest", "cost"), [(40, 0), (25, 5), (20, 10), (19, None)])
def test_the_shift_ties_the_first_departure_to_the_finish(longest, cost):
    stops = [Stop("yard", waiting_cost=1), Stop("a", [(20, 99)])]
    instance = Instance(stops, [[10] * 2] * 2, [[0] * 2] * 2, max_duration=longest)
    assert best_cost(instance) == cost


@pytest.mark.parametrize("rule", RULES)
def test_each_random_rule_often_binds_and_leaves_a_tour(rule):
    changed = 0
    for seed in range(30):
        instance, options = ruled_case(seed, [rule], size=4, integer=True)
        cost = best_cost(instance, **options)
        plain = best_cost(random_instance(seed, size=4, integer=True), **options)
        changed += cost is not None and cost != pytest.approx(plain)
    assert changed >= 3
