"""Proofs by labelling, under completion bounds that grow sharper with each turn."""

import math
from collections.abc import Iterable

import numpy as np

from tdtsp.heuristics.first_tours import narrowest_beam, polish
from tdtsp.kernel import Network, OutOfMemory
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.kernel.separation import Crossing, subtour_cuts
from tdtsp.kernel.tours import Labelled, label
from tdtsp.labelling.resolution import Resolution
from tdtsp.search import Search

_PLAIN_WIDTH = 1000
# Rises of the bound in one ascent, as shares of the gap.
_STALLED, _SETTLED = 0.02, 0.12
_MOST_WIDENING, _WIDEST = 8, 1 << 31
_NEARLY = 0.25  # the gap left, as a share of what the labelling adds to the relaxation's bound
_SLIPPAGE = 1e-7
_LARGEST_COST = 1e25  # so that no sum overflows the relaxation's single precision


def label_plainly(search: Search) -> None:
    """Label with no completion bounds, which is quickest where tight windows leave few states."""
    search.raise_bound(search.network.tables.least_unfolded[:-1].min(axis=1).sum())
    search.raise_bound(_label(search, search.network, _PLAIN_WIDTH, None, exact=True).bound)


class Labelling:
    """Each turn sharpens the relaxation, labels as widely as it can afford, and fixes arcs."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._resolution = Resolution(search.network)
        costs = search.network.tables.least_cost[search.network.arcs]
        self._in_range = bool(np.abs(costs).max() < _LARGEST_COST)
        self._relaxation: Relaxation | None = None
        self._rows: list[Crossing] = []  # to dualise at the next ascent
        self._fixed_at_gap = math.inf
        self._nearly_done = False
        self._sweeps = min(max(search.network.nodes // 3, 14), 25)  # of one ascent
        self._root_bound = -math.inf
        self._settled = False
        self._full = False  # no sharper relaxation fits in memory
        self._width, self._label_work = 0, 0.0

    def can_start(self, work: float) -> bool:
        """Whether the network can be relaxed, and a turn is long enough to do so."""
        return self._in_range and work >= self._resolution.first_work

    def run(self, work: float, duals: Iterable[tuple[Crossing, float]] = ()) -> None:
        """Take a turn, and dualise the subtour rows that a linear program values most."""
        search = self._search
        if self._nearly_done:
            self._label_widely(work / 2 * search.limits.threads)
        if search.finished:
            return
        relaxation = self._sharpened(work)
        self._relaxation = None  # its values are no bounds until it has been ascended
        valued = sorted(duals, key=lambda dual: -dual[1])[: search.network.nodes // 2]
        self._rows += [row for row, _ in valued]
        spent = self._climb(relaxation, work / 2)
        if search.finished:
            return
        self._relaxation, cost = relaxation, search.cost
        self._label_widely(min(max(work / 2, spent), 2 * work) * search.limits.threads)
        lift = search.bound - self._root_bound
        self._nearly_done = search.cutoff - search.bound < _NEARLY * lift
        if search.cost < cost:
            polish(search, work / 10, kicks=0)
        gap = search.cutoff - search.bound
        if not search.finished and gap < min(0.8 * self._fixed_at_gap, 0.25 * search.cost):
            self._fixed_at_gap = gap
            search.shrink(relaxation.fixed(search.cutoff))

    def close(self, network: Network) -> bool:
        """Try to solve a part of the search's network outright, for a fraction of a turn's work."""
        width = self._width // 16 + _PLAIN_WIDTH // 10
        try:
            found = _label(self._search, network, width, self._relaxation, exact=True)
        except OutOfMemory:
            return False
        return found.bound >= self._search.cutoff

    def _sharpened(self, work: float) -> Relaxation:
        search, parent, resolution = self._search, self._relaxation, self._resolution
        if parent is not None:
            shrinkage = search.network.span / parent.network.span
            growth = work / (2 * self._sweeps * parent.sweep_work * shrinkage)
            gap = min(search.cutoff - search.bound, 0.1 * search.bound)
            sharper = self._settled and resolution.sharpen(growth, gap)
            if self._full or not (sharper or shrinkage < 0.8):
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
        self._root_bound = -math.inf
        return made

    def _climb(self, relaxation: Relaxation, work: float) -> float:
        """Ascend and dualise broken subtour rows while the bound rises. Returns the work done."""
        search, spent = self._search, 0.0
        while True:
            for row in self._rows:
                relaxation.add_row(row)
            ascent = relaxation.ascend(self._sweeps, search.cutoff)
            search.raise_bound(ascent.bound)
            if search.finished:
                return spent
            flow = np.where(ascent.flow > 0.01, ascent.flow, 0.0)
            self._rows = subtour_cuts(relaxation.network, flow, 0.1)[: search.network.nodes // 2]
            spent += self._sweeps * relaxation.sweep_work
            rise, self._root_bound = ascent.bound - self._root_bound, ascent.bound
            if rise <= _STALLED * self._gap() or (spent > work and math.isfinite(rise)):
                # While the bound still rises, sharpening would be credited with the ascent's gain.
                self._settled = rise <= _SETTLED * self._gap()
                if self._settled:
                    self._resolution.learn(ascent.bound)
                return spent

    def _label_widely(self, work: float) -> None:
        search = self._search
        while not search.finished:
            widening = min(work / max(self._label_work, 1e-9), _MOST_WIDENING)
            wanted = max(int(self._width * widening), narrowest_beam(search.network))
            self._width = min(wanted, _WIDEST)
            found = _label(search, search.network, self._width, self._relaxation)
            search.raise_bound(found.bound)
            self._label_work = found.work
            if found.work > work / 3 or self._width == _WIDEST:
                return

    def _gap(self) -> float:
        """What the relaxation leaves open, or a guess while there is no good tour."""
        search = self._search
        return min(search.cutoff - self._root_bound, 0.25 * search.bound)


def _label(
    search: Search, network: Network, width: int, relaxation: Relaxation | None, exact: bool = False
) -> Labelled:
    found = label(network, search.limits, width, search.cutoff, relaxation, exact=exact)
    search.stats.labels += found.labels
    if found.order is not None:
        search.offer(found.order)
        # Should rounding ever favour an order here, the beam has proved no more than that cost.
        if found.cost < search.cutoff - _SLIPPAGE * abs(found.cost):
            return found._replace(bound=min(found.bound, found.cost))
    return found
