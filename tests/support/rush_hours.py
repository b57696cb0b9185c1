"""Seeded instances that have a tour, and in which the time of day matters."""

import math

import numpy as np

from tdtsp.problem import Instance, Slices, Stop


def rush_hours(seed, size, width=60):
    """Stops in a square, travel times that swing, and windows around a random feasible order."""
    draw = np.random.default_rng(seed)
    places = draw.uniform(0, 20, (size, 2))
    distances = 1 + np.linalg.norm(places[:, None] - places, axis=2)
    times = np.arange(0, 25 * size, 40)
    matrices = distances * draw.uniform(1, 2, (len(times), size, size))
    stops, now = [Stop("0", [(0, math.inf)])], 0.0
    for stop in range(1, size):
        now += math.ceil(matrices[:, stop - 1, stop].max())
        stops.append(
            Stop(str(stop), [(now - draw.uniform(0, width), now + draw.uniform(1, width))])
        )
    return Instance(stops, Slices(times, matrices, "linear"))
