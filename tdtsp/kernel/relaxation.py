"""Completion bounds: a Lagrangian relaxation over ng-route walks on an optimistic grid of time."""

from typing import Any, NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Flags, Floats, Limits, doubles, flags, succeeded
from tdtsp.kernel.network import Network
from tdtsp.kernel.separation import Crossing

PERIODS: int = lib.TDTSP_PERIODS


class Ascent(NamedTuple):
    bound: float  # on every tour of the network
    flow: Floats  # by arc: how often the recent walks took it, on average
    work: float


class Relaxation:
    """A relaxation of one network. Ascend it before fixing or labelling with it.

    Parameters
    ----------
    bucket_width
        Of the grid; a multiple of the network's time quantum, if it has one.
    memory
        How many other nodes a walk may remember at each node, so as not to return to them.
    parent
        An earlier relaxation, whose multipliers, rows and memory this one builds on.
    portable
        Use no vector instructions. The bounds are the same.
    """

    def __init__(
        self,
        network: Network,
        limits: Limits,
        bucket_width: float,
        memory: int,
        parent: "Relaxation | None" = None,
        *,
        portable: bool = False,
    ) -> None:
        self.network, self._limits = network, limits
        made = ffi.new("tdtsp_relaxation **")
        resolution = ffi.new("tdtsp_resolution *", [bucket_width, memory, portable])
        earlier = ffi.NULL if parent is None else parent.pointer
        limits.call(
            lambda given: lib.tdtsp_relaxation_new(
                network.pointer, earlier, resolution, given, made
            ),
            held=network.held_bytes + (0 if parent is None else parent.bytes),
        )
        self.pointer: Any = ffi.gc(made[0], lib.tdtsp_relaxation_free)
        facts = self._facts()
        self.edges: int = facts.edges
        self.bytes: int = facts.bytes
        self.period_length: float = facts.period_length
        self.sweep_work: float = facts.sweep_work
        self.vectorised: bool = facts.vectorised

    @property
    def multipliers(self) -> Floats:
        """A copy: of each node's visit, of time in each of the `PERIODS`, and of each row."""
        values = np.empty(self._facts().multipliers)
        lib.tdtsp_relaxation_read(self.pointer, doubles(values))
        return values

    @multipliers.setter
    def multipliers(self, values: Floats) -> None:
        assert len(values) == self._facts().multipliers
        lib.tdtsp_relaxation_write(self.pointer, doubles(values))

    def add_row(self, row: Crossing) -> int:
        """Dualise a row unless it is already, and return the place of its multiplier."""
        sides, index = (flags(row.tails), flags(row.heads)), ffi.new("int32_t *")
        succeeded(lib.tdtsp_relaxation_add_row(self.pointer, *sides, row.leaving, index))
        return int(index[0])

    def ascend(self, sweeps: int, cutoff: float) -> Ascent:
        """Raise the bound. Once it has reached the cutoff the relaxation is of no further use."""
        flow = np.empty((self.network.nodes, self.network.nodes))
        outcome = ffi.new("tdtsp_ascent_outcome *")
        self._limits.call(
            lambda given: lib.tdtsp_relaxation_ascend(
                self.pointer, sweeps, cutoff, given, doubles(flow), outcome
            )
        )
        return Ascent(outcome.bound, flow, outcome.work)

    def fixed(self, cutoff: float, allowed: Flags | None = None) -> Network | None:
        """The network, tightened, less the departures that no tour below the cutoff uses.

        It holds only `allowed` arcs, since others may have left the search in the meantime.
        """
        made = ffi.new("tdtsp_network **")
        self._limits.call(lambda given: lib.tdtsp_relaxation_fix(self.pointer, cutoff, given, made))
        return Network(self.network.problem, made[0]).tightened(self._limits, allowed, cutoff)

    def _facts(self) -> Any:
        facts = ffi.new("tdtsp_relaxation_facts *")
        lib.tdtsp_relaxation_describe(self.pointer, facts)
        return facts
