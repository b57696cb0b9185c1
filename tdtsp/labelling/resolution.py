"""Chooses how sharp the next relaxation is, by what each kind of sharpening has gained so far."""

import math
from dataclasses import dataclass

from tdtsp.kernel import Network

_FIRST_EDGES = 60_000
# Of the first buckets, in short trips. Longer ones save nothing: trips within one need more levels.
_NARROWEST, _WIDEST = 1 / 3, 0.8
_FINEST = 1e3  # in tolerances on time, which would blur a narrower bucket
_FIRST_MEMORY, _MOST_MEMORY = 3, 12
_LEAST_GAIN = 0.03  # of the gap; less is not worth a move
_MOST_MOVES = 2
# What one more stop to remember multiplies a sweep's work by. From then on it is mostly subsets.
_SLIGHT_GROWTH, _FULL_GROWTH, _MEMORY_OF_FULL_GROWTH = 1.5, 2.0, 6
_DECAY_OF_BUCKETS, _DECAY_OF_MEMORY = 0.5, 0.7
_BETTER_TRADE = 5  # memory that promises this many times more is worth coarser buckets


@dataclass(eq=False)
class _Move:
    """A way to sharpen the relaxation."""

    growth: float  # of a sweep's work
    decay: float  # of its gain, each time that it is made
    hope: float = math.inf  # what it is expected to add to the bound; inf until it has been tried
    left: float = math.inf  # how often it can still be made


class Resolution:
    """The width of a bucket of time, and how many others a node may remember."""

    def __init__(self, network: Network) -> None:
        self._finest = max(network.time_quantum, _FINEST * network.tolerance)
        trip = network.short_trip.time or network.span / _FIRST_EDGES
        wanted = min(max(network.span / _FIRST_EDGES, _NARROWEST * trip), _WIDEST * trip)
        wanted = max(wanted, self._finest)
        if quantum := network.time_quantum:
            wanted = quantum * 2.0 ** math.ceil(math.log2(wanted / quantum) - 0.5)
        self.bucket_width, self.memory = wanted, _FIRST_MEMORY
        self.first_edges = network.span / wanted
        halvings = math.log2(wanted / self._finest) + 1e-9
        self._finer = _Move(_FULL_GROWTH, _DECAY_OF_BUCKETS, left=halvings)
        self._longer = _Move(_SLIGHT_GROWTH, _DECAY_OF_MEMORY, left=_MOST_MEMORY - _FIRST_MEMORY)
        self._made: list[tuple[_Move, float]] = []
        self._bound = -math.inf

    def sharpen(self, growth: float, gap: float) -> bool:
        """Make the moves that pay and that grow a sweep by no more than `growth`, if any."""
        finer, longer = self._finer, self._longer
        self._made, before = [], (self.bucket_width, self.memory)
        if self._give_back_buckets():
            growth = max(2 * growth, longer.growth)
        while len(self._made) < _MOST_MOVES and (move := self._best_move(gap)):
            if move.growth > growth or (self._made and math.isinf(move.hope)):
                break
            self._made.append((move, move.hope))
            self.bucket_width /= 2 if move is finer else 1
            self.memory += move is longer
            if self.memory >= _MEMORY_OF_FULL_GROWTH:
                longer.growth = _FULL_GROWTH
            growth /= move.growth
            move.hope *= move.decay
            move.left -= 1
        return (self.bucket_width, self.memory) != before

    def learn(self, bound: float) -> None:
        """Credit the last moves with the bound that they led to, in proportion to their hopes."""
        gain, self._bound = max(bound - self._bound, 0.0), bound
        hoped = sum(hope for _, hope in self._made)
        for move, hope in self._made:
            move.hope = move.decay * gain * (hope / hoped if len(self._made) > 1 else 1)
        self._made = []

    def _give_back_buckets(self) -> bool:
        """Undo one halving of the buckets, if memory would make far better use of its work."""
        finer, longer = self._finer, self._longer
        if not (0 < _BETTER_TRADE * finer.hope < longer.hope < math.inf and longer.left >= 2):
            return False
        self.bucket_width *= 2
        finer.hope, finer.left = 2 * finer.hope, finer.left + 1
        self._bound -= finer.hope
        return True

    def _best_move(self, gap: float) -> _Move | None:
        moves = [
            m for m in (self._finer, self._longer) if m.left >= 1 and m.hope > _LEAST_GAIN * gap
        ]
        return max(moves, key=lambda move: move.hope / math.log(move.growth), default=None)
