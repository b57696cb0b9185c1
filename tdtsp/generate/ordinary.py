"""Ordinary days: a shift, traffic that follows the district, and few windows or none.

The benchmarks know the best tours of these days by kind, size and seed, so the random numbers
must be drawn in the order that they are.
"""

import math
from dataclasses import replace

import numpy as np

from tdtsp.generate.deferred import interpolated
from tdtsp.generate.rules import RULES
from tdtsp.problem import Clock, Instance, Slices, Stop
from tdtsp.problem.arrays import Floats

# What each kind of day is meant to be solved for.
OBJECTIVES: dict[str, dict[str, float]] = {
    "plain": {"duration": 1},
    "driving": {"travel_time": 1},
    "slots": {"duration": 1},
    "soft": {"cost": 1},
    "toll": {"cost": 1, "duration": 0.4},
    "latency": {"latency": 1},
    **{kind: {"duration": 1} for kind in RULES},
}

# Times are minutes after midnight. The town is the square from -1 to 1.
HOUR = 60
SHIFT = (7 * HOUR, 21 * HOUR)
RUSH_BY_HOUR = {6: 0.1, 8: 1, 10: 0.35, 12: 0.4, 15: 0.5, 17: 1, 19: 0.3, 22: 0}
TIDE_TURNS = 13 * HOUR  # from then on the roads out of town are the slow ones
AGAINST_THE_TIDE = 0.55  # of the delay
# These keep a good tour at about nine hours, however many stops it has.
ALL_SERVICE, PACE = 220, 130
SLOT_OPENINGS, SLOT_WIDTH = (8 * HOUR, 10 * HOUR, 12 * HOUR, 14 * HOUR), 4 * HOUR
LATE_COST, FUEL_COST = 0.2, 0.3  # a minute
TOLL, TOLL_RADIUS = 8, 0.6
TOLL_CHANGES = (6 * HOUR, 7 * HOUR, 10 * HOUR, 15 * HOUR, 19 * HOUR)  # free, tolled, free, ...


def day(kind: str, count: int, periods: int, seed: int, window: float | None) -> Instance:
    """Make a day of one of the kinds in `OBJECTIVES`, with `count` stops."""
    random = np.random.default_rng([seed, count])
    points = _scatter(count, random)
    free_flow = _free_flow(points, random)
    travel_time = _traffic(free_flow, points, periods, random)
    services = np.round(random.uniform(0.5, 1.5, count) * ALL_SERVICE / count, 1)
    stops = [
        Stop(f"s{number}", service=service, location=location)
        for number, (service, location) in enumerate(zip(services, points.round(3), strict=True))
    ]
    stops[0] = replace(stops[0], service=0, windows=(SHIFT,))
    for number in random.permutation(np.arange(1, count))[: count // 4]:
        opens = int(random.choice(SLOT_OPENINGS))
        if kind == "slots":
            hours = (opens, opens + (window or SLOT_WIDTH))
            stops[number] = replace(stops[number], windows=(hours,))
        elif kind == "soft":
            stops[number] = replace(stops[number], due=opens + HOUR, late_cost=LATE_COST)
    cost = _fuel_and_toll(free_flow, points) if kind == "toll" else None
    instance = Instance(stops, travel_time, cost, clock=Clock("clock", "minutes"))
    return RULES[kind](instance, random) if kind in RULES else instance


def _scatter(count: int, random: np.random.Generator) -> Floats:
    """Place seven stops in ten in districts of about fifteen, and the rest anywhere."""
    centres = random.uniform(-1, 1, (2 + count // 15, 2))
    in_district = random.random((count, 1)) < 0.7
    clustered = random.choice(centres, count) + random.normal(0, 0.12, (count, 2))
    return np.where(in_district, clustered, random.uniform(-1, 1, (count, 2)))


def _free_flow(points: Floats, random: np.random.Generator) -> Floats:
    """Return the minutes on empty roads, which run halfway between a grid and straight lines."""
    minutes = np.empty((len(points), len(points)))
    for row, point in zip(minutes, points, strict=True):
        offsets = point - points
        length = (np.abs(offsets).sum(axis=1) + np.hypot(*offsets.T)) / 2
        with_detours = length * random.uniform(1, 1.25, len(points)) + 0.02
        row[:] = with_detours * PACE / math.sqrt(len(points))
    return minutes


def _traffic(
    free_flow: Floats, points: Floats, periods: int, random: np.random.Generator
) -> Slices:
    """Return travel times in which the roads through the centre jam most."""
    jams = np.empty_like(free_flow)
    for row, point in zip(jams, points, strict=True):
        midway = np.hypot(*((point + points) / 2).T)
        row[:] = (0.3 + 0.7 * np.exp(-2 * midway**2)) * random.uniform(0.6, 1.2, len(points))
    from_centre = np.hypot(*points.T)
    inbound = from_centre[:, None] > from_centre
    hours, rush = zip(*RUSH_BY_HOUR.items(), strict=True)

    def matrix_at(time: float) -> Floats:
        # In place, since one matrix of the largest day takes 72 MB.
        minutes: Floats = jams * np.interp(time / HOUR, hours, rush)
        np.multiply(minutes, AGAINST_THE_TIDE, out=minutes, where=inbound != (time < TIDE_TURNS))
        minutes += 1
        minutes *= free_flow
        return np.round(minutes, 2, out=minutes)

    times = hours[0] * HOUR + np.arange(periods) * (24 * HOUR / periods)
    return interpolated(times[times <= hours[-1] * HOUR].tolist(), matrix_at)


def _fuel_and_toll(free_flow: Floats, points: Floats) -> Slices:
    """Return costs with a toll for entering the centre in the rush hours."""
    inside = np.hypot(*points.T) < TOLL_RADIUS
    fuel = FUEL_COST * free_flow
    tolled = np.round(fuel + TOLL * (~inside[:, None] & inside), 2)
    np.round(fuel, 2, out=fuel)
    return Slices(TOLL_CHANGES, [fuel, tolled, fuel, tolled, fuel])
