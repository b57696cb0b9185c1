"""How much work still fits in the time limit, in a run that another will go on from.

A step that the limit cuts short is lost, and so is each relaxation. So near the end, rounds get
shorter, a node that is begun comes before a new one, and one whose next step is long waits for the
next run. This is the one place where the clock steers the search.
"""

import math
import time

from tdtsp.kernel import Limits

LAST_STRETCH = 20.0  # of work: enough to end the few nodes that hold a relaxation
_WORK_TO_TELL = 0.3  # from which the seconds so far say how quick the machine is
_SHARE_OF_A_ROUND, _SHORTEST_ROUND = 0.25, 0.02  # the first, of the work that is left


class Pace:
    def __init__(self, limits: Limits, work: float, goes_on: bool) -> None:
        self._limits, self._started, self._first_work = limits, time.monotonic(), work
        self._goes_on = goes_on

    def work_left(self, work: float) -> float:
        """Now that the count of work stands at so much."""
        if (done := work - self._first_work) < _WORK_TO_TELL:
            return math.inf
        return done / max(time.monotonic() - self._started, 1e-6) * self._limits.seconds_left

    def work_of_run(self, work: float) -> float:
        """What each run holds, if this is one of a series. A first run may well be the only one."""
        return work - self._first_work + self.work_left(work) if self._goes_on else math.inf

    def longest_round(self, work: float) -> float:
        return max(_SHARE_OF_A_ROUND * self.work_left(work), _SHORTEST_ROUND)
