"""Proofs by labelling, under the completion bounds that the walks have reached."""

import math
from collections.abc import Collection
from contextlib import suppress

from tdtsp.kernel import Network, Order, OutOfMemory
from tdtsp.kernel.labels import Labelled, label, narrowest_beam
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.labelling.starts import label_by_starts
from tdtsp.labelling.walks import Walks
from tdtsp.search import Search

_PLAIN_WIDTH = 1000
_MOST_WIDENING, _WIDEST = 8, 1 << 31
_LEAST_WORK = 0.02
_WORTH_ANOTHER_BEAM = 1 / 3  # a beam that took less of its turn is followed by a wider one
# A node of the tree gets a slight beam, since there are many nodes and few of them close.
_LEAST_NODE_WIDTH, _NODE_WIDTHS_PER_BEAM = 100, 64
_SLIPPAGE = 1e-7  # of a cost: how far rounding may put a label below its order's exact timing
_LEAST_RANGES, _WIDTH_PER_RANGE = 16, 16  # of starts, under a shift; wider beams try more


def label_plainly(search: Search) -> None:
    """Label with no completion bounds, which is quickest where tight windows leave few states."""
    try:
        with suppress(OutOfMemory):
            search.raise_bound(_label(search, search.network, _PLAIN_WIDTH, None, exact=True).bound)
    finally:  # also at a limit
        if not search.finished:
            search.raise_bound(search.network.evident_bound)


class Labelling:
    """A `Method` whose turn is a beam as wide as the turn affords."""

    def __init__(self, search: Search, walks: Walks) -> None:
        self._search, self._walks = search, walks
        self._width, self._work = 0, 0.0  # of the last beam

    @property
    def bound(self) -> float:
        return self._walks.bound

    @property
    def least_work(self) -> float:
        """Without completion bounds a wider beam proves nothing, so it waits for them."""
        return math.inf if self._walks.relaxation is None else _LEAST_WORK

    def take_turn(self, work: float) -> float:
        search, walks, spent = self._search, self._walks, 0.0
        while not search.finished:
            widening = min(work / max(self._work, 1e-9), _MOST_WIDENING)
            wanted = max(int(self._width * widening), narrowest_beam(search.network))
            self._width = min(wanted, _WIDEST)
            found = _label(search, search.network, self._width, walks.relaxation)
            search.raise_bound(found.bound)
            walks.lift = max(min(found.bound, search.cutoff) - walks.root_bound, 0.0)
            self._work = found.work / math.sqrt(search.limits.threads)
            spent += self._work
            if self._work > _WORTH_ANOTHER_BEAM * work or self._width == _WIDEST:
                break
        return spent

    def close(self, network: Network) -> bool:
        """Try to solve a part of the search's network outright, for a fraction of a turn's work."""
        width = _LEAST_NODE_WIDTH + self._width // _NODE_WIDTHS_PER_BEAM
        try:
            found = _label(self._search, network, width, self._walks.relaxation, exact=True)
        except OutOfMemory:
            return False
        return found.bound >= self._search.cutoff


def _label(
    search: Search, network: Network, width: int, relaxation: Relaxation | None, exact: bool = False
) -> Labelled:
    """Offer the search what a beam finds; the bound holds for all else in the network."""

    def run(part: Network, excluded: Collection[Order] = ()) -> Labelled:
        cutoff = search.cutoff
        found = label(
            part, search.limits, width, cutoff, relaxation, exact=exact, excluded=excluded
        )
        search.stats.labels += found.labels
        if found.order is not None:
            search.offer(found.order)
            # Where the shift or rounding has favoured the order, no more than that cost is proved.
            slippage = 0.0 if has_shift else _SLIPPAGE * abs(found.cost)
            if found.cost < search.cutoff - slippage:
                return found._replace(bound=min(found.bound, found.cost))
        return found

    if has_shift := network.rules.shift < math.inf:
        return label_by_starts(search, network, run, _LEAST_RANGES + width // _WIDTH_PER_RANGE)
    return run(network)
