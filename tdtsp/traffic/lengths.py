"""What a road takes, going by a length that is known: a straight line, or a router's time."""

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.trips import Indices, sums

_OVERHEADS = (0.0, 0.05, 0.15, 0.4, 1.0)  # to park and to start, in typical lengths
_SHORTEST = 0.02  # of a typical length; anything shorter takes as long
_POWER_DEVIATION = 0.15  # from 1, since long trips find faster roads
_PLACE_DEVIATION = 0.07  # of a place's own slowness, as in a town's centre
_SWEEPS = 8


class KnownLengths:
    """A road's time is a power of its length plus an overhead, times a factor for either end."""

    def __init__(self, lengths: Floats, ends: Indices) -> None:
        self._ends = ends
        self._lengths = np.where(np.isfinite(lengths), lengths, lengths.T)
        self._lengths[~np.isfinite(self._lengths)] = 0
        driven = self._lengths[ends[0], ends[1]]
        self._lengths /= np.median(driven[driven > 0]) if driven.any() else 1
        self._overhead, self._power, self._level = 0.0, 1.0, 0.0
        self._slowness = np.zeros(len(lengths))

    def fit(self, logs: Floats, precisions: Floats) -> None:
        """Fit to the mean logarithm of each road's trips."""
        low, high = self._ends
        both_ways = np.array([self._lengths[low, high], self._lengths[high, low]])

        def line(overhead: float) -> tuple[float, float, float, float, Floats]:
            sizes = _logs(both_ways, overhead).mean(axis=0)
            excess = logs - sizes - self._slowness[low] - self._slowness[high]
            centred = sizes - np.average(sizes, weights=precisions)
            slope = (precisions * centred) @ excess
            slope /= precisions @ centred**2 + _POWER_DEVIATION**-2
            level = np.average(excess - slope * sizes, weights=precisions)
            misses = excess - slope * sizes - level
            loss = precisions @ misses**2 + (slope / _POWER_DEVIATION) ** 2 + 4 * overhead
            return loss, overhead, 1 + slope, level, misses

        _, self._overhead, self._power, self._level, misses = min(map(line, _OVERHEADS))
        places, both = len(self._slowness), self._ends.ravel()
        firmness = 2 * sums(both, np.tile(precisions, 2), places) + _PLACE_DEVIATION**-2
        for _ in range(_SWEEPS):
            pull = sums(both, np.tile(precisions * misses, 2), places)
            step = (pull - self._slowness / _PLACE_DEVIATION**2) / firmness
            self._slowness += step
            misses -= step[low] + step[high]

    def logs(self, origins: Indices, destinations: Indices) -> Floats:
        sizes = _logs(self._lengths[origins, destinations], self._overhead)
        ends = self._slowness[origins] + self._slowness[destinations]
        return self._level + self._power * sizes + ends


def _logs(lengths: Floats, overhead: float) -> Floats:
    return np.log(np.maximum(lengths + overhead, _SHORTEST))
