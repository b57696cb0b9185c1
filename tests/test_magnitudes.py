"""The size of the numbers changes nothing: a shifted clock, another unit, huge stand-in values."""

from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Arc, Arcs, Factors, InputError, Instance, Slices, Speeds, Stop
from tests.support.crowded_instances import crowded_instance
from tests.support.exhaustive import TOLERANCE
from tests.support.judge import solve_quietly
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import retimed

ROADS = np.array([[0, 3.5, 4.25], [3.5, 0, 1.75], [4.25, 2.5, 0]])
STOPS = [Stop("yard"), Stop("a", [(0, 6.75)]), Stop("b", [(0, 5.24)])]  # only b, a is on time


@pytest.mark.parametrize(
    ("scale", "shift"), [(1, -5000), (1, 1.8e9), (1000, 0), (0.001, 0), (60_000, 1.8e12)]
)
@pytest.mark.parametrize("seed", range(300, 325))
def test_the_clock_and_its_unit(seed, scale, shift):
    instance, options = random_instance(seed), random_options(seed)
    expected = solve_quietly(instance, **options)
    if "time_step" in options:
        options["time_step"] *= scale
    result = solve_quietly(retimed(instance, scale, shift), **options)
    assert result.status == expected.status
    if expected.tour:
        weights = result.objective
        clock_terms = weights.makespan + weights.latency * (len(instance.stops) - 1)
        cost = (result.cost - clock_terms * shift) / scale
        assert cost == pytest.approx(expected.cost, abs=TOLERANCE / min(scale, 1))


@pytest.mark.parametrize("seed", [19, 48, 93, 155, 194, 566])
def test_breakpoints_stay_on_the_grid_when_the_clock_cannot_hold_them_exactly(seed):
    instance, options = crowded_instance(seed), random_options(seed) | {"objective": "cost"}
    expected = solve_quietly(instance, **options)
    options["time_step"] *= 1.1
    result = solve_quietly(retimed(instance, 1.1, 1.8e9), **options)
    assert result.cost == pytest.approx(1.1 * expected.cost, abs=TOLERANCE)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("seed", range(330, 340))
def test_the_unit_of_cost(seed, factor):
    instance, options = random_instance(seed), random_options(seed)
    expected = solve_quietly(instance, **options)
    weights = {term: factor * weight for term, weight in expected.objective.to_dict().items()}
    result = solve_quietly(instance, **options | {"objective": weights})
    assert result.status == expected.status
    if expected.tour:
        assert result.cost / factor == pytest.approx(expected.cost, abs=TOLERANCE)


@pytest.mark.parametrize(
    "roads",
    [
        Slices([-9, -1], [np.full((3, 3), 1e18), ROADS]),
        Factors(ROADS, [-9, -1], [1e18, 1]),
        Speeds(ROADS, [-9, -1], [[1e-18, 1]], np.zeros((3, 3), int)),
        Slices([0, 1e18], [ROADS, ROADS]),
        Factors(ROADS, [0, 1e18], [1, 1], "linear"),
        Speeds(ROADS, [0, 1e18], [[1, 1]], np.zeros((3, 3), int)),
        Arcs(
            Arc(a.name, b.name, [0, 1e18], [ROADS[i, j]] * 2)
            for i, a in enumerate(STOPS)
            for j, b in enumerate(STOPS)
            if i != j
        ),
    ],
)
def test_a_huge_number_that_no_tour_meets_does_not_blur_the_deadlines(roads):
    result = tdtsp.solve(Instance(STOPS, roads))
    assert (result.tour, result.cost) == (["yard", "b", "a", "yard"], 10.25)


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize(("objective", "cost"), [("cost", 9), ("duration", 12)])
@pytest.mark.parametrize("huge", [1e9, 1e18])
def test_a_ring_whose_other_roads_are_closed_by_a_huge_number(huge, objective, cost, labelling):
    ring = np.where(np.roll(np.eye(6), 1, axis=1), 1.5, huge)
    instance = Instance([Stop(name, service=0.6) for name in "abcdef"], ring)
    result = tdtsp.solve(instance, objective=objective, labelling=labelling)
    assert (result.tour, result.cost) == (list("abcdefa"), pytest.approx(cost))


def test_waiting_is_priced_beside_a_huge_travel_time_only_if_the_day_ends():
    roads = np.where(ROADS == 1.75, 1e18, ROADS)
    stops = [Stop("a", waiting_cost=2), Stop("b", waiting_cost=0.5)]
    with pytest.raises(InputError, match="Waiting cannot be priced exactly"):
        tdtsp.solve(Instance([Stop("yard"), *stops], roads))
    assert tdtsp.solve(Instance([Stop("yard", [(0, 99)]), *stops], roads)).cost == 10.25


def test_times_too_far_apart_to_compute_with_are_refused():
    with pytest.raises(InputError, match="lost in rounding"):
        tdtsp.solve(Instance(STOPS, Factors(ROADS, [0, 1e18], [1, 2])))
    with pytest.raises(InputError, match="For no road, use None"):
        tdtsp.solve(Instance(map(Stop, "yab"), np.where(ROADS == 1.75, 1e18, ROADS)), time_step=1)


@pytest.mark.parametrize("seed", [11, 12, 18, 27, 43])
def test_a_grid_of_millions_of_steps_a_trip_rounds_as_the_checker_does(seed):
    """All data lie on this grid, so it must cost what real-valued time does."""
    instance, options = random_instance(seed), random_options(seed, grid=False)
    result = solve_quietly(instance, **options, time_step=2e-7)
    assert result.cost == pytest.approx(solve_quietly(instance, **options).cost, abs=TOLERANCE)


def test_a_slope_cut_into_many_steps_is_read_to_its_end():
    stops = [Stop("yard", [(0, 200)]), replace(STOPS[1], windows=())]
    roads = Factors([[0, 10], [1, 0]], [0, 100], [5, 1], "linear")
    result = tdtsp.solve(Instance(stops, roads), time_step=0.001)
    assert result.cost == pytest.approx(11)


def test_an_explanation_that_meets_a_limit_on_size_is_cut_short():
    """Lifting the yard's deadline brings the far breakpoint into play."""
    stops = [Stop("yard", [(0, 10)]), Stop("a"), Stop("b")]
    result = tdtsp.solve(Instance(stops, Factors(ROADS * 1.1, [0, 1e18], [1, 2])))
    assert (result.status, result.conflict.stops) == ("infeasible", ["yard"])
