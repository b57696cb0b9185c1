"""How far each pair's own trips lie from what its length suggests, shrunk toward 0.

The deviation is a sum of three nested random effects: of the road, of its direction, and of that
on one kind of day. One pass up the nesting and one down give their best linear unbiased
predictions (Robinson, That BLUP is a good thing, 1991). Variances count in those of one trip.
"""

from typing import NamedTuple

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.trips import KINDS, Trips, sums

# None is near 0: the lengths are fitted to the same trips, and so seem better than they are.
_VARIANCES = (0.03, 0.08, 0.2, 0.5, 1.2, 3.0, 10.0, 100.0, 1000.0)
_LEAST_NOISE = 1e-4  # the variance of a trip's logarithm, where a log holds no chance at all
# A bridge or a one-way street shows as this many trips that lie this many deviations off.
_TRIPS_OF_AN_EXCEPTION, _DEVIATIONS_OF_AN_EXCEPTION = 2.5, 3.0
_CELL, _DIRECTION, _ROAD = _LEVELS = range(3)


class _Evidence(NamedTuple):
    """What the trips of each group of one level say of it."""

    means: Floats
    precisions: Floats


class Deviations(NamedTuple):
    """By level: each group's deviation, with those of the groups that hold it, and its variance."""

    means: list[Floats]
    variances: list[Floats]


class Pairs:
    """The trips grouped into cells, directions and roads.

    Attributes
    ----------
    ends
        The two places of each road that has a trip.
    roads, cells
        Those of each trip.
    """

    def __init__(self, trips: Trips, places: int) -> None:
        self._places = places
        low, high = np.sort([trips.origins, trips.destinations], axis=0)
        keys = ((low * places + high) * 2 + (trips.origins == high)) * len(KINDS) + trips.kinds
        self._cell_keys, self.cells = np.unique(keys, return_inverse=True)
        self._direction_keys, directions = np.unique(
            self._cell_keys // len(KINDS), return_inverse=True
        )
        road_keys, roads = np.unique(self._direction_keys // 2, return_inverse=True)
        self._parents = [directions, roads, np.zeros(len(road_keys), np.intp)]
        self.ends = np.array(np.divmod(road_keys, places))
        self.roads = roads[directions[self.cells]]
        self._variances = [0.03, 0.08, 0.5]

    def of_roads(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return each road's mean, and its precision as a measure of the road's length."""
        means, precisions = self._upward(self._of_cells(values, weights), self._variances)[_ROAD]
        return means, 1 / (1 / precisions + self._variances[_ROAD])

    def tune(self, values: Floats, weights: Floats) -> float:
        """Set each level's variance to the likeliest, and return the variance of one trip."""
        cells, count = self._of_cells(values, weights), weights.sum()
        within = weights @ (values - cells.means[self.cells]) ** 2

        def judged(variances: list[float]) -> tuple[float, float, list[float]]:
            squares, volume = within, 0.0
            levels = self._upward(cells, variances)
            above = [*(level.means for level in levels[1:]), np.zeros(1)]
            for level, (means, precisions) in enumerate(levels):
                widening = 1 + precisions * variances[level]
                misses = means - above[level][self._parents[level]]
                squares += (precisions / widening) @ misses**2
                volume += np.log(widening).sum()
            noise = max(squares / count, _LEAST_NOISE)
            # Where the trips cannot tell a road's nature from a day's luck, assume the luck.
            doubt = np.log1p(variances).sum()
            return squares / noise + count * np.log(noise) + volume + doubt, noise, variances

        for level in reversed(_LEVELS):
            before, after = self._variances[:level], self._variances[level + 1 :]
            _, noise, self._variances = min(judged([*before, v, *after]) for v in _VARIANCES)
        return float(noise)

    def shrink(self, values: Floats, weights: Floats, noise: float) -> Deviations:
        """Return the deviations. A group that is plainly an exception is hardly shrunk."""
        cells = self._of_cells(values, weights)
        counts = [level.precisions for level in self._upward(cells, [0.0] * len(_LEVELS))]
        variances = [np.full(len(counts[level]), self._variances[level]) for level in _LEVELS]
        for level in reversed(_LEVELS):
            levels = self._upward(cells, variances)
            above = [*self._downward(levels, variances).means[1:], np.zeros(1)][level]
            squares = (levels[level].means - above[self._parents[level]]) ** 2 / noise
            usual = _DEVIATIONS_OF_AN_EXCEPTION**2 * (
                1 / levels[level].precisions + variances[level]
            )
            is_exception = (squares > usual) & (counts[level] > _TRIPS_OF_AN_EXCEPTION)
            variances[level][is_exception] = squares[is_exception]
        return self._downward(self._upward(cells, variances), variances)

    def as_matrices(self, deviations: Deviations) -> Floats:
        """Lay the deviations out by kind of day, origin and destination."""
        matrices = np.zeros((len(KINDS), self._places, self._places))
        low, high = self.ends
        matrices[:, low, high] = matrices[:, high, low] = deviations.means[_ROAD]
        ends = self.ends[:, self._parents[_DIRECTION]]
        ends = np.where(self._direction_keys % 2, ends[::-1], ends)
        matrices[:, ends[0], ends[1]] = deviations.means[_DIRECTION]
        origins, destinations = ends[:, self._parents[_CELL]]
        matrices[self._cell_keys % len(KINDS), origins, destinations] = deviations.means[_CELL]
        return matrices

    def _of_cells(self, values: Floats, weights: Floats) -> _Evidence:
        counts = sums(self.cells, weights)
        return _Evidence(sums(self.cells, weights * values) / counts, counts)

    def _upward(self, cells: _Evidence, variances: list[float] | list[Floats]) -> list[_Evidence]:
        levels = [cells]
        for level in (_CELL, _DIRECTION):
            means, precisions = levels[level]
            weights = 1 / (1 / precisions + variances[level])
            totals = sums(self._parents[level], weights)
            levels.append(_Evidence(sums(self._parents[level], weights * means) / totals, totals))
        return levels

    def _downward(self, levels: list[_Evidence], variances: list[Floats]) -> Deviations:
        found = Deviations([np.zeros(1)], [np.zeros(1)])
        for level in reversed(_LEVELS):
            (means, precisions), parents = levels[level], self._parents[level]
            kept = 1 / (1 + precisions * variances[level])  # of the group above
            found.means.insert(0, kept * found.means[0][parents] + (1 - kept) * means)
            found.variances.insert(
                0, kept * (variances[level] + kept * found.variances[0][parents])
            )
        return Deviations(found.means[:-1], found.variances[:-1])
