"""Seeded problems of 13 to 15 stops whose windows leave the order open, for the dense oracle."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np

from tdtsp.problem import Slices, Speeds, Steps, Stop
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import keeping_windows, retimed

SIZES = (13, 13, 13, 13, 14, 14, 15)  # one more stop takes the oracle twice as long
PERIOD, DAY = 10, 60  # a good tour of the town takes two thirds of its day


def wide_case(seed, family=None, size=None):
    """An instance and the keywords for `solve`. Seeds take the `FAMILIES` in turn.

    Most have no grid, but integer steps, on which the oracle is exact all the same.
    """
    family = family or list(FAMILIES)[seed % len(FAMILIES)]
    draw = random.Random(f"wide {seed}")
    narrow = random_instance(seed, size=size or draw.choice(SIZES), integer=True)
    instance = FAMILIES[family](narrow, draw)
    options = random_options(seed, grid=draw.random() < (0.6 if family == "smooth" else 0.15))
    if family == "smooth" and "time_step" not in options:
        options["wait"] = True  # or the oracle has not even a tour
    if family == "symmetric" and draw.random() < 0.7:
        options["objective"] = draw.choice(["cost", "travel_time", "makespan", "duration"])
    if draw.random() < 0.2:
        instance = retimed(instance, 1, draw.choice([0.1, -7.3]))  # sums of these are not exact
    return instance, options | {"threads": draw.choice([1, 2]), "seed": draw.randrange(3)}


def _irregular(narrow, draw):
    """Any profile, with closed roads and trips of no time."""
    return _widened(narrow, draw, 1.5 * DAY)


def _town(narrow, draw):
    """Rush hours in steps, and now and then a toll."""
    distances = _distances(narrow, draw, across=8)
    times = narrow.origin + PERIOD * np.arange(draw.randint(2, 6))
    minutes = np.rint([distances * _jams(distances, draw) for _ in times])
    cost = None
    if draw.random() < 0.5:
        inside = np.array([draw.random() < 0.4 for _ in narrow.stops])
        entering = ~inside[:, None] & inside
        prices = [0.3 * distances + draw.choice([0, 0.2, 4]) * entering for _ in times]
        cost = Slices(times + draw.randrange(PERIOD), prices)
    return replace(_widened(narrow, draw, DAY), travel_time=Slices(times, minutes), cost=cost)


def _shift(narrow, draw):
    """A town in which at most three stops have a window."""
    town = _town(narrow, draw)
    kept = draw.sample([stop.name for stop in town.stops], draw.choice([0, 0, 3]))
    return keeping_windows(town, [town.start, *kept])


def _smooth(narrow, draw):
    """Real-valued, continuous travel times. Without a grid the oracle only bounds these."""
    town, distances = draw.choice([_town, _shift])(narrow, draw), _distances(narrow, draw, 8)
    times = town.travel_time.times
    if draw.random() < 0.5:
        minutes = [distances * _jams(distances, draw) for _ in times]
        return replace(town, travel_time=Slices(times, minutes, "linear"))
    speeds = [[draw.uniform(0.5, 1.2) for _ in times] for _ in range(3)]
    classes = [[draw.randrange(3) for _ in row] for row in distances]
    return replace(town, travel_time=Speeds(distances, times, speeds, classes))


def _symmetric(narrow, draw):
    """The classic problem, in which time plays no part."""
    distances = np.rint(_distances(narrow, draw, across=draw.choice([30, 1000])))
    stops = [Stop(stop.name) for stop in narrow.stops]
    return replace(narrow, stops=stops, travel_time=distances, cost=None, precedences=())


def _precedences(narrow, draw):
    """From a tenth to half of all pairs are ordered, with traffic or on one asymmetric matrix."""
    if draw.random() < 0.5:
        instance = _town(narrow, draw)
    else:
        instance = _symmetric(narrow, draw)
        distances = instance.travel_time.matrices[0]
        instance = replace(instance, travel_time=np.rint(distances * _jams(distances, draw)))
    free = [stop for stop in instance.stops if stop.name not in (instance.start, instance.end)]
    draw.shuffle(free)
    free.sort(key=lambda stop: stop.windows[0][0] if stop.windows else -math.inf)
    share = draw.choice([0.1, 0.2, 0.5])
    pairs = itertools.combinations([stop.name for stop in free], 2)
    return replace(instance, precedences=[pair for pair in pairs if draw.random() < share])


FAMILIES = {
    "irregular": _irregular,
    "town": _town,
    "shift": _shift,
    "smooth": _smooth,
    "symmetric": _symmetric,
    "precedences": _precedences,
}


def _widened(narrow, draw, day):
    """New times for the stops' rules: windows of half the day or more, some with a closed spell."""
    origin, width = narrow.origin, round(day * draw.choice([0.5, 0.7, 0.9]))
    interrupted = draw.choice([0, 0, 0, 0.3])

    def widened(stop):
        opens = origin + draw.randrange(-width // 3, round(day) - width)
        windows = [(opens, opens + width)]
        if stop.name == narrow.start:
            windows = [(origin, origin + day if draw.random() < 0.8 else None)]
        elif not stop.windows:
            windows = []
        elif draw.random() < interrupted:
            shuts = opens + draw.randrange(width - 8)
            windows = [(opens, shuts), (shuts + draw.randint(2, 8), opens + width)]
        rate = stop.waiting_cost
        if isinstance(rate, Steps):
            rate = Steps(origin + PERIOD * np.arange(len(rate.times)), rate.values)
        due = None if stop.due is None else opens + width // 2
        service = min(stop.service, 1)
        return replace(stop, windows=windows, service=service, waiting_cost=rate, due=due)

    return replace(narrow, stops=map(widened, narrow.stops))


def _distances(narrow, draw, across):
    """Between points in a square. Districts make the subtours that a relaxation likes."""
    centres = [(draw.random(), draw.random()) for _ in range(draw.choice([3, 4, 100]))]
    points = np.array([[draw.gauss(at, 0.1) for at in draw.choice(centres)] for _ in narrow.stops])
    return across * np.hypot(*(axis[:, None] - axis for axis in points.T))


def _jams(distances, draw):
    """A factor for each road in one period."""
    rush = draw.choice([0.1, 0.4, 1])
    return np.array([[1 + rush * draw.uniform(0.5, 1) for _ in row] for row in distances])
