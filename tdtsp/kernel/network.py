"""The canonical network: all that a solver knows of a problem.

Node 0 is the source and the last node the sink; an order lists the nodes visited, from one to the
other. In a matrix of arcs, the loop at a node stands for leaving it out, at its skip cost.
Time 0 is the start's opening, and on a grid one unit is one step. An arc has two functions of its
departure time: `ready`, when its head can be left again, and `cost`. Priced waiting is folded in,

    cost(t) = unfolded(t) + W_tail(t) - W_head(ready(t)),

so waiting is free, costs can be negative, and an order's cost is the sum over its arcs. Where
`waiting` is false, every node but the source is left as soon as it is ready.

A network's clock need not be the problem's: that of a timeless one may count stops. So a method
takes every time, rule and price of time from the network that it searches, never from `problem`.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import (
    Flags,
    Floats,
    Indices,
    Limits,
    Order,
    doubles,
    flags,
    integers,
    succeeded,
)
from tdtsp.kernel.canonical import Problem
from tdtsp.kernel.primitives import Goods, LinearRows

ROUNDING = 1e-14  # of a sum, as a share of the sum of its terms' sizes
_NARROW_WINDOWS = 0.45  # their mean width, as a share of the day
_KNOWN_NOISE = 1e-9  # the share by which two sums of one timing's cost may differ

_WORK_PER_TIGHTENED_BYTE = 1e-8
_LEAST_BYTES_PER_ARC = 140


class Estimates(NamedTuple):
    """What holds for arcs over intervals of departures; one array entry for each."""

    cost: Floats  # the least; inf where no departure is feasible, and the rest then means nothing
    departure: Floats  # the earliest departure at that cost
    ready: Floats  # the ready time of that departure
    first: Floats  # the first feasible departure
    last: Floats  # the last feasible departure
    soonest: Floats  # the earliest ready time
    latest_ready: Floats


class Tables(NamedTuple):
    """A network's arcs and nodes at a glance."""

    least_cost: Floats  # by arc: the underestimate u_ij; inf where there is no arc
    least_unfolded: Floats  # by arc: never negative, and no order costs less than their sum
    least_time: Floats  # by arc, from leaving to being ready; inf for a loop too
    precedes: Flags  # [a, b]: a comes before b, if at all; transitive through mandatory nodes
    earliest: Floats  # by node: the earliest ready time
    latest: Floats  # by node: the latest departure; of the sink, the latest finish


class Timing(NamedTuple):
    cost: float
    departures: Floats  # by position in the order; the last entry is the finish
    on_road: tuple[int, ...] = ()  # as in `tdtsp_timing`


class TimingRoom:
    """Where the kernel writes a timing."""

    def __init__(self, problem: Problem) -> None:
        clock = problem.rules.clock
        self._departures = np.empty(problem.nodes)
        self._on_road = np.empty(len(clock.breaks) - clock.over, np.int32)
        self._fields = [math.inf, doubles(self._departures), integers(self._on_road)]
        self.pointer = ffi.new("tdtsp_timing *", self._fields)

    def timing_of(self, order: Sequence[int]) -> Timing:
        departures = self._departures[: len(order)]
        return Timing(self.pointer.cost, departures, tuple(self._on_road.tolist()))


class Trip(NamedTuple):
    cost: float
    time: float


class Overtaking(NamedTuple):
    """A departure that arrives before an earlier one does: a break of FIFO."""

    tail: int
    head: int
    time: float


class NetworkRules(NamedTuple):
    """What binds a tour beside the arcs, on the network's clock. `Primitives` describes them."""

    shift: float  # inf if there is none, or if a fixed start has made it a deadline of the arcs
    limits_day: bool  # whether the day's length is limited either way
    is_tied_to_start: bool  # by a shift, or by breaks that count from leaving
    breaks_on_road: int
    has_optional: bool
    goods: Goods
    rows: LinearRows
    precedences: Sequence[tuple[int, int]]
    dependencies: Sequence[tuple[int, int]]


class Network:
    """An immutable network in the kernel's memory.

    Attributes
    ----------
    clock_weight, latency_weight
        What the objective pays for a unit of this network's time, whatever is done in it; and for
        each stop that is served a unit later. The arcs' costs hold both already.
    """

    def __init__(self, problem: Problem, pointer: Any) -> None:
        self.problem = problem
        self.pointer = ffi.gc(pointer, lib.tdtsp_network_free)
        self.nodes = problem.nodes
        facts = ffi.new("tdtsp_network_facts *")
        lib.tdtsp_network_describe(self.pointer, facts)
        self.counts_stops: bool = facts.counts_stops
        self.waiting: bool = facts.waiting
        self.grid: bool = facts.grid
        self.tolerance: float = facts.tolerance
        self.clock_weight: float = facts.clock_weight
        self.latency_weight: float = facts.latency_weight
        given = problem.rules
        self.rules = NetworkRules(
            shift=facts.shift,
            limits_day=given.clock.shift < math.inf and not self.counts_stops,
            is_tied_to_start=given.clock.is_tied_to_start and not self.counts_stops,
            breaks_on_road=sum(pause.on_road for pause in given.clock.breaks),
            has_optional=bool(np.isfinite(given.visits.skip_cost).any()),
            goods=given.goods,
            rows=given.rows,
            precedences=given.visits.precedences,
            dependencies=given.visits.dependencies,
        )
        self.bytes: int = facts.bytes
        self.time_quantum: float = facts.time_quantum
        self.cost_quantum: float = facts.cost_quantum
        self.is_timeless: bool = facts.timeless
        self.needs_no_waiting: bool = facts.needs_no_waiting
        self.overtaking = (
            Overtaking(facts.overtaking_tail, facts.overtaking_head, facts.overtaking_time)
            if facts.overtaking_tail >= 0
            else None
        )

    @classmethod
    def compile(cls, problem: Problem, limits: Limits, only: Order | None = None) -> "Network":
        """The network of a problem, not yet tightened, or of `only` one order."""
        made = ffi.new("tdtsp_network **")
        order = ffi.NULL if only is None else integers(only)
        limits.call(lambda given: lib.tdtsp_compile(problem.pointer, order, given, made))
        return cls(problem, made[0])

    @classmethod
    def of_least_costs(cls, problem: Problem, limits: Limits) -> "Network":
        """A far smaller network, good for nothing but the untightened one's `tables`."""
        made = ffi.new("tdtsp_network **")
        limits.call(lambda given: lib.tdtsp_compile_least_costs(problem.pointer, given, made))
        return cls(problem, made[0])

    @staticmethod
    def bytes_of_least_costs(problem: Problem) -> int:
        """About the size of the network of least costs, with its tables."""
        return _LEAST_BYTES_PER_ARC * problem.nodes**2

    @staticmethod
    def foreseen_bytes(problem: Problem, limits: Limits) -> float:
        """About the size of the problem's network, found without compiling it."""
        size = ffi.new("double *")
        limits.call(lambda given: lib.tdtsp_foresee_bytes(problem.pointer, given, size))
        return float(size[0])

    def tightened(
        self,
        limits: Limits,
        allowed: Flags | None = None,
        cutoff: float = math.inf,
        starts: tuple[float, float] = (-math.inf, math.inf),
        ready: Floats | None = None,
    ) -> "Network | None":
        """A copy with only what tours over `allowed` arcs below `cutoff` use, or None.

        They leave the source within `starts`. `ready` has two rows by node: the times from and
        by which the trip into it makes it ready.
        """
        made = ffi.new("tdtsp_network **")
        arcs = ffi.NULL if allowed is None else flags(allowed)
        times = [ffi.NULL] * 2 if ready is None else list(map(doubles, ready))
        part = ffi.new("tdtsp_part *", [arcs, cutoff, *starts, *times])
        feasible = limits.call(
            lambda given: lib.tdtsp_tighten(self.pointer, part, given, made), held=self.bytes
        )
        return Network(self.problem, made[0]) if feasible else None

    def counting_stops(self) -> "Network":
        """A timeless network with a clock that is of some use: it counts the stops made."""
        made = ffi.new("tdtsp_network **")
        succeeded(lib.tdtsp_count_stops(self.pointer, made))
        return Network(self.problem, made[0])

    def departures_of(self, timing: Timing) -> Floats:
        """The departures of a timing on the problem's clock, on this network's."""
        times = timing.departures
        return np.arange(len(times), dtype=float) if self.counts_stops else times

    @cached_property
    def tables(self) -> Tables:
        cost, unfolded, time = np.empty((3, self.nodes, self.nodes))
        precedes = np.empty((self.nodes, self.nodes), np.bool_)
        earliest, latest = np.empty((2, self.nodes))
        lib.tdtsp_network_tables(
            self.pointer,
            doubles(cost),
            doubles(unfolded),
            doubles(time),
            flags(precedes),
            doubles(earliest),
            doubles(latest),
        )
        return Tables(cost, unfolded, time, precedes, earliest, latest)

    @cached_property
    def arcs(self) -> Flags:
        """By tail and head: whether there is such an arc."""
        return np.isfinite(self.tables.least_cost)

    @cached_property
    def roads(self) -> Flags:
        """The arcs that are no loops."""
        return np.isfinite(self.tables.least_time)

    @property
    def optional(self) -> Flags:
        """By node: whether a tour of this network may leave it out."""
        return self.arcs.diagonal()

    @cached_property
    def zone_of(self) -> Indices:
        """By node: the first of the set that is entered once with it; or else itself."""
        firsts = np.arange(self.nodes)
        for members in self.rules.rows.entered_once:
            firsts[members] = min(members)
        return firsts

    @property
    def leaves_a_choice(self) -> bool:
        """Whether some node has more than one arc out."""
        return bool(self.arcs.sum(axis=1).max() > 1)

    @property
    def work_to_tighten(self) -> float:
        return float(_WORK_PER_TIGHTENED_BYTE * self.bytes)

    @property
    def has_narrow_windows(self) -> bool:
        earliest, latest = self.tables.earliest, self.tables.latest
        return bool((latest - earliest).mean() < _NARROW_WINDOWS * (latest[-1] - earliest[0]))

    @property
    def held_bytes(self) -> int:
        """What a search of this network holds: the whole one, this one, and the next smaller."""
        return 3 * self.bytes

    @cached_property
    def evident_bound(self) -> float:
        """What it takes to leave each node, plus what it then still takes to enter each."""
        return max(map(_reduction, (self.tables.least_cost, self.tables.least_unfolded)))

    @cached_property
    def short_trip(self) -> Trip:
        """The mean of each node's cheapest way out: the scale of a good tour's arcs."""
        tables, tails = self.tables, np.flatnonzero(self.roads.any(axis=1))
        costs = np.where(self.roads, tables.least_unfolded, math.inf)
        cheapest = costs == costs.min(axis=1, keepdims=True)
        heads = np.where(cheapest, tables.least_time, math.inf).argmin(axis=1)[tails]
        trips = self.underestimate(tails, heads, -math.inf, math.inf)
        return Trip(costs[tails, heads].mean(), (trips.latest_ready - trips.last).mean())

    @cached_property
    def starts(self) -> tuple[float, float]:
        """The first and the last departure from the source."""
        trips = self.underestimate(0, np.flatnonzero(self.roads[0]), -math.inf, math.inf)
        return float(trips.first.min()), float(trips.last.max())

    @cached_property
    def start_is_priced(self) -> bool:
        """Whether a later start is paid back, as when the objective is the duration."""
        heads = np.flatnonzero(self.roads[0])
        trips = self.underestimate(0, heads, -math.inf, math.inf)
        return self.clock_weight > 0 and bool((trips.departure > trips.first).mean() > 0.5)

    @cached_property
    def round_trips(self) -> Floats:
        """By pair of nodes: the least cost of going there and back. Time breaks ties."""
        one_way = self.tables.least_unfolded + 1e-9 * (1 + self.tables.least_time)
        return np.asarray(one_way + one_way.T)

    @cached_property
    def nearest(self) -> Indices:
        """By node: all nodes, in the order of their round trips from it."""
        return self.round_trips.argsort(axis=1, kind="stable")

    @cached_property
    def span(self) -> float:
        """The length of time over which an arc can be taken, summed over all arcs."""
        tails, heads = np.nonzero(self.roads)
        arcs = self.underestimate(tails, heads, -math.inf, math.inf)
        return float((arcs.last - arcs.first).sum()) + self.tolerance

    def underestimate(
        self, tails: ArrayLike, heads: ArrayLike, first: ArrayLike, last: ArrayLike
    ) -> Estimates:
        """Estimate arcs over the departures from `first` to `last`, both included; broadcasts."""
        tails, heads, first, last = np.broadcast_arrays(tails, heads, first, last)
        found = np.empty((*tails.shape, len(Estimates._fields)))
        lib.tdtsp_underestimate(
            self.pointer,
            tails.size,
            integers(tails),
            integers(heads),
            doubles(first),
            doubles(last),
            ffi.from_buffer("tdtsp_estimate[]", found),
        )
        return Estimates(*np.moveaxis(found, -1, 0))

    def last_departures(self, tails: ArrayLike, heads: ArrayLike, ready_by: ArrayLike) -> Floats:
        """Each arc's last departure that is ready by the given time, or -inf; broadcasts."""
        tails, heads, ready_by = np.broadcast_arrays(tails, heads, ready_by)
        found = np.empty(tails.shape)
        arguments = integers(tails), integers(heads), doubles(ready_by), doubles(found)
        lib.tdtsp_last_departures(self.pointer, tails.size, *arguments)
        return found

    def infeasible_part(self, path: Sequence[int]) -> Order | None:
        """A shortest part of the path that no tour can hold even with waiting, if there is one."""
        part = ffi.new("int32_t[2]")
        if lib.tdtsp_path_is_infeasible(self.pointer, integers(path), len(path), part):
            return tuple(path[part[0] : part[1]])
        return None

    def schedule(
        self,
        order: Sequence[int],
        limits: Limits | None = None,
        *,
        first_start: float = -math.inf,
        cutoff: float = math.inf,
        hasty: bool = False,
        known: Timing | None = None,
    ) -> Timing | None:
        """The cheapest timing of a whole order (the paper's R-TD-TSPTW) below `cutoff`, or None.

        That can take long. If `hasty`, or with no `limits`, long work is cut short, which may miss
        the best timing or every one. A `known` timing is then returned if it is better.
        """
        assert order[-1] == self.nodes - 1
        room = TimingRoom(self.problem)
        cut_short = ffi.new("bool *") if hasty or limits is None else ffi.NULL
        asked = self.pointer, integers(order), first_start, cutoff
        found = (limits or Limits()).call(
            lambda given: lib.tdtsp_schedule(*asked, given, cut_short, room.pointer),
            held=self.bytes,
        )
        if known is not None and cut_short and cut_short[0]:
            best = room.pointer.cost if found else cutoff
            if known.cost + _KNOWN_NOISE * abs(known.cost) < best:
                return known
        return room.timing_of(order) if found else None


def order_along(arcs: Flags) -> Order | None:
    """The tour that the arcs form, if they form one and no node has a choice."""
    if (arcs[:-1].sum(axis=1) != 1).any():
        return None
    successors, sink = arcs.argmax(axis=1).tolist(), len(arcs) - 1
    order = [0]
    while order[-1] != sink and len(order) <= sink:
        order.append(successors[order[-1]])
    return tuple(order) if order[-1] == sink and len(order) + arcs.trace() == len(arcs) else None


def _reduction(least_costs: Floats) -> float:
    costs = least_costs[:-1, 1:]
    if np.isinf(costs.min(axis=0)).any() or np.isinf(costs.min(axis=1)).any():
        return math.inf
    leaving = costs.min(axis=1, keepdims=True)
    entering = (costs - leaving).min(axis=0)
    return float(leaving.sum() + entering.sum() - ROUNDING * (abs(leaving).sum() + entering.sum()))
