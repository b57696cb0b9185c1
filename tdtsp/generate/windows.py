"""Days on which every stop has a window, feasible by construction."""

import math
from itertools import pairwise

import numpy as np

from tdtsp.generate.deferred import interpolated
from tdtsp.problem import Clock, Instance, Slices, Stop
from tdtsp.problem.arrays import Floats

# Times are minutes after midnight and locations are kilometres.
DAY = 24 * 60
SHIFT_START = 7 * 60
LONGEST_SHIFT = 13 * 60
MORNING_PEAK, EVENING_PEAK, PEAK_SPREAD = 8.25 * 60, 17.25 * 60, 70.0
KILOMETRES_PER_MINUTE = 0.5
# Keeps the longest trip short beside a rush hour's decline, so that FIFO holds.
WIDEST_TOWN = 30.0
VISITS_PER_WINDOW = 6


def day_with_tour(
    stops: int, periods: int, seed: int, window: float | None
) -> tuple[Instance, list[str]]:
    """Return a day, and the closed tour that its windows were laid around.

    That tour is on time without waiting. It is seldom the best one.
    """
    random = np.random.default_rng(seed)
    points = _scatter(stops, random)
    distances = np.hypot(*(axis[:, None] - axis for axis in points.T))
    order = _wander(distances, random)

    shift = min(LONGEST_SHIFT, 30 * stops)
    town = min(WIDEST_TOWN, 0.45 * shift / distances[order[:-1], order[1:]].sum())
    services = np.round(random.uniform(0.2, 0.5, stops) * shift / stops, 1)
    services[0] = 0
    travel_time = _traffic(town * distances, points, periods, random)

    arrivals = _drive(order, travel_time, services)
    if window is None:
        window = math.ceil(VISITS_PER_WINDOW * (arrivals[0] - SHIFT_START) / stops)
    opens = np.floor(arrivals - random.uniform(0, window - 1, stops)).clip(min=SHIFT_START)
    windows = np.column_stack([opens, opens + window])
    windows[0] = SHIFT_START, math.ceil(arrivals[0] + window)

    names = ["depot", *(f"c{number}" for number in range(1, stops))]
    locations = np.round(points * town * KILOMETRES_PER_MINUTE, 3)
    instance = Instance(
        stops=[
            Stop(name, windows=[tuple(hours)], service=service, location=tuple(location))
            for name, hours, service, location in zip(
                names, windows.tolist(), services.tolist(), locations.tolist(), strict=True
            )
        ],
        travel_time=travel_time,
        clock=Clock("clock", "minutes"),
    )
    return instance, [names[stop] for stop in order]


def _scatter(stops: int, random: np.random.Generator) -> Floats:
    """Place the stops in a unit square around the origin, half of them in neighbourhoods."""
    centres = random.uniform(-0.3, 0.3, (1 + math.isqrt(stops) // 2, 2))
    clustered = random.choice(centres, stops) + random.triangular(-0.2, 0, 0.2, (stops, 2))
    anywhere = random.uniform(-0.5, 0.5, (stops, 2))
    return np.where(random.random((stops, 1)) < 0.5, clustered, anywhere)


def _wander(distances: Floats, random: np.random.Generator) -> list[int]:
    """Return a plausible closed tour: each leg goes to one of the three nearest stops left."""
    order, left = [0], list(range(1, len(distances)))
    while left:
        nearest = np.argsort(distances[order[-1], left], kind="stable")[:3]
        order.append(left.pop(random.choice(nearest)))
    return [*order, 0]


def _traffic(
    crow_flies: Floats, points: Floats, periods: int, random: np.random.Generator
) -> Slices:
    """Return travel times in which each road has its own morning and evening delay."""
    shape = crow_flies.shape
    free_flow = crow_flies * random.uniform(1.0, 1.2, shape)
    from_centre = np.hypot(*points.T)
    inbound = from_centre[:, None] > from_centre
    morning = free_flow * random.uniform(0.3, 1.0, shape) * np.where(inbound, 1.0, 0.4)
    evening = free_flow * random.uniform(0.3, 1.0, shape) * np.where(inbound, 0.4, 1.0)

    def matrix_at(time: float) -> Floats:
        delay = morning * _rush(time, MORNING_PEAK) + evening * _rush(time, EVENING_PEAK)
        return np.round(free_flow + delay, 2)

    return interpolated([period * (DAY / periods) for period in range(periods)], matrix_at)


def _rush(time: float, peak: float) -> float:
    return math.exp(-0.5 * ((time - peak) / PEAK_SPREAD) ** 2)


def _drive(order: list[int], travel_time: Slices, services: Floats) -> Floats:
    """Return the arrival at each stop when `order` is driven without a pause."""
    arrivals = np.empty(len(services))
    now = float(SHIFT_START)
    for origin, destination in pairwise(order):
        now += services[origin]
        now += np.interp(now, travel_time.times, travel_time.matrices[:, origin, destination])
        arrivals[destination] = now
    return arrivals
