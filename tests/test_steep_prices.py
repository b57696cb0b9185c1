"""Rates, tolls and weights of any size, side by side, are solved exactly."""

from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Instance, Slices, Stop
from tests.support.cases import load_case
from tests.support.judge import solve_quietly
from tests.support.rush_hours import rush_hours
from tests.support.steep_prices import precise_cost, steep_case


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize(
    ("case", "cost"),
    [("waiting_cost_1e9", 5.018588), ("waiting_cost_1e7", 9.23), ("tiny_costs", 6e-11)],
)
def test_known_optima(case, cost, labelling):
    result = tdtsp.solve(load_case(case), labelling=labelling)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-9, abs=0))


def test_a_tiny_cost_is_not_shown_as_zero():
    assert "Cost: 6e-11" in str(tdtsp.solve(load_case("tiny_costs")))


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize(("grid", "precision"), [(True, 1e-8), (False, 2e-4)])
@pytest.mark.parametrize("seed", range(60, 100))
def test_prices_over_thirty_orders_of_magnitude(seed, grid, precision, labelling):
    instance, options = steep_case(seed, grid=grid)
    best = precise_cost(instance, **options)
    result = solve_quietly(instance, labelling=labelling, **options)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        weights = result.objective
        clock = instance.origin * (weights.makespan + weights.latency * (len(instance.stops) - 1))
        slack = precision * best + 1e-15 * abs(clock)
        assert abs(result.cost - clock - best) <= slack
        assert all(bound - clock <= best + slack for _, _, bound in result.history)


def never_waiting(instance, rate):
    start, *others = instance.stops
    return replace(instance, stops=[start, *(replace(stop, waiting_cost=rate) for stop in others)])


@pytest.mark.parametrize("rate", [1e6, 1e30])
def test_a_huge_waiting_cost_is_a_ban_on_waiting(rate):
    instance = rush_hours(1, 13, 170)
    expected = tdtsp.solve(instance, wait=False).cost
    assert expected > tdtsp.solve(instance).cost
    assert tdtsp.solve(never_waiting(instance, rate)).cost == pytest.approx(expected, rel=1e-9)


def short_wait_saves_a_toll(wait, rate):
    """By a then b the toll home is 1 after a wait at b, and 9 at once. By b then a it is 5."""
    stops = [Stop("yard"), Stop("a", waiting_cost=rate), Stop("b", waiting_cost=rate)]
    tolls = [[[0, 1, 1], [5, 0, 1], [toll, 1, 0]] for toll in (9, 1, 1)]
    tolls[2][1][0] = 6
    return Instance(stops, [[1] * 3] * 3, Slices([0, 2 + wait, 1000], tolls))


@pytest.mark.parametrize(("rate", "cost"), [(1e3, 3.1), (3e4, 6), (1e5, 7), (1e18, 7)])
def test_a_wait_that_pays_only_at_a_capped_rate_is_found_out(rate, cost):
    instance, seen = short_wait_saves_a_toll(1e-4, rate), []
    result = tdtsp.solve(instance, fixed_start=True, progress=seen.append)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))
    assert all(step.bound <= cost + 1e-6 for step in seen)
    assert all(step.cost >= cost - 1e-6 for step in seen if step.tour)


def test_one_order_is_timed_at_the_true_prices():
    instance = short_wait_saves_a_toll(1e-4, 1e18)
    assert tdtsp.schedule(instance, ["yard", "a", "b"], fixed_start=True).cost == 11


def test_a_proof_at_capped_prices_is_no_proof_if_the_solve_ends_there():
    def interrupt(step):
        if step.bound > 3 and step.tour:
            raise KeyboardInterrupt

    instance = short_wait_saves_a_toll(1e-4, 1e18)
    result = tdtsp.solve(instance, fixed_start=True, progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.bound <= 7 <= result.cost


def test_a_cost_that_rounding_blurs_is_not_called_optimal():
    stops = [Stop("yard"), Stop("a", waiting_cost=1e18)]
    closed_at_first = [[[0, 1], [None, 0]], [[0, 1], [1, 0]], [[0, 1], [2, 0]]]
    instance = Instance(stops, Slices([0, 1 + 1e-7, 1000], closed_at_first))
    with pytest.warns(UserWarning, match="not proved optimal.*Lower the largest waiting_cost"):
        result = solve_quietly(instance, fixed_start=True)
    assert result.status == "feasible"
    assert result.bound < 1e11 == pytest.approx(result.cost)


def test_a_price_that_is_not_paid_does_not_blind_the_checker():
    instance = load_case("waiting_cost_1e9")
    claimed = tdtsp.solve(instance).to_dict() | {"cost": 5.0, "bound": 5.0}
    with pytest.raises(tdtsp.CheckError, match="The cost is 5"):
        tdtsp.check(instance, claimed)


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize("price", [1e9, 1e11])
@pytest.mark.parametrize("seed", range(3))
def test_a_huge_skip_cost_that_is_paid_does_not_blur_the_route(seed, price, labelling):
    day = tdtsp.generate(7, seed=seed, kind="plain")
    closed = replace(day.stops[-1], windows=[(day.origin, day.origin)])
    options = {"objective": "travel_time", "labelling": labelling}
    options["initial_tour"] = [stop.name for stop in day.stops[:-1]]

    def least_driving(skip_cost):
        stops = [*day.stops[:-1], replace(closed, skip_cost=skip_cost)]
        result = solve_quietly(replace(day, stops=stops), **options)
        assert (result.status, result.skipped) == ("optimal", [closed.name])
        return result.breakdown["travel_time"]

    assert least_driving(price) == pytest.approx(least_driving(1), abs=1e-13 * price + 1e-3)
