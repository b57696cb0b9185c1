"""Chooses how sharp the next relaxation is, by what each kind of sharpening has gained so far."""

import math
from dataclasses import dataclass

from tdtsp.kernel import Network

_FIRST_EDGES, _MOST_FIRST_EDGES = 100_000, 2_000_000
_FIRST_MEMORY, _MOST_MEMORY = 3, 12
_LEAST_GAIN = 0.03  # as a share of the gap


@dataclass(eq=False)
class _Move:
    """A way to sharpen the relaxation, which about doubles the work of a sweep."""

    decay: float  # of its gain, each time that it is made
    hope: float = math.inf  # what it is expected to add to the bound


class Resolution:
    """The width of a bucket of time, and how many others a node may remember."""

    def __init__(self, network: Network) -> None:
        self._finest = max(network.time_quantum, 1e3 * network.tolerance)
        # Buckets much longer than a trip save nothing, since trips within one need extra levels.
        trip = network.short_trip.time or network.span / _FIRST_EDGES
        wanted = min(max(network.span / _FIRST_EDGES, trip / 3), trip)
        wanted = max(wanted, network.span / _MOST_FIRST_EDGES, self._finest)
        if quantum := network.time_quantum:
            wanted = quantum * 2.0 ** math.ceil(math.log2(wanted / quantum) - 0.5)
        self.bucket_width, self.memory = wanted, _FIRST_MEMORY
        self._finer, self._longer = _Move(decay=0.5), _Move(decay=0.9)
        self._made: list[_Move] = []
        self._bound = -math.inf

    def sharpen(self, growth: float, gap: float) -> bool:
        """Make the moves that pay and that grow a sweep by no more than `growth`, if any."""
        if self.bucket_width < 2 * self._finest:
            self._finer.hope = 0.0
        if self.memory == _MOST_MEMORY:
            self._longer.hope = 0.0
        best, other = sorted([self._finer, self._longer], key=lambda move: -move.hope)
        least = _LEAST_GAIN * gap
        self._made = [best] if growth >= 2 and best.hope > least else []
        if growth >= 4 and math.isfinite(best.hope) and other.hope > max(least, best.hope / 2):
            self._made.append(other)
        self.bucket_width /= 2 if self._finer in self._made else 1
        self.memory += self._longer in self._made
        return bool(self._made)

    def learn(self, bound: float) -> None:
        """Credit the last moves with the bound that they led to."""
        gain, self._bound = max(bound - self._bound, 0.0), max(bound, self._bound)
        hoped = sum(move.hope for move in self._made)
        for move in self._made:
            move.hope = move.decay * gain * (move.hope / hoped if len(self._made) > 1 else 1)
