import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tdtsp.walks import Ascent, Clues
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK, best_of, network_of
from tests.support.ruled_cases import DRAWS


def settle(ascent, best):
    for _ in range(1000):
        ascent.step(1.02 * best, Limits())
        assert ascent.bound <= best + SLACK
        if ascent.is_settled:
            return ascent
    pytest.fail("it never settles")


@cache
def settled(name):
    best = optimum(name)
    return settle(Ascent(medium_network(name), Clues(), 1.02 * best, Limits()), best)


@pytest.mark.parametrize("name", MEDIUM)
def test_it_settles_near_the_optimum_and_its_hint_gives_the_bound_back(name):
    ascent = settled(name)
    assert ascent.bound > 0.85 * optimum(name)
    heir = Ascent(ascent.network, ascent.hint, 1.02 * optimum(name), Limits())
    assert heir.bound == pytest.approx(ascent.value, rel=1e-5)


@pytest.mark.parametrize("name", MEDIUM)
def test_a_hint_suits_any_part_of_its_network(name):
    network, hint = medium_network(name), settled(name).hint
    allowed = np.random.default_rng(1).random(network.arcs.shape) < 0.9
    part = network.tightened(Limits(), allowed, 1.2 * optimum(name))
    best = best_of(part)
    ascent = Ascent(part, hint, 1.02 * best, Limits())
    for _ in range(3):
        ascent.step(1.02 * best, Limits())
    assert 0.8 * optimum(name) < ascent.bound <= best + SLACK


def test_a_hint_takes_new_periods_for_a_much_shorter_day():
    network, hint = medium_network("rush hours"), settled("rush hours").hint
    long = replace(hint, periods=hint.periods._replace(length=4 * hint.periods.length))
    fitted = long.fitted_to(network)
    assert fitted.periods == hint.periods
    assert 0 < fitted.rows.size == len(fitted.multipliers.rows) == len(fitted.idle)
    assert Ascent(network, fitted, math.inf, Limits()).bound <= optimum("rush hours") + SLACK


@pytest.mark.parametrize("name", ["rush hours", "grid"])
def test_sharpening_comes_to_an_end_and_keeps_to_the_lattice(name):
    network, best = medium_network(name), optimum(name)
    ascent = Ascent(network, settled(name).hint, 1.02 * best, Limits())
    for trials in range(40):  # noqa: B007
        finer = settle(ascent, best).sharpen(1.02 * best, 0.0, Limits(), 1.0)
        if finer is not None:
            assert finer.bucket_width < ascent.hint.bucket_width
            assert not network.time_quantum or finer.bucket_width % network.time_quantum == 0
            ascent = Ascent(network, finer, 1.02 * best, Limits())
        elif ascent.is_settled:
            break
    assert 0 < trials < 39
    assert ascent.bound >= 0.999 * settled(name).bound


def test_buckets_get_no_finer_without_room():
    best = optimum("rush hours")
    ascent = Ascent(medium_network("rush hours"), settled("rush hours").hint, best, Limits())
    assert ascent.sharpen(1.1 * best, 0.0, Limits(memory=0), 1.0) is None


def test_it_goes_on_where_walks_circle_a_cheap_pair_all_day():
    """The first walks may visit two stops hundreds of times, so their gradients are huge."""
    places = np.random.default_rng(1).uniform(0, 100, (20, 2))
    places[2] = places[1] + 0.2
    minutes = np.linalg.norm(places[:, None] - places, axis=2)
    instance = tdtsp.Instance([tdtsp.Stop(str(k), [(0, 500)]) for k in range(20)], minutes)
    best = tdtsp.solve(instance).cost
    assert settle(Ascent(network_of(instance), Clues(), best, Limits()), best).bound > 0.78 * best


@pytest.mark.parametrize(("family", "seed"), [("ruled", 192), ("rising", 64), ("rising", 71)])
def test_trips_of_no_time_do_not_make_the_first_graph_huge(family, seed):
    network = DRAWS[family](seed).network
    assert network.short_trip.time < network.tolerance
    assert Ascent(network, Clues(), math.inf, Limits()).relaxation.facts.bytes < 5 << 20


def test_threads_change_no_step():
    network = network_of(tdtsp.generate(50, kind="driving"), objective="travel_time")

    def steps(limits):
        ascent = Ascent(network, Clues(), math.inf, limits)
        for _ in range(20):
            ascent.step(math.inf, limits)
        assert ascent.hint.rows.are_timed.any()
        return ascent.bound, ascent.work, ascent.hint.multipliers.flat.tolist()

    assert steps(Limits(threads=1)) == steps(Limits(threads=3))
