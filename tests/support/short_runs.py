"""Solves that stop at a counted point, anywhere in a round, so that no test needs the clock."""

import sys
import threading
from itertools import pairwise

from tests.support.judge import solve_quietly


class AfterLooks(threading.Event):
    """A `cancel` that is set once it has been looked at so often. Each kernel call looks."""

    def __init__(self, looks):
        super().__init__()
        self._most, self.taken = looks, 0

    def is_set(self):
        # A solve waits for its set-up on the clock, so only the search's own looks count.
        self.taken += not _is_waiting()
        return self.taken > self._most


def _is_waiting():
    return sys._getframe(3).f_code.co_name == "unless_cancelled"


def short_runs(instance, path, looks, growth=1.15, **options):
    """The results of runs that go on from each other, each a little longer, until one finishes."""
    results = []
    while not results or results[-1].stopped_by:
        assert len(results) < 200, "the runs gain nothing"
        cancel = AfterLooks(round(looks * growth ** len(results)))
        results.append(solve_quietly(instance, checkpoint=path, cancel=cancel, **options))
    return results


def assert_never_worse(results):
    """Each has at least the bound and the tour of the one before."""
    for before, after in pairwise(results):
        noise = 1e-9 * abs(before.bound)
        assert after.bound is None or after.bound >= before.bound - noise
        assert before.cost is None or after.cost <= before.cost + 1e-9 * abs(before.cost)
