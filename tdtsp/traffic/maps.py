"""What a road takes where no length is known, going by a map that is drawn from the trips.

Each place is a point with a height, and a trip takes the way between two points plus both heights
(Dabek, Cox, Kaashoek and Morris, Vivaldi, 2004). Where the trips leave the map open, one map would
be a wild guess, so several are drawn from random starts and their times are averaged.
"""

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.trips import Indices, sums

_MOST_MAPS, _ROADS_OF_ALL_MAPS = 8, 6000
_FIRST_STEPS, _LATER_STEPS = 120, 25
# Lengths count in typical trips. The third axis lets a folded map unfold; it is then pressed flat.
_EXTENTS = np.array([0.8, 0.6, 0.03])[:, None]
_USUAL_HEIGHT = 0.12
_HEIGHT_DEVIATION = 0.5  # of its logarithm
_FURTHEST_PULL = 1.5  # deviations; a road that is further off pulls no harder (Huber, 1964)
_MOMENTUM = 0.8


class DrawnMaps:
    """Maps side by side: place p of map m is point ``m * places + p``."""

    def __init__(self, places: int, ends: Indices) -> None:
        self._places = places
        self._count = int(np.clip(_ROADS_OF_ALL_MAPS // ends.shape[1], 1, _MOST_MAPS))
        self._ends = np.hstack([ends + m * places for m in range(self._count)])
        self._is_placed = np.isin(np.arange(places), ends)
        random = np.random.default_rng(0)
        self._points = random.normal(0, 0.5, (len(_EXTENTS), self._count * places))
        self._log_heights = np.full(self._count * places, np.log(_USUAL_HEIGHT))
        self._typical: float | None = None

    def fit(self, logs: Floats, precisions: Floats) -> None:
        """Fit to the mean logarithm of each road's trips, going on from the last fit."""
        is_first = self._typical is None
        if self._typical is None:
            self._typical = float(np.median(logs))
        targets = np.tile(logs - self._typical, self._count)
        precisions = np.tile(precisions, self._count)
        steps = _FIRST_STEPS if is_first else _LATER_STEPS
        velocity = np.zeros_like(self._points)
        for step in range(steps):
            flatness = min(2 * step / steps, 1) if is_first else 1
            pull = self._step(targets, precisions, _EXTENTS**flatness, is_rough=flatness < 1)
            velocity = _MOMENTUM * velocity + pull
            self._points += velocity

    def logs(self, origins: Indices, destinations: Indices) -> Floats:
        assert self._typical is not None
        times = np.zeros(np.broadcast_shapes(origins.shape, destinations.shape))
        for first in range(0, len(self._log_heights), self._places):
            times += self._measured(origins + first, destinations + first)[2]
        is_known = self._is_placed[origins] & self._is_placed[destinations]
        return self._typical + np.log(np.where(is_known, times / self._count, 1))

    def _measured(self, origins: Indices, destinations: Indices) -> tuple[Floats, Floats, Floats]:
        """Return the vectors between points, their lengths, and the times."""
        vectors = self._points.take(origins, axis=1) - self._points.take(destinations, axis=1)
        lengths = np.sqrt((vectors**2).sum(axis=0) + 1e-12)
        heights = np.exp(self._log_heights)
        return vectors, lengths, lengths + heights[origins] + heights[destinations]

    def _step(self, targets: Floats, precisions: Floats, extents: Floats, is_rough: bool) -> Floats:
        """Move the heights, and return the points' move: Gauss-Newton, each unknown on its own."""
        low, high = self._ends
        size = len(self._log_heights)
        vectors, lengths, times = self._measured(low, high)
        if is_rough:  # Errors in time itself have fewer false minima than in its logarithm.
            forces, stiffness = precisions * (np.exp(targets) - times), precisions
        else:
            misses = targets - np.log(times)
            weights = precisions / np.maximum(abs(misses) * precisions**0.5 / _FURTHEST_PULL, 1)
            forces, stiffness = weights * misses / times, weights / times**2
        firmness = sums(low, stiffness, size) + sums(high, stiffness, size)
        if not is_rough:
            heights = np.exp(self._log_heights)
            usual = self._log_heights[np.tile(self._is_placed, self._count)].mean()
            usual = 0.9 * usual + 0.1 * np.log(_USUAL_HEIGHT)
            lift = heights * (sums(low, forces, size) + sums(high, forces, size))
            lift -= (self._log_heights - usual) / _HEIGHT_DEVIATION**2
            lift /= 2 * firmness * heights**2 + _HEIGHT_DEVIATION**-2
            self._log_heights += lift.clip(-0.3, 0.3)
        along = vectors * (forces / lengths)
        pulls = np.array([sums(low, axis, size) - sums(high, axis, size) for axis in along])
        return np.asarray((pulls - self._points / extents**2) / (firmness + extents**-2))
