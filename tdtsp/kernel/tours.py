"""The kernel's tour search, which needs no network and can be paused."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Floats, Limits, Order, doubles, integers, order_in, succeeded
from tdtsp.kernel.canonical import Problem
from tdtsp.kernel.network import Timing, TimingRoom


class Tours:
    """A search for good orders, on all the threads of the limits.

    Attributes
    ----------
    best, cost
        The best order so far, and what some timing of it costs; None and inf until there is one.
    timing
        That timing of the best order.
    bytes
        The memory in use, which the limits set aside.
    """

    def __init__(self, problem: Problem, limits: Limits, seed: int) -> None:
        self._problem, self._limits = problem, limits  # the kernel reads the problem's arrays
        limits.set_aside["tours"] = 0
        made, day = ffi.new("tdtsp_tours **"), problem.time.span
        limits.call(lambda given: lib.tdtsp_tours_new(problem.pointer, day, seed, given, made))
        self._pointer = ffi.gc(made[0], lib.tdtsp_tours_free)
        self.best: Order | None = None
        self.timing: Timing | None = None
        self.cost, self.bytes = math.inf, 0

    def run(self, work: float, held: int = 0, threads: int | None = None) -> None:
        """Search on while others hold so many bytes. Even if it raises, `best` is up to date.

        With fewer `threads` than the limits have, it does the same and takes longer.
        """

        def run(given: Any) -> Any:
            given.threads = threads or given.threads
            return lib.tdtsp_tours_run(self._pointer, work, given)

        self._call(run, held)

    def run_aside(self, work: float, limits: Limits) -> None:
        """The same on any thread, under its own limits. `look` then brings `best` up to date."""
        limits.call(lambda given: lib.tdtsp_tours_run(self._pointer, work, given))

    def adopt(self, order: Order) -> None:
        """Go on from an order that was found elsewhere, too."""
        self._call(lambda given: lib.tdtsp_tours_adopt(self._pointer, integers(order), given))

    def forbid(self, path: Sequence[int]) -> None:
        """Forget and avoid the orders that hold this path."""
        succeeded(lib.tdtsp_tours_forbid(self._pointer, integers(path), len(path)))
        self.look()

    def guide(self, reduced_costs: Floats) -> None:
        """Try the arcs of least reduced cost first."""
        lib.tdtsp_tours_guide(self._pointer, doubles(reduced_costs))

    def _call(self, function: Callable[[Any], int], held: int = 0) -> None:
        self._limits.set_aside["tours"] = 0  # the call counts its own
        try:
            self._limits.call(function, held=held)
        finally:
            self.look()

    def look(self) -> None:
        order, room = np.empty(self._problem.nodes, np.int32), TimingRoom(self._problem)
        facts = ffi.new("tdtsp_tours_facts *")
        lib.tdtsp_tours_describe(self._pointer, integers(order), room.pointer, facts)
        self.cost, self.bytes = room.pointer.cost, facts.bytes
        self._limits.set_aside["tours"] = self.bytes
        self.best = order_in(order) if math.isfinite(self.cost) else None
        self.timing = None if self.best is None else room.timing_of(self.best)
