"""What must hold on any instance, tried on seeded ones that mix all rules and objectives."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

import tdtsp
from tdtsp.problem import Options
from tests import stress
from tests.support.crowded_instances import crowded_instance
from tests.support.exhaustive import TOLERANCE, Search, is_exact, order_cost
from tests.support.judge import assert_right, assert_solves, solve_quietly
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import relabelled, retimed

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")


def some_order(instance, seed):
    last = [] if instance.end in (None, instance.start) else [instance.end]
    middle = [stop.name for stop in instance.stops if stop.name not in (instance.start, *last)]
    return [instance.start, *random.Random(seed).sample(middle, len(middle)), *last]


@pytest.mark.parametrize("seed", range(100))
def test_agrees_with_exhaustive_search_with_and_without_labelling(seed):
    instance, options = random_instance(seed), random_options(seed)
    results = assert_solves(instance, options, stress.DEFAULT_METHOD)
    assert results[1].stats.labels == 0


@pytest.mark.parametrize("seed", range(50))
def test_agrees_with_exhaustive_search_where_times_coincide(seed):
    instance = retimed(crowded_instance(seed), 1, 0.1)
    assert_solves(instance, random_options(seed), stress.DEFAULT_METHOD)


@pytest.mark.parametrize("seed", range(200, 230))
def test_names_and_order_of_stops_change_nothing(seed):
    instance, options = random_instance(seed), random_options(seed)
    expected = solve_quietly(instance, **options)
    result = solve_quietly(relabelled(instance, seed), **options)
    assert result.status == expected.status
    assert result.cost == pytest.approx(expected.cost, abs=TOLERANCE)


@pytest.mark.parametrize("seed", range(400, 480))
def test_schedule_gives_the_best_timing_of_an_order(seed):
    instance, options = random_instance(seed, size=3 + seed % 2), random_options(seed)
    order = some_order(instance, seed)
    result = tdtsp.schedule(instance, order, **options)
    best = order_cost(instance, order, **options)
    assert_right(instance, result, best, is_exact(instance, **options), status="feasible")
    assert result.tour is None or result.tour[: len(order)] == order


@pytest.mark.parametrize("seed", range(500, 580))
def test_of_equal_timings_the_first_to_finish_and_then_the_least_idle_is_chosen(seed):
    instance = random_instance(seed, size=4, integer=True)
    options = random_options(seed) | {"time_step": 1}
    if instance.cost is not None and instance.cost.between == "linear":
        instance = replace(instance, cost=None)
    result = solve_quietly(instance, **options)
    if result.tour is None:
        return
    # Costs are multiples of 1/4 and times of 1, so these weights rank without ever trading off.
    weights = dict.fromkeys(["makespan", "duration", "travel_time"], 0) | result.objective.to_dict()
    weights["makespan"] += 1e-4
    weights["duration"] += 1e-7
    weights["travel_time"] -= 1e-7
    visits = result.schedule
    finish = visits[-1].arrive if visits[-1].end is None else visits[-1].end
    driving = sum(there.arrive - here.depart for here, there in pairwise(visits))
    ranked = result.cost + 1e-4 * finish + 1e-7 * (finish - visits[0].depart - driving)
    best = Search(instance, Options(**options), weights).least(instance.order(result.tour))
    assert ranked == pytest.approx(best, abs=1e-9)


@pytest.mark.filterwarnings("ignore:initial_tour is not feasible")
@pytest.mark.parametrize("seed", range(600, 630))
def test_an_initial_tour_good_or_infeasible_leaves_the_optimum_alone(seed):
    instance, options = random_instance(seed, size=5), random_options(seed)
    starts = [some_order(instance, seed), solve_quietly(instance, **options)]
    assert_solves(instance, options, [{"initial_tour": start} for start in starts])


def test_the_stress_command_passes_and_can_fail(monkeypatch, capsys):
    assert stress.main(["--first", "1000", "--count", "12"]) == 0
    monkeypatch.setattr("tests.support.exhaustive.best_cost", lambda *_, **__: -1e9)
    assert stress.main(["--count", "2"]) == 1
    assert "2 faults" in capsys.readouterr().out
