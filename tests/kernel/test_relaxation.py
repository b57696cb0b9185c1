import math

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tdtsp.kernel.relaxation import PERIODS, Relaxation
from tests.kernel.relaxations import BUCKET_WIDTHS, SWEEPS, bucket_width, lineage, time_prices
from tests.support.networks import SLACK, arcs_of, network_of
from tests.support.small_cases import assert_keeps


def test_no_bound_passes_the_optimum_at_any_resolution(open_cases):
    tight = loose = 0
    for case in open_cases:
        for memory, wanted in enumerate(case.draw().sample(BUCKET_WIDTHS, 7)):
            width = bucket_width(case.network, case.unit * wanted)
            bound = Relaxation(case.network, Limits(), width, memory).ascend(20, math.inf).bound
            assert bound <= case.best + SLACK, (case, width, memory)
            tight += bound > 0.999 * case.best > 0
            loose += bound < 0.99 * case.best
    assert tight
    assert loose


def test_no_bound_passes_the_optimum_with_rows_and_parents(open_cases):
    raised = 0
    for case in open_cases:
        bounds = [bound for _, bound in lineage(case, 5)]
        assert max(bounds) <= case.best + SLACK, case
        raised += max(bounds) > bounds[0]
    assert raised


def test_the_average_walk_leads_from_the_source_to_the_sink_over_arcs(open_cases):
    for case in (case for case in open_cases if case.costs):
        for cutoff in case.cutoffs():
            network = case.compiled.tightened(Limits(), cutoff=cutoff)
            relaxation = Relaxation(network, Limits(), bucket_width(network, case.unit), 3)
            flow = relaxation.ascend(SWEEPS, math.inf).flow
            surplus = flow.sum(axis=1) - flow.sum(axis=0)
            assert surplus == pytest.approx([1, *[0] * (network.nodes - 2), -1], abs=1e-9), case
            assert not flow[~arcs_of(network)].any(), case


def test_fixing_keeps_every_order_below_the_cutoff_at_its_cost(open_cases):
    bitten = 0
    for case in open_cases:
        for relaxation, bound in lineage(case):
            for cutoff in case.cutoffs()[:2] if bound < math.inf else []:
                fixed = relaxation.fixed(cutoff)
                assert_keeps(case, fixed, case.below(cutoff))
                plain = case.network.tightened(Limits(), cutoff=cutoff)
                bitten += fixed is not None and arcs_of(fixed).sum() < arcs_of(plain).sum()
    assert bitten


def test_fixing_again_and_again_keeps_the_best_orders(open_cases):
    bitten = 0
    for case in (case for case in open_cases if case.costs):
        network, relaxation, cutoff = case.network, None, case.cutoffs()[0]
        for memory, wanted in enumerate([4, 2, 1, 0.5]):
            width = bucket_width(network, case.unit * wanted)
            relaxation = Relaxation(network, Limits(), width, memory, relaxation)
            assert relaxation.ascend(SWEEPS, cutoff).bound <= case.best + SLACK, case
            network = relaxation.fixed(cutoff)
            assert_keeps(case, network, case.below(cutoff))
            bitten += memory > 0 and network.span < relaxation.network.span
    assert bitten


def test_vector_and_portable_sweeps_give_the_same_bits(open_cases):
    for memory, case in enumerate(open_cases):
        resolution = case.network, Limits(), bucket_width(case.network, case.unit), memory % 7
        vector, portable = Relaxation(*resolution), Relaxation(*resolution, portable=True)
        if not vector.vectorised:
            pytest.skip("needs AVX2")
        assert not portable.vectorised
        first, second = vector.ascend(SWEEPS, math.inf), portable.ascend(SWEEPS, math.inf)
        assert first.bound == second.bound, case
        assert np.array_equal(first.flow, second.flow), case


def test_no_prices_of_time_lift_a_bound_past_the_optimum_and_some_raise_it(open_cases):
    """Each guess starts from ascended prices of visits, under which a bound is nearly tight."""
    raised = 0
    for case in open_cases:
        draw, nodes = case.draw(), case.network.nodes
        for wanted in draw.sample(BUCKET_WIDTHS, 4):
            width = bucket_width(case.network, case.unit * wanted)
            relaxation = Relaxation(case.network, Limits(), width, 6)
            bounds = [relaxation.ascend(30, math.inf).bound]
            guess = relaxation.multipliers
            for prices in [0] * PERIODS, time_prices(draw), time_prices(draw):
                guess[nodes:] = prices
                relaxation.multipliers = guess
                bounds.append(relaxation.ascend(1, math.inf).bound)
            assert max(bounds) <= case.best + SLACK, (case, width)
            raised += bounds[0] > bounds[1] + SLACK
    assert raised


@pytest.mark.parametrize("options", [{"objective": "duration"}, {"wait": False}], ids=str)
def test_a_graph_with_a_core_has_the_same_true_values_on_any_threads(options):
    day = tdtsp.generate(36, periods=4, kind="plain")
    network, tour = network_of(day, **options), tdtsp.solve(day, **options, gap=1, threads=1)
    width = network.short_trip.time
    relaxations = [Relaxation(network, Limits(threads=count), width, 3) for count in (1, 3)]
    bounds = [relaxation.ascend(30, math.inf).bound for relaxation in relaxations]
    assert 0.6 * tour.cost < bounds[0] == bounds[1] < tour.cost
    # Remembering nothing more, a child has the same graph, and it has yet to choose a core.
    child = Relaxation(network, Limits(), width, 3, relaxations[0])
    assert child.ascend(1, math.inf).bound == bounds[0]


def test_the_ascent_goes_on_where_walks_circle_a_cheap_pair_all_day():
    """The first walks visit two stops hundreds of times, so their gradients are huge."""
    places = np.random.default_rng(1).uniform(0, 100, (20, 2))
    places[2] = places[1] + 0.2
    minutes = np.linalg.norm(places[:, None] - places, axis=2)
    instance = tdtsp.Instance([tdtsp.Stop(str(k), [(0, 500)]) for k in range(20)], minutes)
    best = tdtsp.solve(instance).cost
    bound = Relaxation(network_of(instance), Limits(), 0.2, 0).ascend(200, best).bound
    assert 0.78 * best < bound <= best
