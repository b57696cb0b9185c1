"""Any timed cut holds for every tour, so no multipliers on it may lose one."""

import math
import random

import numpy as np
import pytest

from tdtsp import Instance, Stop
from tdtsp.kernel import Limits
from tdtsp.kernel.labels import label
from tdtsp.kernel.rows import PERIODS, ROW, Periods, Rows, timed_cuts, timed_precedences
from tests.kernel.relaxations import (
    BUCKET_WIDTHS,
    Climb,
    any_cuts,
    assert_true,
    slacks,
    time_prices,
    trips_along,
)
from tests.support.medium_cases import medium_network, optimum
from tests.support.networks import SLACK, WIDE, cost_on, network_of
from tests.support.small_cases import assert_keeps


def any_climb(case, network, draw):
    """With any buckets and memories, and periods that fit the day, or the best tour, or neither."""
    first, length = Periods.of(network)
    brief = draw.choice([0.3, 0.5, 1]) * case.unit
    periods = draw.choice([None, Periods(first, brief), Periods(first + 9 * length, length / 2)])
    climb = Climb(network, case.unit * draw.choice(BUCKET_WIDTHS), 0, periods=periods)
    climb.remember(draw.randint(0, 6), draw)
    return climb


def trips_of(network, order, periods):
    departures = network.schedule(order).departures
    ready = network.underestimate(order[:-1], order[1:], departures[:-1], departures[:-1]).ready
    ready = np.where(np.isfinite(ready), ready, departures[1:])
    return trips_along(order, periods.at(departures[:-1]), periods.at(ready))


def add_cuts(climb, order, draw):
    """Any cuts. Only those that the order meets exactly get a price, so the bound stays sharp."""
    cuts = any_cuts(climb.network, draw, 24)
    are_tight = slacks(cuts, trips_of(climb.network, order, climb.periods)) == 0
    climb.add(cuts, are_tight * climb.scale * np.array(draw.choices([0, 0.1, 1, 5], k=cuts.size)))


def tampered(climb, order, draw):
    """Yield after each sweep: at any multipliers, and at those that an ascent finds."""
    add_cuts(climb, order, draw)
    visits = np.array([draw.uniform(-1, 3) for _ in range(climb.network.nodes)])
    yield climb.sweep(visits=climb.scale * visits, times=time_prices(climb.network, draw))
    climb.sweep(times=draw.choice([0, 1]) * climb.multipliers.times)
    climb.ascend(4)
    yield climb.highest
    add_cuts(climb, order, draw)
    yield climb.sweep()


def test_bounds_fixing_and_beams_stay_true_under_any_cuts(tour_cases):
    bitten = saved = 0
    for case in tour_cases:
        draw, network = case.draw(), case.network
        climb = any_climb(case, network, draw)
        for bound in tampered(climb, min(case.costs, key=case.costs.get), draw):
            assert bound <= case.best + case.slack, case
            cutoff = draw.choice(case.cutoffs()[:2])
            fixed = climb.relaxation.fixed(cutoff, Limits())
            assert_keeps(case, fixed, case.below(cutoff))
            for part, width in (network, 1), (fixed, 2), (fixed, WIDE), (network, WIDE):
                found = label(part, Limits(), width, cutoff, climb.relaxation)
                assert_true(case, found, cutoff, case.best)
            bitten += fixed.span < network.tightened(Limits(), cutoff=cutoff).span
            saved += found.labels < label(network, Limits(), WIDE, cutoff).labels
    assert bitten
    assert saved


def test_no_cuts_make_a_lone_order_dearer(tour_cases):
    """With no other walk to fall back on, the least overpricing shows."""
    sharp = 0
    for case in tour_cases:
        draw = case.draw()
        for order in draw.choices(list(case.costs), k=3):
            allowed, cost = np.eye(case.network.nodes, dtype=np.bool_), case.costs[order]
            allowed[order, order], allowed[order[:-1], order[1:]] = False, True
            network, cutoff = case.network.tightened(Limits(), allowed), cost + 3 * case.slack
            climb = any_climb(case, network, draw)
            for bound in tampered(climb, order, draw):
                assert bound <= cost + case.slack, (case, order)
                fixed = climb.relaxation.fixed(cutoff, Limits())
                assert cost_on(fixed, order) <= cost + case.slack, (case, order)
                found = label(network, Limits(), WIDE, cutoff, climb.relaxation)
                assert found.cost <= cost + case.slack, (case, order)
                sharp += bound > 0.999 * cost > 0 and climb.multipliers.rows.any()
    assert sharp


def any_walk(draw, nodes, middle, flow=1.0):
    """Its trips take any time, or none, and it waits now and then."""
    steps = draw.choices([0, 0, 1, 2, 5], k=2 * len(middle) + 2)
    periods = np.cumsum(steps).clip(0, PERIODS - 1)
    return trips_along([0, *middle, nodes - 1], periods[::2], periods[1::2], flow)


@pytest.mark.parametrize("seed", range(8))
def test_the_cuts_found_are_broken_by_the_trips_and_by_no_tour(seed):
    draw, network = random.Random(seed), medium_network("rush hours")
    nodes, inner = network.nodes, range(1, network.nodes - 1)
    circles = [draw.sample(inner, draw.randint(2, 4)) * 2 for _ in range(12)]
    middles = [[*a, *(k for k in b if k not in a)] for a, b in zip(circles[::2], circles[1::2])]  # noqa: B905
    trips = np.concatenate([any_walk(draw, nodes, middle, 1 / 6) for middle in middles])
    violation, each = draw.choice([0.01, 0.1]), draw.randint(1, 4)
    cuts = timed_cuts(network, Limits(), trips, violation, each)
    assert cuts.size
    assert (slacks(cuts, trips) < 1e-5 - violation).all()
    assert np.bincount(cuts.terms["witness"]).max() <= each
    assert cuts.heads[np.arange(cuts.size), cuts.terms["witness"]].all()
    assert not cuts.heads[:, [0, -1]].any()
    tours = [draw.sample(inner, draw.randint(0, len(inner))) for _ in range(100)]
    for tour in tours:
        assert (slacks(cuts, any_walk(draw, nodes, tour)) >= 0).all()
    mixed = np.concatenate([any_walk(draw, nodes, tour, 0.2) for tour in tours[:5]])
    assert not timed_cuts(network, Limits(), mixed, 0.001, 4).size


def test_timed_precedences_part_a_tour_from_its_reverse():
    stops, pairs = [Stop(name) for name in "sabcd"], [("a", "b"), ("c", "d")]
    network = network_of(Instance(stops, 1 - np.eye(5), precedences=pairs))
    periods = np.arange(6) * 10

    def mixed(*middles):
        walks = ([0, *middle, 5] for middle in middles)
        return np.concatenate([trips_along(w, periods[:-1], periods[1:], 0.5) for w in walks])

    trips = mixed([1, 2, 3, 4], [4, 3, 2, 1])
    rows = timed_precedences(network, trips, 0.1)
    assert rows.terms[["witness", "last"]].tolist() == [(2, 35), (4, 15)]
    assert slacks(rows, trips).tolist() == [-0.5, -0.5]
    assert not timed_precedences(network, mixed([1, 2, 3, 4], [3, 1, 4, 2]), 0.001).size


def test_cuts_that_an_ascent_finds_are_broken_by_its_trips_and_raise_its_bound():
    network = medium_network("rush hours")
    plain, cut = (Climb(network, network.short_trip.time, 0) for _ in range(2))
    plain.ascend(25)
    for _ in range(25):
        trips = cut.ascend(1).trips
        cuts = timed_cuts(network, Limits(), trips, 0.05, 2)
        assert (slacks(cuts, trips) < -0.049).all()
        cut.add(cuts)
    assert -math.inf < 1.02 * plain.highest < cut.sweep() <= optimum("rush hours") + SLACK


def test_a_cut_on_a_stop_that_has_been_ruled_out_prices_no_trip():
    """Such a stop is left with the time 0, which is before the service at the start ends."""
    stops = [Stop("s", [(0, 60)], 10), Stop("a", [(45, 45)]), Stop("b", skip_cost=1)]
    whole = network_of(Instance(stops, 5 * (1 - np.eye(3))), wait=False)
    allowed = whole.arcs.copy()
    allowed[[0, 1], 2] = False
    climb = Climb(whole.tightened(Limits(), allowed), 2, 0)
    before, heads = climb.sweep(), np.array([[False, False, True, False]])
    climb.add(Rows(np.array([(2, 60, 63, False, 0)], ROW), ~heads, heads), 100.0)
    assert climb.sweep() <= before + SLACK
