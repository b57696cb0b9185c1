"""Seeded small instances and options that mix every profile, rule and objective."""

import itertools
import random
from dataclasses import replace

import numpy as np

from tdtsp.problem import Arc, Arcs, Factors, Instance, Slices, Speeds, Steps, Stop
from tests.support.functions import arc_values

PROFILES = ("matrix", "slices", "factors", "speeds", "arcs")
TERMS = ("cost", "travel_time", "makespan", "duration", "latency")


def random_instance(seed, *, size=None, fifo=False, integer=None, profile=None):
    """An instance whose windows lie around a hidden tour, so that most are feasible.

    Parameters
    ----------
    size
        The number of stops, the start included. By default 3 to 6, and now and then 1 or 2.
    fifo
        Leaving later never arrives earlier, and a road that exists is always open.
    integer
        Integer times and stepped travel times, on which the oracle is always exact. By default
        true half of the time.
    profile
        One of `PROFILES`, for the travel time. By default any.
    """
    draw = _Draw(seed, size, fifo, integer)
    kinds = [kind for kind in PROFILES if not (draw.integer and kind == "speeds")]
    travel_time = draw.profile(profile or draw.choice(kinds), is_cost=False)
    cost = None
    if draw.chance(0.5):
        cost = draw.profile(draw.choice(["matrix", "slices", "factors", "arcs"]), is_cost=True)
    names, order = draw.names, draw.order
    end = draw.choice([names[order[0]]] * 4 + [None, names[order[-1]]])
    roads = Instance(
        [Stop(name, [(draw.origin, None)]) for name in names],
        travel_time,
        cost,
        start=names[order[0]],
        end=end,
        precedences=draw.precedences(),
    )
    return replace(roads, stops=draw.stops(roads))


def random_options(seed, *, grid=None):
    """Keywords for `solve`: an objective, `wait`, `fixed_start` and, if `grid`, a `time_step`.

    By default a third of them have a grid.
    """
    draw = random.Random(f"options {seed}")
    objective = draw.choice(["cost", "cost", *TERMS, None, None])
    if objective is None:
        terms = draw.sample(TERMS, draw.randint(2, 4))
        objective = {term: draw.choice([0.5, 1, 2]) for term in terms}
    options = {
        "objective": objective,
        "wait": draw.random() < 0.7,
        "fixed_start": draw.random() < 0.3,
    }
    if grid or (grid is None and draw.random() < 1 / 3):
        options["time_step"] = draw.choice([1, 1, 1, 0.5, 2, 0.7])
    return options


class _Draw(random.Random):
    def __init__(self, seed, size, fifo, integer):
        super().__init__(f"instance {seed}")
        self.size = size or self.choices(range(1, 7), [1, 3, 15, 25, 30, 26])[0]
        self.fifo = fifo
        self.integer = self.chance(0.5) if integer is None else integer
        self.decimals = 0 if self.integer else self.choice([1, 2, 6])
        self.origin = self.choice([0, 0, self.number(-20, 100)])
        self.names = [f"s{index}" for index in range(self.size)]
        self.order = self.sample(range(self.size), self.size)
        self.hidden_arcs = set(itertools.pairwise([*self.order, self.order[0]]))
        self.zeros = self.choice([0, 0, 0.15, 0.5])
        self.missing = self.choice([0, 0, 0.15, 0.4])

    def chance(self, probability):
        return self.random() < probability

    def number(self, least, most):
        return round(self.uniform(least, most), self.decimals)

    def times(self):
        day = 7 * self.size
        return sorted({self.origin + self.number(-3, day) for _ in range(self.randint(1, 5))})

    def value(self, most):
        return 0 if self.chance(self.zeros) else self.number(0.6, most)

    def series(self, times, most, between, is_cost):
        """One function's values; the rules on FIFO bind travel times alone."""
        values = [self.value(most) for _ in times]
        if not self.fifo:
            return [None if self.chance(self.missing / 3) else value for value in values]
        for k in range(1, 0 if is_cost else len(times)):
            may_fall = times[k] - times[k - 1] if between == "linear" else 0
            values[k] = max(values[k], values[k - 1] - may_fall)
        return values

    def table(self, entry, absent):
        """An entry for each pair of stops; the hidden tour's roads all exist."""
        return [
            [
                absent if (i, j) not in self.hidden_arcs and self.chance(self.missing) else entry()
                for j in range(self.size)
            ]
            for i in range(self.size)
        ]

    def profile(self, kind, is_cost):
        most = 20 if is_cost else 9
        between = self.choice(["step", "linear"]) if is_cost or not self.integer else "step"
        times = self.times()
        if kind == "slices":
            table = self.table(
                lambda: self.series(times, most, between, is_cost), [None] * len(times)
            )
            return Slices(times, np.array(table, object).transpose(2, 0, 1), between)
        if kind == "arcs":
            return self.arcs(most, between, is_cost)
        matrix = self.table(lambda: self.value(most * (0.6 if kind == "factors" else 1)), None)
        if kind == "factors":
            factors = self.series(np.array(times) / most, 2.4, between, is_cost)
            return Factors(matrix, times, factors, between)
        if kind == "speeds":
            speeds = [[self.choice([0.5, 0.8, 1, 1.5, 2]) for _ in times] for _ in range(2)]
            return Speeds(matrix, times, speeds, self.table(lambda: self.randrange(2), 0))
        return matrix

    def arcs(self, most, between, is_cost):
        def function():
            times = self.times()
            if between == "linear" and self.chance(0.4):
                times = sorted([*times, self.choice(times)])
            return times, self.series(times, most, between, is_cost)

        table = self.table(function, None)
        pairs = itertools.permutations(range(self.size), 2)
        return Arcs(
            [Arc(self.names[i], self.names[j], *table[i][j]) for i, j in pairs if table[i][j]],
            between,
        )

    def precedences(self):
        if self.size < 3 or self.chance(0.7):
            return []
        pairs = list(itertools.combinations([self.names[i] for i in self.order], 2))
        chosen = self.sample(pairs, self.randint(1, 3))
        return [pair[::-1] if self.chance(0.04) else pair for pair in chosen]

    def stops(self, roads):
        """Drive the hidden tour, and put each stop's windows around the time it is reached."""
        width = self.choice([3, 10, 10, 25])
        priced, serviced = self.chance(0.5), self.chance(0.5)
        services = [self.number(0, 3) if serviced else 0 for _ in self.names]
        start, time, stops = self.order[0], 0.0, {}
        for i, j in itertools.pairwise([*self.order, start]):
            time += services[i] + (self.number(0, 6) if self.chance(0.2) else 0)
            travel = arc_values(roads, roads.travel_time, i, j, np.array([time]))[0]
            time += min(travel, 20)
            now = self.origin + round(float(time), self.decimals)
            windows = self.home_windows(now, width) if j == start else self.windows(now, width)
            prices = self.prices(self.origin if j == start else now) if priced else {}
            stops[j] = Stop(self.names[j], windows, services[j], **prices)
        return [stops[index] for index in range(self.size)]

    def home_windows(self, back, width):
        if self.chance(0.2):
            return [(self.origin, None)] if self.origin else []
        closes = back + self.number(0, 2 * width)
        if self.chance(0.1) and closes > self.origin + 4:
            return [(self.origin, self.origin + 1), (closes - 2, closes)]
        return [(self.origin, closes)]

    def windows(self, now, width):
        if self.chance(0.15):
            return []
        if self.chance(0.06):
            now += self.number(-8, 8)
        if self.chance(0.05):
            return [(now, now)]
        opens = now - self.number(0, width)
        windows = [(opens, None if self.chance(0.05) else now + self.number(0, width))]
        while self.chance(0.25):
            opens = now + self.number(-20, 25)
            windows.append((opens, opens + self.number(0, 5)))
        return windows

    def prices(self, now):
        def rate():
            return self.choice([0, 0, 0.5, 1, 3])

        times = self.times()
        return {
            "waiting_cost": Steps(times, [rate() for _ in times]) if self.chance(0.4) else rate(),
            "early_cost": rate(),
            "due": now + self.number(-8, 5) if self.chance(0.4) else None,
            "late_cost": rate(),
        }
