"""The oracle is only of use if it is right."""

import itertools

import pytest

from tdtsp.problem import Instance, Slices, Stop
from tests.support.cases import EXPECTED, case_id, load_case
from tests.support.exhaustive import best_cost, is_exact, order_cost
from tests.support.random_instances import random_instance, random_options


@pytest.mark.parametrize("row", EXPECTED, ids=case_id)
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
