import tracemalloc

import numpy as np
import pytest

import tdtsp
from tdtsp.generate import generate, generate_with_tour


@pytest.mark.parametrize(
    ("stops", "periods", "window"),
    [(2, 1, None), (5, 2, 1), (12, 24, 1), (40, 7, 12.5), (60, 240, None), (200, 24, 600)],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_planted_tour_is_on_time_without_waiting(stops, periods, window, seed):
    instance, tour = generate_with_tour(stops, periods=periods, seed=seed, window=window)
    assert instance.travel_time.matrices.shape == (periods, stops, stops)
    assert tdtsp.schedule(instance, tour, wait=False, fixed_start=True).tour == tour


def test_the_seed_decides_the_instance():
    assert generate(15, seed=4) == generate(15, seed=4)
    assert generate(15, seed=4) != generate(15, seed=5)


def test_the_order_of_the_stops_does_not_give_the_tour_away():
    instance, tour = generate_with_tour(200)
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


def test_the_matrices_are_held_once():
    generate(2)
    tracemalloc.start()
    instance = generate(100, periods=240)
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
        ({"stops": 700, "periods": 1440}, "limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(tdtsp.InputError, match=message):
        generate(**arguments)
