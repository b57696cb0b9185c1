"""Completion bounds: a Lagrangian relaxation over ng-route walks on an optimistic grid of time."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Floats, Limits, doubles, flags, integers, succeeded
from tdtsp.kernel.network import Network
from tdtsp.kernel.rows import PERIODS, TRIP, Periods, Rows, Trips

MOST_MEMORY: int = lib.TDTSP_MOST_MEMORY
NOBODY = -1

USE = np.dtype([("state", "u4"), ("head", "i4"), ("flow", "f4")])
Memories = NDArray[np.int32]  # by node: the others that it remembers, filled up with NOBODY


class Multipliers(NamedTuple):
    """Any finite values give a true bound."""

    visits: Floats  # by node
    times: Floats  # by node and period: the price of a unit of time
    rules: Floats  # of the shift, and then of each of the network's linear rows
    rows: Floats

    @classmethod
    def zero(cls, network: Network) -> "Multipliers":
        nodes, rules = network.nodes, np.zeros(1 + len(network.rules.rows))
        return cls(np.zeros(nodes), np.zeros((nodes, PERIODS)), rules, np.zeros(0))

    def with_values(self, values: Floats) -> "Multipliers":
        """Others of the same sizes, from their `flat` form."""
        visits, times, rules, rows = np.split(values, np.cumsum([part.size for part in self[:3]]))
        return Multipliers(visits, times.reshape(-1, PERIODS), rules, rows)

    @property
    def flat(self) -> Floats:
        return np.concatenate([self.visits, self.times.ravel(), self.rules, self.rows])


class CoarseLoad(NamedTuple):
    """Along every tour, the running sum of the nodes' steps lies from 0 to `fullest`."""

    steps: NDArray[np.intp]
    fullest: int


class Support(NamedTuple):
    """The states and moves that a solution uses, in a form that suits any relaxation."""

    uses: NDArray[Any]  # of USE
    bucket_width: float
    memory_sizes: NDArray[np.intp]


class Step(NamedTuple):
    """An ascent's better multipliers, and its solution; see `tdtsp_ascent_outcome`."""

    multipliers: Multipliers
    trips: Trips
    support: Support
    gain: float
    forecast: float
    residual: float
    moves: int
    evaluations: int
    work: float


class Relaxation:
    """A relaxation of one network. Sweep it before ascending, fixing or labelling with it.

    Parameters
    ----------
    bucket_width
        Of the grid; a multiple of the network's time quantum, if it has one.
    portable
        Use no vector instructions. The bounds are the same.
    """

    def __init__(
        self,
        network: Network,
        limits: Limits,
        bucket_width: float,
        periods: Periods,
        memories: Memories,
        load: CoarseLoad | None = None,
        *,
        portable: bool = False,
    ) -> None:
        self.network, self.bucket_width = network, bucket_width
        made = ffi.new("tdtsp_relaxation **")
        steps, fullest = (ffi.NULL, 0) if load is None else (integers(load.steps), load.fullest)
        resolution = ffi.new(
            "tdtsp_resolution *", [bucket_width, *periods, steps, fullest, portable]
        )
        limits.call(
            lambda given: lib.tdtsp_relaxation_new(network.pointer, resolution, given, made),
            held=network.held_bytes,
        )
        self.pointer: Any = ffi.gc(made[0], lib.tdtsp_relaxation_free)
        self._row_count = 0
        self.remember(memories, limits)

    @property
    def facts(self) -> Any:
        """Its sizes, and the work of its sweeps; see `tdtsp_relaxation_facts`."""
        facts = ffi.new("tdtsp_relaxation_facts *")
        lib.tdtsp_relaxation_describe(self.pointer, facts)
        return facts

    def remember(self, memories: Memories, limits: Limits) -> None:
        """If this raises, the relaxation is of no use until it has succeeded with less."""
        assert memories.shape == (self.network.nodes, MOST_MEMORY)
        self.gives_bounds = False
        limits.call(
            lambda given: lib.tdtsp_relaxation_remember(self.pointer, integers(memories), given),
            held=self.network.held_bytes,
        )
        self.memories = memories

    def set_rows(self, rows: Rows) -> None:
        """Dualise these in place of any others. The timed cuts must come last."""
        assert (np.diff(rows.are_timed.astype(int)) >= 0).all()
        terms, sets = ffi.from_buffer("tdtsp_row[]", rows.terms), map(flags, rows[1:])
        succeeded(lib.tdtsp_relaxation_set_rows(self.pointer, rows.size, terms, *sets))
        self._row_count, self.gives_bounds = rows.size, False

    def sweep(
        self, multipliers: Multipliers, limits: Limits, nearness: float = math.inf
    ) -> tuple[float, Multipliers]:
        """A bound on every tour of the network, and the multipliers as brought into range.

        The edges that are within `nearness` of the best are noted for `estimate`.
        """
        return self._sweep(multipliers, limits, True, nearness)

    def estimate(self, multipliers: Multipliers, limits: Limits) -> tuple[float, Multipliers]:
        """A sweep of the near edges alone. It is quicker and will do to ascend, but is no bound."""
        return self._sweep(multipliers, limits, False, math.inf)

    def _sweep(
        self, multipliers: Multipliers, limits: Limits, whole: bool, nearness: float
    ) -> tuple[float, Multipliers]:
        values, bound = self._flat(multipliers), ffi.new("double *")
        asked = self.pointer, whole, nearness, doubles(values)
        self.gives_bounds = False
        limits.call(lambda given: lib.tdtsp_relaxation_sweep(*asked, given, bound))
        self.gives_bounds = whole
        if math.isnan(bound[0]):  # some price has overflowed
            bound[0] = -math.inf
        return bound[0], multipliers.with_values(values)

    def ascend(
        self, limits: Limits, centre: Multipliers, support: Support | None, **settings: float
    ) -> Step:
        """Look for better multipliers near the centre, by the settings of `tdtsp_ascent`."""
        start, sizes = self._flat(centre), (self.memories != NOBODY).sum(axis=1)
        uses, width, earlier_sizes = support or (np.zeros(0, USE), self.bucket_width, sizes)
        fields = settings | {
            "support": ffi.from_buffer("tdtsp_use[]", uses),
            "support_count": len(uses),
            "centre": doubles(start),
            "support_width": width,
            "support_memories": integers(earlier_sizes),
        }
        ascent, found = ffi.new("tdtsp_ascent *", fields), ffi.new("tdtsp_ascent_outcome *")
        values = np.empty_like(start)
        limits.call(
            lambda given: lib.tdtsp_relaxation_ascend(
                self.pointer, ascent, given, doubles(values), found
            ),
            held=self.network.held_bytes + self.facts.bytes,
        )
        facts = self.facts
        return Step(
            centre.with_values(values),
            _copied(facts.trips, facts.trip_count, TRIP),
            Support(_copied(facts.support, facts.support_count, USE), self.bucket_width, sizes),
            *(getattr(found, name) for name in Step._fields[3:]),
        )

    def _flat(self, multipliers: Multipliers) -> Floats:
        assert len(multipliers.rows) == self._row_count
        assert len(multipliers.rules) == 1 + len(self.network.rules.rows)
        return multipliers.flat

    def cycles(self, walks: int) -> Floats:
        """[a, b]: how much of the last solution's circling it would end if a remembered b."""
        merits = np.empty((self.network.nodes, self.network.nodes))
        succeeded(lib.tdtsp_relaxation_find_cycles(self.pointer, walks, doubles(merits)))
        return merits

    def fixed(self, cutoff: float, limits: Limits) -> Network | None:
        """The network, tightened, less the departures that no tour below the cutoff uses."""
        assert self.gives_bounds
        made = ffi.new("tdtsp_network **")
        limits.call(lambda given: lib.tdtsp_relaxation_fix(self.pointer, cutoff, given, made))
        return Network(self.network.problem, made[0]).tightened(limits, cutoff=cutoff)


def _copied(pointer: Any, count: int, kind: Any) -> NDArray[Any]:
    if not count:
        return np.zeros(0, kind)
    return np.frombuffer(ffi.buffer(pointer, count * np.dtype(kind).itemsize), kind).copy()
