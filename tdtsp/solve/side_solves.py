"""Solves of changed days that serve one call, and share its time."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import LimitReached, Problem
from tdtsp.problem import Instance, Options, Result
from tdtsp.problem.buffer import buffered
from tdtsp.problem.words import StoppedBy
from tdtsp.solve.methods import METHODS
from tdtsp.solve.setup import limits_for, new_search
from tdtsp.tree.sharing import search_tours_alone

Solver = Callable[[Instance, Options], Result]

# The options that say what a tour is and costs, and how hard to look for it.
LASTING = (
    *("objective", "wait", "fixed_start", "time_step", "buffer"),
    *("labelling", "gap", "time_limit", "memory_limit", "threads", "seed"),
)
_HANDED_ON = (*LASTING, "reject", "lazy", "cancel")

FEW_STOPS = 12  # which a solve settles at once
_SHARE_FOR_TOURS = 0.9  # of the time that is left
_SHARE_FOR_A_PROOF = 0.4  # of the time for tours, once these have had it


class OwnOrCallers(threading.Event):
    """Setting it leaves the caller's event alone, which other solves may share."""

    def __init__(self, callers: threading.Event | None) -> None:
        super().__init__()
        self._callers = callers

    def is_set(self) -> bool:
        return super().is_set() or (self._callers is not None and self._callers.is_set())


def has_callbacks(options: Options) -> bool:
    """Whether the tours depend on functions that may be called only on the caller's thread."""
    return options.reject is not None or options.lazy is not None


@dataclass
class SideSolves:
    """They use the default method, and end by `deadline`, on `time.monotonic`.

    Ctrl-C in one of them ends all, and also those of the copies that `within` makes.
    """

    solver: Solver
    options: Options
    deadline: float
    _halt: OwnOrCallers | None = None

    def __post_init__(self) -> None:
        self._halt = self._halt or OwnOrCallers(self.options.cancel)
        self.options = Options(**{key: getattr(self.options, key) for key in _HANDED_ON})

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def is_interrupted(self) -> bool:
        return self._halt is not None and self._halt.is_set()

    @property
    def are_over(self) -> bool:
        return self.is_interrupted or not self.seconds_left

    @property
    def stopped_by(self) -> StoppedBy | None:
        return "interrupt" if self.is_interrupted else None if self.seconds_left else "time_limit"

    def within(self, share: float) -> "SideSolves":
        """The same, with only a share of the time that is left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left)

    def solve(self, instance: Instance, seconds: float = math.inf, **changes: Any) -> Result:
        """Even with no time left, this times an ``initial_tour``."""
        limit = 0.0 if self.is_interrupted else min(seconds, self.seconds_left)
        result = self.solver(instance, replace(self.options, time_limit=limit, **changes))
        if result.stopped_by == "interrupt":
            self._interrupt()
        return result

    def briefly(
        self, instance: Instance, seconds: float, tour: Sequence[str] | None = None, **changes: Any
    ) -> Result:
        """Seek tours alone, since a proof is unlikely, and then solve: each for `seconds`."""
        if found := self.tour(instance, seconds, tour, **changes):
            tour, seconds = found, _SHARE_FOR_A_PROOF * seconds
        return self.solve(instance, seconds, initial_tour=tour, gap=0.0, labelling=True, **changes)

    def tour(
        self, instance: Instance, seconds: float, first: Sequence[str] | None = None, **changes: Any
    ) -> list[str] | None:
        """Seek tours alone, unless a solve would settle the day at once."""
        if len(instance.stops) <= FEW_STOPS or not METHODS.get().tours or self.are_over:
            return None
        limit = min(seconds, _SHARE_FOR_TOURS * self.seconds_left)
        options = replace(self.options, time_limit=limit, **changes)
        limits = limits_for(options, time.monotonic())
        search = None
        try:
            day = buffered(instance, float(options.buffer))
            problem = limits.unless_cancelled(partial(Problem, day, replace(options, buffer=0)))
            search = new_search(problem, limits)
            if first is not None:
                search.offer(problem.order(first, "the tour"), hasty=True)
            search_tours_alone(search, Heuristics(search))
        except (LimitReached, MemoryError):
            pass
        except KeyboardInterrupt:
            self._interrupt()
        return None if search is None or search.order is None else problem.tour(search.order)

    def _interrupt(self) -> None:
        assert self._halt is not None
        self._halt.set()
