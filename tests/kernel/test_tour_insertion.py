"""The tour search alone, where stops go back in pairs, in chains, or into one of two windows."""

from itertools import pairwise

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.tours import Tours
from tdtsp.problem import Options
from tests.support import exhaustive
from tests.support.networks import SLACK, best_of, network_of


def distances(draw, stops, side):
    places = side * draw.random((stops, 2))
    return np.rint(np.hypot(*(places[:, None] - places).T))


def parcels(seed, count, optional):
    """Each odd stop's load is left at the next. Two large ones do not fit in together."""
    draw, stops = np.random.default_rng(seed), [tdtsp.Stop("0")]
    for _ in range(count):
        size, is_optional = int(draw.integers(1, 4)), optional and draw.random() < 0.7
        for load in size, -size:
            skip_cost = int(draw.integers(1, 12)) if is_optional else None
            stops.append(tdtsp.Stop(str(len(stops)), load=load, skip_cost=skip_cost))
    pairs = [(str(k), str(k + 1)) for k in range(1, len(stops), 2)]
    return tdtsp.Instance(stops, distances(draw, len(stops), 20), precedences=pairs, capacity=4)


def searched(instance, work, seed):
    """The tour search's cost, which its order must have when the checker replays it."""
    problem = Problem(instance, Options())
    tours = Tours(problem, Limits(), seed)
    tours.run(work)
    result = tdtsp.schedule(instance, problem.tour(tours.best))
    tdtsp.check(instance, result)
    assert (result.status, result.cost) == ("feasible", pytest.approx(tours.cost))
    return tours.cost


@pytest.mark.parametrize("optional", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_three_parcels_are_carried_as_well_as_by_exhaustive_search(seed, optional):
    instance = parcels(seed, 3, optional)
    assert searched(instance, 0.005, seed) == pytest.approx(exhaustive.best_cost(instance))


@pytest.mark.parametrize("optional", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_eight_parcels_are_carried_as_well_as_by_labelling(seed, optional):
    instance = parcels(seed, 8, optional)
    assert searched(instance, 0.04, seed) == pytest.approx(best_of(network_of(instance)))


def test_chains_of_precedences_survive_the_crossing_of_orders():
    names = [str(k) for k in range(20)]
    for seed in range(5):
        draw = np.random.default_rng(seed)
        minutes, chained = distances(draw, 20, 100), draw.permutation(names[1:]).tolist()
        links = [link for k in range(0, 16, 4) for link in pairwise(chained[k : k + 4])]
        problem = Problem(
            tdtsp.Instance(map(tdtsp.Stop, names), minutes, precedences=links), Options()
        )
        tours = Tours(problem, Limits(), seed)
        tours.run(0.05)
        tour = problem.tour(tours.best)
        assert all(tour.index(first) < tour.index(second) for first, second in links), seed


def two_windows(seed):
    draw, stops = np.random.default_rng(seed), [tdtsp.Stop("0", [(0, 2000)])]
    for name in map(str, range(1, 14)):
        times = np.cumsum(draw.integers([0, 5, 100, 199], [200, 60, 300, 200])).reshape(2, 2)
        prices = {"waiting_cost": draw.choice([0, 0.5, 2]), "early_cost": draw.choice([0, 1.0])}
        stops.append(tdtsp.Stop(name, times.tolist(), **prices))
    return tdtsp.Instance(stops, distances(draw, 14, 30))


def test_the_timing_of_the_best_order_can_be_driven_where_windows_have_gaps():
    for seed in range(30):
        problem = Problem(two_windows(seed), Options(objective="duration"))
        tours = Tours(problem, Limits(), seed)
        tours.run(0.002)
        order, times = tours.best, tours.timing.departures
        network = Network.compile(problem, Limits(), only=order)
        trips = network.underestimate(order[:-1], order[1:], times[:-1], times[:-1])
        assert (trips.ready <= times[1:] + SLACK).all(), seed
