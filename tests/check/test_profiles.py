import itertools
import math

import numpy as np
import pytest

from tdtsp import Arc, Arcs, Instance, Speeds, Stop
from tdtsp.check.profiles import Moment, read_arc
from tests.support.functions import arc_values, breakpoints
from tests.support.random_instances import PROFILES, random_instance


def travel(profile, time):
    instance = Instance([Stop("a"), Stop("b")], profile)
    return read_arc(instance, instance.travel_time, 0, 1, Moment(0, time)).value


@pytest.mark.parametrize(
    ("time", "value"), [(-9, 2), (5, 3), (10, 4), (15, 7), (20, 6), (21, math.inf), (99, 1)]
)
def test_linear_arcs_with_a_jump_and_a_gap(time, value):
    arc = Arc("a", "b", [0, 10, 10, 20, 30, 40], [2, 4, 8, 6, None, 1])
    assert travel(Arcs([arc], "linear"), time) == value


@pytest.mark.parametrize(("time", "value"), [(-20, 10), (5, 7.5), (10, 5)])
def test_speed_changes_during_a_trip(time, value):
    assert travel(Speeds([[0, 10], [10, 0]], [0, 10], [1, 2]), time) == value


@pytest.mark.parametrize("kind", PROFILES)
def test_agrees_with_the_oracle(kind):
    for seed in range(10):
        instance = random_instance(seed, size=3, integer=False, profile=kind)
        profile = instance.travel_time
        times = np.concatenate([breakpoints(instance, profile), np.arange(-5, 30, 1.37)])
        for i, j in itertools.permutations(range(3), 2):
            moments = [Moment(instance.origin, time) for time in times]
            read = [read_arc(instance, profile, i, j, moment).value for moment in moments]
            assert read == pytest.approx(arc_values(instance, profile, i, j, times), abs=1e-9)
