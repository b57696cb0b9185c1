"""Seeded instances that each take one stated limit on the input to its edge."""

import random
from dataclasses import replace

import numpy as np

from tdtsp import Arc, Arcs, Break, Factors, Instance, Slices, Speeds, Steps, Stop
from tdtsp.problem import limits

DAY = 2000.0
OBJECTIVES = ["cost", "travel_time", "makespan", "duration", "latency"]


def _roads(rng, stops):
    """Straight lines, of which a good tour takes about a quarter of the day."""
    x, y = rng.random((2, stops)) * DAY / 4 / np.sqrt(stops)
    return np.hypot(x[:, None] - x, y[:, None] - y)


def _stops(count, each=dict):
    return [Stop("yard", [(0, DAY)]), *(Stop(f"s{k}", **each()) for k in range(1, count))]


def _times(count):
    return np.linspace(0, DAY, count, endpoint=False)


def _traffic(rng, stops, periods, between=None):
    between = between or ["step", "linear"][rng.integers(2)]
    return Factors(_roads(rng, stops), _times(periods), rng.uniform(1, 1.5, periods), between)


def _windows(rng, count):
    opens = _times(count) + rng.uniform(0, 0.4 * DAY / count)
    return np.column_stack([opens, opens + 0.5 * DAY / count]).tolist()


def _breaks(count):
    gap = DAY / count
    return [Break(time, time + 0.8 * gap, 0.05 * gap) for time in _times(count).tolist()]


def _short_trips(rng, stops, breaks):
    """A trip has to fit between two breaks."""
    traffic = _traffic(rng, stops, 4)
    return replace(traffic, matrix=traffic.matrix * min(20 / breaks, 1))


def many_stops(rng, size):
    count = size(limits.MAX_STOPS)
    return Instance(_stops(count), _traffic(rng, count, int(rng.choice([1, 24])))), {}


def many_optional_stops_in_order(rng, size):
    count = size(limits.MAX_STOPS)
    stops = _stops(count, lambda: {"skip_cost": rng.uniform(0, 20)})
    chain = [(f"s{k}", f"s{k + 1}") for k in range(1, count - 1) if k % 100]
    return Instance(stops, _roads(rng, count), precedences=chain), {}


def many_windows(rng, size):
    stops = _stops(20, lambda: {"windows": _windows(rng, size(limits.MAX_WINDOWS))})
    return Instance(stops, _traffic(rng, 20, int(rng.choice([1, 1000])))), {}


def many_breaks(rng, size):
    count = size(limits.MAX_BREAKS)
    stops = _stops(30, lambda: {"service": 1})
    return Instance(stops, _short_trips(rng, 30, count), breaks=_breaks(count)), {"wait": True}


def many_breaks_in_a_shift(rng, size):
    instance, options = many_breaks(rng, size)
    return replace(instance, max_duration=DAY / 2), options


def many_breaks_and_windows(rng, size):
    instance, options = many_breaks(rng, size)
    stops = _stops(30, lambda: {"windows": _windows(rng, size(limits.MAX_WINDOWS))})
    return replace(instance, stops=stops), options


def many_breaks_and_stops(rng, size):
    count, breaks = size(limits.MAX_STOPS) // 5, size(limits.MAX_BREAKS)
    roads = _short_trips(rng, count, breaks)
    return Instance(_stops(count), roads, breaks=_breaks(breaks)), {"wait": True}


def many_measures(rng, size):
    count, measures = size(limits.MAX_STOPS) // 5, limits.MAX_MEASURES
    loads = rng.uniform(0, 1, (count // 2, measures))
    loads = iter(np.concatenate([loads, -loads]).tolist())
    stops = _stops(count // 2 * 2 + 1, lambda: {"load": next(loads)})
    stops[0] = replace(stops[0], load=[count / 20] * measures)
    return Instance(stops, _roads(rng, len(stops)), capacity=[count / 10] * measures), {}


def many_jumps_without_waiting(rng, size):
    return Instance(_stops(40), _traffic(rng, 40, 10_000, "step")), {"wait": False}


def many_jumps_in_a_shift(rng, size):
    return Instance(_stops(40), _traffic(rng, 40, 10_000), max_duration=DAY / 2), {}


def many_factors(rng, size):
    return Instance(_stops(12), _traffic(rng, 12, size(limits.MAX_BREAKPOINTS))), {}


def many_tolls(rng, size):
    tolls = _traffic(rng, 12, size(limits.MAX_BREAKPOINTS))
    return Instance(_stops(12), _traffic(rng, 12, 24), cost=tolls), {"objective": "cost"}


def many_speeds(rng, size):
    count = size(limits.MAX_BREAKPOINTS)
    speeds = Speeds(_roads(rng, 40), _times(count), rng.uniform(0.7, 1, (1, count)))
    return Instance(_stops(40), speeds), {}


def many_times_by_arc(rng, size):
    count, stops = size(limits.MAX_BREAKPOINTS), _stops(4)
    names = [stop.name for stop in stops]
    arcs = [
        Arc(a, b, _times(count) + rng.random(), rng.uniform(50, 90, count))
        for a in names
        for b in names
        if a != b
    ]
    return Instance(stops, Arcs(arcs)), {}


def many_waiting_rates(rng, size):
    count = size(limits.MAX_BREAKPOINTS)
    rate = Steps(_times(count), rng.random(count))
    stops = _stops(8, lambda: {"waiting_cost": rate})
    return Instance(stops, _traffic(rng, 8, 4)), {"objective": "cost", "wait": True}


def _slices(rng, stops, periods):
    """The last half of the day does not change."""
    factors = np.append(rng.uniform(1, 1.5, periods // 2), np.ones(periods - periods // 2))
    return Slices(_times(periods), factors[:, None, None] * _roads(rng, stops))


def many_periods(rng, size):
    return Instance(_stops(6), _slices(rng, 6, size(limits.MAX_BREAKPOINTS))), {}


def many_values(rng, size):
    periods = size(limits.MAX_PROFILE_VALUES) // 500**2
    return Instance(_stops(500), _slices(rng, 500, periods)), {}


def many_steps_of_a_grid(rng, size):
    step = DAY / size(limits.MAX_GRID_STEPS)
    return Instance(_stops(20), _traffic(rng, 20, 24)), {"time_step": step}


def huge_prices(rng, size):
    most = limits.MAX_MAGNITUDE
    stops = _stops(40, lambda: {"due": rng.uniform(0, DAY / 4), "late_cost": most * rng.random()})
    return Instance(stops, _traffic(rng, 40, 10_000)), {"objective": "cost"}


EDGES = {
    make.__name__: make
    for make in (
        many_stops,
        many_optional_stops_in_order,
        many_windows,
        many_breaks,
        many_breaks_in_a_shift,
        many_breaks_and_windows,
        many_breaks_and_stops,
        many_measures,
        many_jumps_without_waiting,
        many_jumps_in_a_shift,
        many_factors,
        many_tolls,
        many_speeds,
        many_times_by_arc,
        many_waiting_rates,
        many_periods,
        many_values,
        many_steps_of_a_grid,
        huge_prices,
    )
}


def edge_instance(name, seed=0, share=1.0):
    """An instance at this share of a limit, and the options to solve it with."""
    draw = random.Random(f"{name} {seed}")
    rng = np.random.default_rng(draw.getrandbits(64))
    instance, needed = EDGES[name](rng, lambda limit: round(share * limit))
    return instance, {"objective": draw.choice(OBJECTIVES), "wait": draw.random() < 0.6} | needed
