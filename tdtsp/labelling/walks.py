"""Bounds from walks: a relaxation that is ascended, sharpened, and used to shrink the network."""

import math
from collections.abc import Iterable

import numpy as np

from tdtsp.kernel import OutOfMemory
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.kernel.separation import Crossing, subtour_cuts
from tdtsp.labelling.guesses import first_guesses, guess_from
from tdtsp.labelling.resolution import Resolution
from tdtsp.search import Duals, Search

# Rises of the bound in one ascent, as shares of the gap.
_STALLED, _SETTLED = 0.1, 0.2
_LEAST_SWEEPS, _MOST_SWEEPS, _NODES_PER_SWEEP = 14, 25, 3  # of one ascent
_LEAST_ASCENTS = 2  # the work of a turn; with less it could not afford a sharper relaxation
_LARGEST_COST = 1e25  # so that no sum overflows the relaxation's single precision
_GUESSED_GAP = 0.25  # of the bound, while there is no good tour
_GAP_TO_SHARPEN_FOR = 0.1  # of the bound; a move need not promise a share of a wider gap
_FAINT_FLOW, _VIOLATION = 0.01, 0.1
# Fixing pays once the gap is this share of the cost, and again when it has shrunk to this share.
_GAP_TO_FIX, _GAP_TO_FIX_AGAIN = 0.25, 0.8
_WORTH_REBUILDING = 0.8  # the share of its departures that a network has left
_WORK_PER_EDGE, _WORK_PER_FIXED_BYTE, _WORK_PER_SEPARATED_PAIR = 1e-7, 2e-8, 5e-7
_WORK_TO_START = 0.02


class Walks:
    """The relaxation as a `Method`.

    Attributes
    ----------
    relaxation
        Has been ascended, so that its values bound what it takes to finish a tour; or None.
    root_bound
        The relaxation's own.
    lift
        What the labelling last added to that. It will add as much to a better one.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._resolution = Resolution(search.network)
        costs = search.network.tables.least_cost[search.network.roads]
        self._in_range = bool(np.abs(costs).max() < _LARGEST_COST)
        sweeps = search.network.nodes // _NODES_PER_SWEEP
        self._sweeps = min(max(sweeps, _LEAST_SWEEPS), _MOST_SWEEPS)
        self._rows: list[Crossing] = []  # to dualise at the next ascent
        self._duals: Duals | None = None
        self._fixed_at_gap = math.inf
        self._last_ascent = -math.inf
        self._settled = False
        self._full = False  # no sharper relaxation fits in memory
        self._spent = 0.0
        self.relaxation: Relaxation | None = None
        self.root_bound, self.lift = 0.0, 0.0

    @property
    def bound(self) -> float:
        return self.root_bound + self.lift

    @property
    def least_work(self) -> float:
        if not self._in_range:
            return math.inf
        if self.relaxation is None:
            return _WORK_TO_START + 2 * _WORK_PER_EDGE * self._resolution.first_edges
        return _LEAST_ASCENTS * self._sweeps * self.relaxation.sweep_work

    def take_turn(self, work: float) -> float:
        search, self._spent = self._search, 0.0
        if self.relaxation is None and search.order is not None:
            search.shrink(search.network.tightened(search.limits, cutoff=search.cutoff))
        else:
            self._fix()
        if search.finished:
            return self._spent
        relaxation = self._sharpened(work)
        is_first = self.relaxation is None
        self.relaxation = None  # its values are no bounds until it has been ascended
        self._consider_guesses(relaxation, is_first)
        self._climb(relaxation, work)
        self.relaxation = None if search.finished else relaxation
        return self._spent

    def _fix(self) -> None:
        search, relaxation = self._search, self.relaxation
        gap = search.cutoff - self.root_bound
        if relaxation and gap < min(
            _GAP_TO_FIX_AGAIN * self._fixed_at_gap, _GAP_TO_FIX * search.cost
        ):
            self._fixed_at_gap = gap
            self._spent += _WORK_PER_FIXED_BYTE * (relaxation.bytes / 4 + search.network.bytes)
            search.shrink(relaxation.fixed(search.cutoff, search.network.arcs))

    def _sharpened(self, work: float) -> Relaxation:
        search, parent, resolution = self._search, self.relaxation, self._resolution
        if parent is not None:
            shrinkage = search.network.span / parent.network.span
            growth = work / (self._sweeps * parent.sweep_work * shrinkage)
            gap = min(search.cutoff - search.bound, _GAP_TO_SHARPEN_FOR * search.bound)
            sharper = self._settled and resolution.sharpen(growth, gap)
            if self._full or not (sharper or shrinkage < _WORTH_REBUILDING):
                return parent
        try:
            made = Relaxation(
                search.network, search.limits, resolution.bucket_width, resolution.memory, parent
            )
        except OutOfMemory:
            if parent is None:
                raise
            self._full = True
            return parent
        self._spent += _WORK_PER_EDGE * made.edges
        self._last_ascent = -math.inf
        return made

    def _consider_guesses(self, relaxation: Relaxation, is_first: bool) -> None:
        """Start from the best of the multipliers in hand and those that the model suggests."""
        search, guesses = self._search, []
        if search.duals is not None and search.duals is not self._duals:
            self._duals = search.duals
            guesses.append(guess_from(search.duals, relaxation, search))
        if is_first:
            guesses[:0] = first_guesses(relaxation, search)
        elif guesses:
            guesses.insert(0, relaxation.multipliers)
        if len(guesses) > 1:
            self._choose(relaxation, guesses)

    def _choose(self, relaxation: Relaxation, guesses: Iterable[Floats]) -> None:
        tried = []
        for guess in guesses:
            relaxation.multipliers = guess
            tried.append((self._ascend(relaxation, 1)[0], guess))
        _, best = max(tried, key=lambda pair: pair[0])
        if best is not tried[-1][1]:
            relaxation.multipliers = best

    def _ascend(self, relaxation: Relaxation, sweeps: int) -> tuple[float, Floats]:
        ascent = relaxation.ascend(sweeps, self._search.cutoff)
        self._spent += ascent.work
        self.root_bound = max(self.root_bound, ascent.bound)
        self._search.raise_bound(ascent.bound)
        return ascent.bound, ascent.flow

    def _climb(self, relaxation: Relaxation, work: float) -> None:
        """Ascend and dualise broken subtour rows while the bound rises."""
        search, nodes = self._search, relaxation.network.nodes
        while not search.finished:
            for row in self._rows:
                relaxation.add_row(row)
            bound, flow = self._ascend(relaxation, self._sweeps)
            if search.finished:
                return
            flow[flow < _FAINT_FLOW] = 0.0
            np.fill_diagonal(flow, relaxation.network.optional)  # so no row needs a witness
            self._rows = subtour_cuts(relaxation.network, flow, _VIOLATION)[: nodes // 2]
            self._spent += _WORK_PER_SEPARATED_PAIR * nodes**2
            rise, self._last_ascent = bound - self._last_ascent, bound
            gap = min(search.cutoff - bound, _GUESSED_GAP * search.bound)
            # While the bound still rises, sharpening would be credited with the ascent's gain.
            self._settled = rise <= _SETTLED * gap
            if rise <= _STALLED * gap or self._spent > work:
                if self._settled:
                    self._resolution.learn(bound)
                return
