"""Beams of the labelling, and how wide the next one should be."""

import math
from collections.abc import Collection

from tdtsp.kernel import Limits, Network, Order, OutOfMemory
from tdtsp.kernel.labels import Labelled, label, narrowest_beam
from tdtsp.kernel.relaxation import Relaxation

_PLAIN_WIDTHS = 1000, 4000, 16000
_QUICK_FAILURE = 0.03  # work; the next width then takes less than the walks' first steps
_LEAST_WIDENING, _MOST_WIDENING, WIDEST = 3, 8, 1 << 31
_NO_LIFT = 3  # a beam this wide adds nothing to the walks' bound
_CLOSABLE_LIFTS, _SHRUNK_GAP = 3, 0.6
_QUICKER_UNDER_BOUNDS = 0.4  # than the kernel counts, since bounds end most extensions at once


def label_plainly(
    network: Network,
    cutoff: float,
    limits: Limits,
    excluded: Collection[Order],
    width: int | None = None,
) -> Labelled:
    """Label with no completion bounds, which is quickest where tight windows leave few states.

    If there are more, it gives up with a bound of minus infinity. Without a width, it tries wider
    ones while that is quick, if the windows are narrow enough for the layers to stop growing.
    """
    work = 0.0
    for tried in _PLAIN_WIDTHS if width is None else (width,):
        try:
            found = label(network, limits, tried, cutoff, exact=True, excluded=excluded)
        except OutOfMemory:
            return Labelled(None, math.inf, -math.inf, 0, work)
        work += found.work
        if found.bound > -math.inf or work > _QUICK_FAILURE or not network.has_narrow_windows:
            break
    return found._replace(work=work)


class Labelling:
    """The beams on one node of the tree. A beam's bound rises with the logarithm of its width.

    Attributes
    ----------
    slope
        That rise, at the last beam.
    work_to_close
        What a beam would take, by that rule, to reach the cutoff under the last one's bounds.
    """

    def __init__(self, widest: int = WIDEST) -> None:
        self.work_to_close, self.slope, self._closable_gap = math.inf, 0.0, 0.0
        self._width, self._widest, self._work_per_width = 0, widest, math.inf
        self._last = (
            math.nan,
            0,
            0.0,
        )  # the walks' bound under the last beam, its width and its lift

    @property
    def pace(self) -> tuple[int, float]:
        """The last beam's width and its work for each unit of that, by which the next is sized."""
        return self._width, self._work_per_width

    @pace.setter
    def pace(self, pace: tuple[int, float]) -> None:
        self._width, self._work_per_width = pace

    @property
    def can_widen(self) -> bool:
        return self._width < self._widest

    @property
    def next_work(self) -> float:
        """Of a beam that goes for the proof."""
        last = self._width * self._work_per_width
        return min(max(2 * self.work_to_close, _LEAST_WIDENING * last), _MOST_WIDENING * last)

    def may_close(self, gap: float) -> bool:
        """Whether a gap has shrunk, since the last beam, to about what that one added."""
        return 0 < gap < self._closable_gap

    def is_worth_another(self, work: float) -> bool:
        """Whether the last beam was far narrower than so much work affords."""
        return self.can_widen and _LEAST_WIDENING * self._width * self._work_per_width < work

    def run(
        self,
        network: Network,
        relaxation: Relaxation,
        bound: float,
        work: float,
        cutoff: float,
        limits: Limits,
        excluded: Collection[Order],
    ) -> Labelled:
        """A beam of about so much work in all, under a relaxation that has this bound."""
        width = min(int(work / self._work_per_width), _MOST_WIDENING * self._width)
        width = min(max(width, narrowest_beam(network)), self._widest)
        self.work_to_close, self.slope, self._closable_gap = math.inf, 0.0, 0.0
        try:
            found = label(network, limits, width, cutoff, relaxation, excluded=excluded)
        except OutOfMemory:
            self._widest = max(width // 2, 1)
            if not self._width:  # not even the first has room
                self._width, self._work_per_width = self._widest, max(work, 1e-6) / width
            return Labelled(None, math.inf, -math.inf, 0, work)
        found = found._replace(work=_QUICKER_UNDER_BOUNDS * found.work)
        self._width, self._work_per_width = width, max(found.work, 1e-6) / width
        lift, gap = found.bound - bound, min(cutoff, found.cost) - bound
        if 0 < lift < gap < math.inf and width < self._widest:
            self._closable_gap = min(_CLOSABLE_LIFTS * lift, _SHRUNK_GAP * gap)
            slope = lift / math.log(max(width / _NO_LIFT, 2))
            last_bound, last_width, last_lift = self._last
            if bound == last_bound and width > 2 * last_width:
                slope = (lift - last_lift) / math.log(width / last_width)
            self._last, self.slope = (bound, width, lift), max(slope, 0.0)
            widening = (gap - lift) / max(slope, 1e-9 * gap)
            self.work_to_close = found.work * math.exp(min(widening, 50))
        return found
