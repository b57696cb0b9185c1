import tracemalloc

import numpy as np
import pytest

import tdtsp
from tdtsp.generate import generate
from tdtsp.generate.ordinary import OBJECTIVES
from tdtsp.generate.rules import RULES
from tdtsp.generate.windows import day_with_tour

BEST_TOURS = {
    "plain": "0 28 4 39 31 19 16 9 32 35 8 10 14 12 1 27 20 21 23 18 "
    "24 34 36 13 30 2 6 38 33 25 3 7 17 11 5 29 37 15 26 22",
    "driving": "0 28 39 4 19 16 31 9 32 35 8 10 14 12 1 21 27 20 23 18 "
    "24 34 36 13 30 2 6 38 33 25 3 7 17 11 5 29 37 15 26 22",
    "toll": "0 28 39 4 19 16 31 9 32 35 8 10 14 12 1 21 27 20 23 18 "
    "24 34 36 13 30 2 6 38 33 25 3 7 17 11 5 29 37 15 26 22",
    "latency": "0 28 39 4 19 16 31 9 32 35 20 27 21 1 12 14 24 18 30 34 "
    "36 13 2 6 38 33 25 3 7 17 11 5 29 37 15 26 22 23 8 10",
    "slots": "0 28 23 21 1 12 14 10 8 35 32 9 31 39 4 29 5 11 17 3 "
    "25 33 38 6 2 13 36 34 30 18 24 27 20 16 19 22 7 37 15 26",
    "soft": "0 39 4 8 29 5 11 17 7 3 25 33 38 6 2 13 36 34 24 18 "
    "30 23 20 27 21 1 12 14 10 35 32 9 31 16 19 37 15 26 22 28",
}


@pytest.mark.parametrize(
    ("stops", "periods", "window"),
    [(2, 1, None), (5, 2, 1), (12, 24, 1), (40, 7, 12.5), (60, 240, None), (200, 24, 600)],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_planted_tour_is_on_time_without_waiting(stops, periods, window, seed):
    instance, tour = day_with_tour(stops, periods, seed, window)
    assert instance.travel_time.matrices.shape == (periods, stops, stops)
    assert tdtsp.schedule(instance, tour, wait=False, fixed_start=True).tour == tour


def test_the_seed_decides_the_instance():
    assert generate(15, seed=4) == generate(15, seed=4)
    assert generate(15, seed=4) != generate(15, seed=5)


def test_the_order_of_the_stops_does_not_give_the_tour_away():
    instance, tour = day_with_tour(200, 24, 0, None)
    assert abs(np.corrcoef(instance.order(tour), range(200))[0, 1]) < 0.3


def test_windows_have_the_width_asked_for():
    customers = generate(20, window=45).stops[1:]
    assert {closes - opens for stop in customers for opens, closes in stop.windows} == {45}


def test_rush_hours_differ_from_road_to_road():
    matrices = generate(20).travel_time.matrices
    slowdown = matrices[8, 0, 1:] / matrices[3, 0, 1:]
    assert slowdown.min() > 1.05
    assert np.ptp(slowdown) > 0.2


@pytest.mark.parametrize("stops", [3, 10, 30, 100])
@pytest.mark.parametrize("periods", [2, 24, 1440])
def test_leaving_later_never_arrives_earlier(stops, periods):
    profile = generate(stops, periods=periods).travel_time
    assert (np.diff(profile.matrices + profile.times[:, None, None], axis=0) > 0).all()


@pytest.mark.parametrize(
    ("kind", "cost"),
    [
        ("plain", 513.885),
        ("driving", 278.4004),
        ("toll", 278.4743),
        ("latency", 25607.9189),
        ("slots", 583.9401),
        ("soft", 351.1331),
    ],
)
def test_ordinary_days_stay_those_whose_best_tours_are_known(kind, cost):
    tour = [f"s{number}" for number in BEST_TOURS[kind].split()]
    timed = tdtsp.schedule(generate(40, kind=kind), tour, objective=OBJECTIVES[kind])
    assert timed.cost == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("kind", RULES)
def test_each_rule_binds_on_the_plain_day_and_leaves_a_tour(kind):
    day, plain = generate(12, kind=kind, seed=1), generate(12, kind="plain", seed=1)
    assert day.travel("s1", "s2", 600) == plain.travel("s1", "s2", 600)
    ruled, free = (tdtsp.solve(each, objective="duration", threads=1) for each in (day, plain))
    assert tdtsp.check(day, ruled) != pytest.approx(free.cost)
    assert sum(name.startswith("reload") for name in ruled.tour) == 2 * (kind == "reloads")
    assert len(generate(2, kind=kind).stops) >= 2


def test_an_ordinary_day_takes_periods_and_the_width_of_its_slots():
    instance = generate(20, kind="slots", periods=6, window=90)
    assert (instance.travel_time.times / 60).tolist() == [6, 10, 14, 18, 22]
    hours = [window for stop in instance.stops[1:] for window in stop.windows]
    assert [closes - opens for opens, closes in hours] == [90] * 5


@pytest.mark.parametrize("keywords", [{"periods": 240}, {"kind": "plain"}])
def test_the_matrices_are_held_once(keywords):
    generate(2)
    tracemalloc.start()
    instance = generate(200, **keywords)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1.3 * instance.travel_time.matrices.nbytes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stops": 1}, "stops"),
        ({"stops": 10**9}, "stops"),
        ({"stops": 2.5}, "stops"),
        ({"stops": 5, "periods": 0}, "periods"),
        ({"stops": 5, "seed": -1}, "seed"),
        ({"stops": 5, "window": 0}, "window"),
        ({"stops": 5, "window": float("nan")}, "window"),
        ({"stops": 5, "kind": "slot"}, "Did you mean 'slots'"),
        ({"stops": 5, "kind": "plain", "window": 60}, "no windows"),
        ({"stops": 700, "periods": 1440}, "limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(tdtsp.InputError, match=message):
        generate(**arguments)
