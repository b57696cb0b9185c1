"""A limit means the same whatever the range of its weights."""

import math

import numpy as np
import pytest

from tdtsp import Instance, Limit, Stop
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.relaxation import Multipliers, Relaxation
from tdtsp.problem import Options
from tdtsp.walks.guesses import Clues, first_hints
from tests.support.exhaustive import best_cost
from tests.support.judge import assert_right, solve_quietly
from tests.support.unaided import FORCED, using

ROADS = np.random.default_rng(4).uniform(1, 30, (5, 5)).round(2)


def limited(*limits):
    return Instance(map(Stop, "abcde"), ROADS, limits=limits)


def with_one_weight(weight, unit=1):
    """It allows one trip of the best tour, and has the weight on a shortcut of that."""
    tour = ["abcde".index(name) for name in solve_quietly(limited()).tour]
    per_arc = np.zeros((5, 5))
    per_arc[tour[:-1], tour[1:]] = unit
    per_arc[tour[1], tour[3]] = weight
    return Limit(per_arc, unit)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("unit", [1, 1e-30, 1e-305])
def test_a_weight_that_decides_alone_leaves_the_others_their_meaning(unit, sign):
    best = best_cost(limited(with_one_weight(sign * 100)))
    assert best > best_cost(limited())
    limit = with_one_weight(sign * 1e30, unit)
    instance = limited(limit)
    assert_right(instance, solve_quietly(instance), best)
    assert solve_quietly(limited(), lazy=lambda _: [limit]).cost == pytest.approx(best)
    with using(FORCED["with the model"]):
        assert_right(instance, solve_quietly(instance), best)


@pytest.mark.parametrize("unit", [1, 1e-305])
def test_a_trip_that_must_be_made_is_not_lost_among_huge_weights(unit):
    def must_go_from_b_to_c(unit, ban):
        per_arc = ban * np.roll(np.eye(5), 2, axis=1)
        per_arc[1, 2] = -unit
        return limited(Limit(per_arc, -unit))

    instance = must_go_from_b_to_c(unit, 1e30)
    assert_right(instance, solve_quietly(instance), best_cost(must_go_from_b_to_c(1, 100)))


@pytest.mark.parametrize("multiplier", [1e30, 1e100, 1e300])
def test_no_multiplier_overflows_into_a_bound_on_a_limit_that_tours_keep(multiplier):
    instance, limits = limited(with_one_weight(1e30)), Limits()
    network = Network.compile(Problem(instance, Options()), limits).tightened(limits)
    hint = next(first_hints(network, Clues()))
    relaxation = Relaxation(network, limits, hint.bucket_width, hint.periods, hint.memories)
    multipliers = Multipliers.zero(network)._replace(rules=np.array([0.0, multiplier]))
    bound, _ = relaxation.sweep(multipliers, limits, 1.0)
    assert -math.inf < bound <= best_cost(instance)
