"""Problems of 12 to 16 stops with wide windows, which plain labelling can still solve."""

from functools import cache

import tdtsp
from tests.support.networks import best_of, network_of
from tests.support.random_instances import random_instance
from tests.support.rush_hours import rush_hours
from tests.support.transform import keeping_windows


def _loosened(seed, size, **keywords):
    instance = random_instance(seed, size=size, **keywords)
    return keeping_windows(instance, [stop.name for stop in instance.stops[:3]])


MEDIUM = {
    "static": (tdtsp.generate(14, periods=1, window=700), {"objective": "travel_time"}),
    "rush hours": (rush_hours(1, 16, 170), {}),
    "duration": (rush_hours(2, 13, 200), {"objective": "duration"}),
    "grid": (rush_hours(3, 14, 170), {"objective": "latency", "time_step": 2}),
    "no waiting": (rush_hours(4, 12, 200), {"wait": False, "fixed_start": True, "time_step": 1}),
    "jumps": (_loosened(3, 12, profile="slices"), {"objective": {"cost": 1, "makespan": 0.5}}),
}


@cache
def medium_network(name):
    instance, options = MEDIUM[name]
    return network_of(instance, **options)


@cache
def optimum(name):
    return best_of(medium_network(name))
