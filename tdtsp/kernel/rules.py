"""Optional stops, loads, the shift and breaks, by node and in network time."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi
from tdtsp.kernel.calls import Floats, Order, doubles
from tdtsp.kernel.timescale import Timescale
from tdtsp.problem import InputError, Instance, Options, Stop
from tdtsp.problem.loads import measures

_LOAD_SLACK = 1e-13  # of all that is loaded and unloaded: what rounding may add to a sum


class Pause(NamedTuple):
    """A break, in network time."""

    earliest: float
    latest: float
    duration: float


class Rules:
    """What binds a tour beside its windows. `stops` are those of the nodes, without the sink.

    Attributes
    ----------
    skip_cost, visit_cost
        By node: what it costs to leave it out (inf: it may not be), and to visit it.
    latency_offset
        What those leave out of a latency on the clock, which each visit pays for the origin.
    loads, capacity
        By node and good, and by good. The start's load and the capacity allow for rounding.
    dependencies
        Pairs of optional nodes: the second is visited only after the first.
    are_possible
        False if a break falls between two steps of the grid.
    """

    def __init__(
        self, instance: Instance, options: Options, time: Timescale, stops: Sequence[Stop]
    ) -> None:
        _refuse_unsupported(instance, options)
        given = np.array([math.inf if s.skip_cost is None else s.skip_cost for s in stops[1:]])
        per_visit = time.origin * options.objective.latency
        either_way = np.minimum(given, per_visit)
        self.latency_offset = math.fsum(either_way)
        self.skip_cost: Floats = np.concatenate(([math.inf], given - either_way, [math.inf]))
        self.visit_cost: Floats = np.concatenate(([0.0], per_visit - either_way, [0.0]))
        node_of = {stop.name: node for node, stop in enumerate(stops)}
        self.dependencies = self._settle(
            [(node_of[a], node_of[b]) for a, b in instance.precedences]
        )
        self.loads, self.capacity = _loads(instance, stops)
        self.breaks = [
            Pause(*begins, time.duration(rest.duration))
            for rest in instance.breaks
            for begins in time.inward([(rest.earliest, rest.latest)])
        ]
        self.are_possible = len(self.breaks) == len(instance.breaks)
        self.shift = math.inf
        if instance.max_duration is not None:
            self.shift = instance.max_duration / time.unit
            if time.grid:
                self.shift = float(np.floor(self.shift + time.tolerance))

    @property
    def has_optional(self) -> bool:
        return bool(np.isfinite(self.skip_cost).any())

    def cost_of_choice(self, order: Order) -> float:
        """What an order pays for the nodes that it visits, and for those that it leaves out."""
        costs = self.skip_cost.copy()
        costs[list(order)] = self.visit_cost[list(order)]
        return math.fsum(costs)

    def fields(self, shift: float, tolerance: float) -> dict[str, Any]:
        """Of a `tdtsp_rules`, without the breaks that fit before the start's service."""
        breaks = [pause for pause in self.breaks if pause.earliest + pause.duration > tolerance]
        return {
            "skip_cost": doubles(self.skip_cost),
            "visit_cost": doubles(self.visit_cost),
            "goods": len(self.capacity),
            "loads": doubles(self.loads),
            "capacity": doubles(self.capacity),
            "break_count": len(breaks),
            "breaks": ffi.new("tdtsp_break[]", breaks),
            "shift": shift,
        }

    def _settle(self, precedences: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Make mandatory what a mandatory node needs; return the pairs that are still optional."""
        costs = self.skip_cost
        while needed := [a for a, b in precedences if costs[a] < costs[b] == math.inf]:
            costs[needed] = math.inf
        return [(a, b) for a, b in precedences if costs[a] < math.inf]


def _loads(instance: Instance, stops: Sequence[Stop]) -> tuple[Floats, Floats]:
    capacity = np.array(() if instance.capacity is None else measures(instance.capacity), float)
    loads = np.zeros((len(stops) + 1, len(capacity)))
    if len(capacity):
        for node, stop in enumerate(stops):
            loads[node] = stop.load
    slack = _LOAD_SLACK * abs(loads).sum(axis=0)
    loads[0] += slack
    return loads, capacity + 2 * slack


def _refuse_unsupported(instance: Instance, options: Options) -> None:
    if instance.breaks and not options.wait:
        raise InputError(
            "breaks cannot be combined with wait=False (--no-wait), since a break is a wait. "
            "Allow waiting, or remove the breaks."
        )
    if (
        instance.all_or_none
        or instance.one_of
        or instance.zones
        or instance.limits
        or any(rest.on_road or rest.after_leaving for rest in instance.breaks)
        or (instance.capacity is not None and any(s.delivery or s.pickup for s in instance.stops))
    ):
        raise NotImplementedError("The solver does not know this rule yet.")
    used = {
        "skip_cost": any(stop.skip_cost is not None for stop in instance.stops),
        "capacity": instance.capacity is not None,
        "max_duration": instance.max_duration is not None,
        "breaks": bool(instance.breaks),
    }
    if options.follows_paper and (names := [name for name, is_used in used.items() if is_used]):
        chosen = f"method={options.method!r}"
        if options.formulation is not None:
            chosen += f" with formulation={options.formulation!r}"
        raise InputError(
            f"{chosen} is the paper's, as printed, and does not know {' or '.join(names)}. "
            "Leave method and formulation at their defaults."
        )
