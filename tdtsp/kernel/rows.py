"""Rows on sets of nodes, as the walks dualise them: subtour rows, capacity rows and timed cuts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Flags, Floats, Indices, Limits, flags, integers
from tdtsp.kernel.network import Network
from tdtsp.kernel.separation import Crossing, overloaded_sets

PERIODS: int = lib.TDTSP_PERIODS
NO_WITNESS = -1
_NEARLY_WORST = 0.9  # a row is put midway among such periods, lest the next solution go round it

ROW = np.dtype(
    [("witness", "i4"), ("first", "i4"), ("last", "i4"), ("leaving", "?"), ("least", "i4")],
    align=True,
)
TRIP = np.dtype(
    [("tail", "i4"), ("head", "i4"), ("leaves", "i4"), ("arrives", "i4"), ("flow", "f8")]
)

Trips = NDArray[Any]  # of TRIP: so much flow leaves in one period, and is ready in another


class Periods(NamedTuple):
    """A day in `PERIODS` equal parts, of which the first and the last reach on for ever."""

    first: float
    length: float

    @classmethod
    def of(cls, network: Network) -> "Periods":
        first, last = network.starts[0], float(network.tables.latest[-1])
        return cls(first, max(last - first, network.time_quantum, network.tolerance) / PERIODS)

    @property
    def middles(self) -> Floats:
        return self.first + (np.arange(PERIODS) + 0.5) * self.length

    def at(self, times: Floats) -> Indices:
        return ((times - self.first) / self.length).clip(0, PERIODS - 1).astype(np.intp)


class Rows(NamedTuple):
    """What `tdtsp_row` describes, with an entry in each array for each row."""

    terms: NDArray[Any]  # of ROW
    tails: Flags
    heads: Flags

    @classmethod
    def of(cls, crossings: Sequence[Crossing], nodes: int) -> "Rows":
        """Subtour rows that have no witness."""
        terms = np.array([(NO_WITNESS, 0, PERIODS - 1, row.leaving, 1) for row in crossings], ROW)
        tails, heads = (
            np.array([row[side] for row in crossings], np.bool_).reshape(-1, nodes)
            for side in (0, 1)
        )
        return cls(terms, tails, heads)

    @property
    def size(self) -> int:
        return len(self.terms)

    @property
    def are_timed(self) -> Flags:
        return np.asarray(self.terms["witness"] != NO_WITNESS)

    def chosen(self, which: Flags | Indices) -> "Rows":
        return Rows(*(field[which] for field in self))

    def joined(self, other: "Rows") -> "Rows":
        terms = np.concatenate([self.terms, other.terms], dtype=ROW)
        return Rows(
            terms, np.vstack([self.tails, other.tails]), np.vstack([self.heads, other.heads])
        )

    def firsts(self) -> Indices:
        """For each row, the index of the first that is the same."""
        numbers = np.column_stack(
            [self.terms[name] for name in ("witness", "first", "last", "least")]
        )
        sets = np.packbits(np.hstack([self.tails, self.heads]), axis=1)
        keys = np.hstack([numbers.astype(np.int16).view(np.uint8), sets])
        seen: dict[bytes, int] = {}
        return np.array([seen.setdefault(key.tobytes(), k) for k, key in enumerate(keys)], np.intp)


def timed_cuts(network: Network, limits: Limits, trips: Trips, violation: float, each: int) -> Rows:
    """Up to `each` for every node, which the trips break by more than `violation`."""
    nodes, count = network.nodes, ffi.new("int32_t *")
    terms, heads = np.zeros(nodes * each, ROW), np.zeros((nodes * each, nodes), np.bool_)
    given = nodes, integers(network.nearest), ffi.from_buffer("tdtsp_trip[]", trips), len(trips)
    found = ffi.from_buffer("tdtsp_row[]", terms), flags(heads), count
    limits.call(lambda room: lib.tdtsp_separate_timed(*given, violation, each, room, *found))
    return Rows(terms[: count[0]], ~heads[: count[0]], heads[: count[0]])


def timed_precedences(network: Network, trips: Trips, violation: float) -> Rows:
    """That a stop is served by some time no more often than one that must come before it.

    For each stop, the most broken with one before it, and with one after it.
    """
    nodes = network.nodes
    pairs = np.array(network.rules.precedences, np.intp).reshape(-1, 2)
    before, after = pairs[(pairs[:, 0] > 0) & ~network.optional[pairs[:, 0]]].T
    so_far = visits_by_period(trips, nodes).cumsum(axis=1)
    excess = (so_far[after] - so_far[before]).round(6)
    worst = excess.max(axis=1, initial=0.0)
    broken = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst > violation)]
    firsts = (np.unique(ends[broken], return_index=True)[1] for ends in (before, after))
    chosen = broken[np.union1d(*firsts)]
    terms = np.zeros(len(chosen), ROW)
    is_worst = excess[chosen] >= _NEARLY_WORST * worst[chosen, None]
    middle = is_worst.cumsum(axis=1) > is_worst.sum(axis=1, keepdims=True) // 2
    terms["witness"], terms["last"] = after[chosen], middle.argmax(axis=1)
    heads = before[chosen, None] == np.arange(nodes)
    return Rows(terms, ~heads, heads)


def capacity_cuts(network: Network, flow: Floats, violation: float) -> Rows:
    """On sets of mandatory stops that the flow enters less often than their goods require."""
    found = [
        (members, stretches)
        for members, stretches in overloaded_sets(network, flow, violation)
        if not (members[0] or network.optional[members].any())
    ]
    rows = Rows.of([Crossing(~members, members, False) for members, _ in found], network.nodes)
    rows.terms["least"] = [stretches for _, stretches in found]
    return rows


def visits_by_period(trips: Trips, nodes: int) -> Floats:
    """By node and period: the flow that becomes ready there."""
    cells = trips["head"].astype(np.intp) * PERIODS + trips["arrives"]
    return np.bincount(cells, trips["flow"], nodes * PERIODS).astype(float).reshape(nodes, PERIODS)


def flow_of(trips: Trips, nodes: int) -> Floats:
    """By arc: the flow of its trips."""
    cells = trips["tail"].astype(np.intp) * nodes + trips["head"]
    return np.bincount(cells, trips["flow"], nodes * nodes).astype(float).reshape(nodes, nodes)
