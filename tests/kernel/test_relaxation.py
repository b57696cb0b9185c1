import math

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tdtsp.kernel.rows import flow_of
from tdtsp.walks.guesses import Clues, first_hints
from tests.kernel.relaxations import BUCKET_WIDTHS, STEPS, Climb, lineage, time_prices
from tests.support.networks import SLACK, arcs_of, network_of
from tests.support.small_cases import assert_keeps


def test_no_bound_passes_the_optimum_at_any_resolution(open_cases):
    tight = loose = 0
    for case in open_cases:
        for memory, wanted in enumerate(case.draw().sample(BUCKET_WIDTHS, 7)):
            climb = Climb(case.network, case.unit * wanted, memory)
            climb.ascend(STEPS)
            assert climb.highest <= case.best + SLACK, (case, wanted, memory)
            tight += climb.highest > 0.999 * case.best > 0
            loose += climb.highest < 0.99 * case.best
    assert tight
    assert loose


def test_no_bound_passes_the_optimum_with_rows_and_inherited_multipliers(open_cases):
    raised = 0
    for case in open_cases:
        bounds = [bound for _, bound in lineage(case, 5)]
        assert max(bounds) <= case.best + SLACK, case
        raised += max(bounds) > bounds[0]
    assert raised


def test_the_average_walk_leads_from_the_source_to_the_sink_over_arcs(open_cases):
    # Where all is free, the ties overfill the core, which may then hold no whole walk.
    for case in (case for case in open_cases if 0 < case.best < math.inf):
        for cutoff in case.cutoffs():
            network = case.compiled.tightened(Limits(), cutoff=cutoff)
            trips = Climb(network, case.unit, 3).ascend(3).trips
            flow = flow_of(trips, network.nodes)
            surplus = flow.sum(axis=1) - flow.sum(axis=0)
            # Shares are in single precision, and the faintest trips are left out.
            assert surplus == pytest.approx([1, *[0] * (network.nodes - 2), -1], abs=1e-3), case
            assert not flow[~arcs_of(network)].any(), case
            assert (trips["leaves"] <= trips["arrives"]).all(), case


def test_fixing_keeps_every_order_below_the_cutoff_at_its_cost(open_cases):
    bitten = 0
    for case in open_cases:
        for relaxation, bound in lineage(case):
            for cutoff in case.cutoffs()[:2] if bound < math.inf else []:
                fixed = relaxation.fixed(cutoff, Limits())
                assert_keeps(case, fixed, case.below(cutoff))
                plain = case.network.tightened(Limits(), cutoff=cutoff)
                bitten += fixed is not None and arcs_of(fixed).sum() < arcs_of(plain).sum()
    assert bitten


def test_fixing_again_and_again_keeps_the_best_orders(tour_cases):
    bitten = 0
    for case in tour_cases:
        network, cutoff, parent = case.network, case.cutoffs()[0], None
        for memory, wanted in enumerate([4, 2, 1, 0.5]):
            climb = Climb(network, case.unit * wanted, memory)
            if parent is not None:
                climb.add(parent.rows)
                climb.multipliers = parent.multipliers
            climb.ascend(3, cuts=True)
            assert climb.highest <= case.best + case.slack, case
            network, parent = climb.relaxation.fixed(cutoff, Limits()), climb
            assert_keeps(case, network, case.below(cutoff))
            bitten += memory > 0 and network.span < climb.network.span
    assert bitten


def test_vector_and_portable_sweeps_give_the_same_bits(open_cases):
    for memory, case in enumerate(open_cases):
        resolution = case.network, case.unit, memory % 7
        vector, portable = Climb(*resolution), Climb(*resolution, portable=True)
        if not vector.relaxation.facts.vectorised:
            pytest.skip("needs AVX2")
        assert not portable.relaxation.facts.vectorised
        first, second = vector.ascend(3, cuts=True), portable.ascend(3, cuts=True)
        assert vector.bound == portable.bound, case
        assert np.array_equal(first.trips, second.trips), case


def test_no_prices_of_time_lift_a_bound_past_the_optimum_and_some_raise_it(open_cases):
    """Each guess starts from ascended prices of visits, under which a bound is nearly tight."""
    raised = 0
    for case in open_cases:
        draw, network = case.draw(), case.network
        for wanted in draw.sample(BUCKET_WIDTHS, 4):
            climb = Climb(network, case.unit * wanted, 6)
            climb.ascend(STEPS)
            guesses = 0 * climb.multipliers.times, *(time_prices(network, draw) for _ in range(2))
            bounds = [climb.bound, *(climb.sweep(times=prices) for prices in guesses)]
            assert max(bounds) <= case.best + SLACK, (case, wanted)
            raised += bounds[0] > bounds[1] + SLACK
    assert raised


@pytest.mark.parametrize("options", [{"objective": "duration"}, {"wait": False}], ids=str)
def test_a_large_graph_has_the_same_true_values_on_any_threads(options):
    day = tdtsp.generate(36, periods=4, kind="plain")
    network, tour = network_of(day, **options), tdtsp.solve(day, **options, gap=1, threads=1)
    climbs = [Climb(network, network.short_trip.time, 3, Limits(threads=n)) for n in (1, 3)]
    for climb in climbs:
        climb.multipliers = [*first_hints(network, Clues())][-1].multipliers
        climb.ascend(12, cuts=True)
    assert 0.5 * tour.cost < climbs[0].highest == climbs[1].highest < tour.cost
    assert climbs[0].bound == climbs[1].bound
    assert np.array_equal(climbs[0].multipliers.flat, climbs[1].multipliers.flat)


def test_an_estimate_is_no_bound_and_leaves_none_behind():
    climb = Climb(network_of(tdtsp.generate(12, periods=4, kind="plain")), 5, 3)
    climb.ascend(STEPS)
    relaxation, multipliers = climb.relaxation, climb.multipliers
    bound, _ = relaxation.sweep(multipliers, Limits(), 0.01 * climb.scale)
    assert relaxation.facts.near_edges < relaxation.facts.edges / 2
    assert relaxation.estimate(multipliers, Limits())[0] == bound == climb.bound
    moved = multipliers._replace(visits=multipliers.visits[::-1])
    estimate, _ = relaxation.estimate(moved, Limits())
    assert not relaxation.gives_bounds
    assert relaxation.sweep(moved, Limits())[0] < estimate
    assert relaxation.sweep(multipliers, Limits())[0] == bound
