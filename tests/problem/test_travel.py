"""`Instance.travel`, and what is said of functions in place of profiles."""

import math
import pickle
from dataclasses import replace
from datetime import datetime, time
from itertools import product

import numpy as np
import pytest

from tdtsp import Arc, Arcs, Factors, InputError, Instance, Slices, Stop
from tdtsp.check.profiles import Moment, read_arc
from tdtsp.problem.roads import Road
from tests.support.random_instances import random_instance

ROADS = [[0, 10], [None, 0]]


def test_roads_agree_with_the_checker_at_and_between_breakpoints():
    jumps = Arcs([Arc("a", "b", [0, 5, 5, 9, 9, 12, 20], [3, 1, 7, 8, 2, None, 4])], "linear")
    instances = [random_instance(seed, size=3) for seed in range(40)]
    for instance in [Instance([Stop("a"), Stop("b")], jumps), *instances]:
        profile = instance.travel_time
        for i, j in product(range(2), repeat=2):
            road = Road(instance, profile, i, j)
            times = np.concatenate([road.times, road.times - 0.7, road.times + 0.4])
            true = [read_arc(instance, profile, i, j, Moment(0, t)).value for t in times]
            assert road.at(times).tolist() == pytest.approx(true)


@pytest.mark.parametrize("day", ["", "2030-05-17 "])
def test_a_departure_in_the_notation_of_the_stops(day):
    hours = [(f"{day}22:00", f"{day.replace('17', '18')}06:00")]
    profile = Factors(ROADS, ["00:00", "02:00", "22:00"], [3, 2, 1])
    night = Instance([Stop("a", hours), Stop("b")], profile, unit="minutes")
    assert [night.travel("a", "b", t) for t in ("11pm", time(1), 26 * 60)] == [10, 30, 20]
    assert (night.travel("b", "a", 0), night.travel("b", "b", 0)) == (math.inf, 0)
    if day:
        assert night.travel("a", "b", datetime(2030, 5, 18, 2, 30)) == 20


def test_travel_refuses_what_it_cannot_place():
    instance = Instance([Stop("a"), Stop("b")], ROADS)
    with pytest.raises(InputError, match="plain numbers"):
        instance.travel("a", "b", "08:00")
    with pytest.raises(InputError, match="'c', which is unknown"):
        instance.travel("a", "c", 0)


def test_a_function_is_pointed_to_sampling():
    with pytest.raises(InputError, match=r"In cost: .*Slices\.sample"):
        Instance([Stop("a"), Stop("b")], ROADS, cost=lambda a, b, t: 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "stops", [[Stop("a", [(0, 600)]), Stop("b")], [Stop("a"), Stop("b", service=500)]]
)
def test_samples_that_end_before_the_day_warn_once(stops):
    short, whole = (Slices.sample(lambda a, b, t: 5, 2, [0, last]) for last in (120, 600))
    with pytest.warns(UserWarning, match="samples of travel_time end at 120"):
        instance = Instance(stops, short)
    assert replace(instance) == instance == Instance(stops, pickle.loads(pickle.dumps(short)))
    Instance(stops, whole)
