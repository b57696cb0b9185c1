"""An instance and its options as the kernel's compiler takes them: nodes, weights and rates."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Floats, Order, doubles, flags, integers, succeeded
from tdtsp.kernel.lowering import lower
from tdtsp.kernel.lowering.twins import Twins, find_twins, put_in_order
from tdtsp.kernel.prices import Prices
from tdtsp.kernel.profiles import profile_fields
from tdtsp.kernel.shortcuts import Shortcut, allowed_shortcuts
from tdtsp.kernel.timescale import CLEARANCE, Timescale
from tdtsp.problem import InputError, Instance, Options, Steps

NOWHERE = -1  # the stop of a sink that is reached at once, for free
MOST_SPANS_OF_WAITING = 1e8

Pairs = Floats  # a row for each


class Problem:
    """Every objective and rule, reduced to the few terms that the compiler knows.

    The source is the start, the sink is the finish, and the other stops lie between in the order
    of the instance. Makespan and duration are a price on all time: while driving, and as a
    waiting rate. All times are network time, and costs count time from the start's opening.
    The rates in `stops` and the tolls are those of `prices`, which may be capped.
    """

    def __init__(self, instance: Instance, options: Options, prices: Prices | None = None) -> None:
        self.instance, self.options = instance, options
        self.time = Timescale.of(instance, options.time_step)
        self.waiting, self.grid, self.tolerance = options.wait, self.time.grid, self.time.tolerance
        day = self.time.span * self.time.unit
        self.prices = prices or Prices.of(instance, options.objective, day)
        start = instance.index(instance.start)
        self._stop_of = [start, *(k for k in range(len(instance.stops)) if k != start)]
        self.stops = [self.prices.stop(instance.stops[k]) for k in self._stop_of]
        self.nodes = len(self.stops) + 1
        self.closed = instance.end == instance.start
        self._node_of = {stop.name: node for node, stop in enumerate(self.stops)}

        self.service = [self.time.duration(stop.service) for stop in self.stops] + [0.0]
        self.start_ready = self.service[0]
        hours = self.stops[0].windows if self.closed else ()
        home = [(instance.origin, hours[-1][1])] if hours else []
        *between, back = self.time.windows([*(stop.windows for stop in self.stops[1:]), home])
        self.rules = lower(instance, options, self.time, self.stops, self.prices.cap)
        self.shortcuts = allowed_shortcuts(instance, options)
        deadline = min(float(back[0, 1]), self.rules.clock.deadline)
        self.windows = [np.zeros((1, 2)), *between, np.array([(-math.inf, deadline)])]
        self._refuse_endless_waiting()
        self._set(self._given_fields())

    @property
    def bytes(self) -> int:
        """What its copies of the instance's times take."""
        fields = self._fields
        copies = [fields[key] for key in ("opens", "closes", "rate_times", "rates")]
        copies += [fields[key]["times"] for key in ("travel", "toll") if fields[key]]
        arrays = [self.time.breakpoints, *self.windows]
        return 8 * (sum(map(len, copies)) + sum(array.size for array in arrays))

    @property
    def clock_offset(self) -> float:
        """What the objective gains when its times are clock times."""
        return self.time.origin * self.options.objective.makespan + self.rules.visits.offset

    def name(self, node: int) -> str:
        """The name of a node's stop; of the sink, the start's."""
        return self.stops[node % len(self.stops)].name

    def stop_index(self, node: int) -> int:
        """The place of a node's stop in the instance; of the sink, the start's."""
        return self._stop_of[node % len(self.stops)]

    def node(self, name: str) -> int:
        return self._node_of[name]

    def tour(self, order: Order) -> list[str]:
        """An order as the caller sees it."""
        return [self.name(node) for node in (order if self.closed else order[:-1])]

    def order(self, tour: Sequence[str], what: str) -> Order:
        """The order of a tour that the caller gave as `what`."""
        stops = self.instance.stops
        visited = self.instance.order(tour, what)
        return (*(self.node(stops[k].name) for k in visited), self.nodes - 1)

    def paid_waiting(self, node: int, times: ArrayLike) -> Floats:
        """W(times): what waiting at the node has cost by then, since time 0."""
        starts, rates = self._waiting_rates(node).T
        paid = np.append(0.0, np.cumsum(rates[:-1] * np.diff(starts)))
        step = np.maximum(starts.searchsorted(times, side="right") - 1, 0)
        return np.asarray(paid[step] + rates[step] * (np.asarray(times) - starts[step]))

    def drive(self, order: Order, departures: Floats) -> tuple[Floats, Floats]:
        """The travel time and the toll of each arc of an order."""
        count = len(order) - 1
        travel, toll = np.empty(count), np.empty(count)
        trips = count, integers(order[:-1]), integers(order[1:]), doubles(departures)
        succeeded(lib.tdtsp_drive(self.pointer, *trips, doubles(travel), doubles(toll)))
        return travel, toll

    def with_higher_cap(self, least_cost: float = math.inf) -> "Problem":
        """The same with prices nearer the true ones, or by default the true ones."""
        if not self.prices.are_capped:
            return self
        return Problem(self.instance, self.options, self.prices.raised(least_cost))

    @cached_property
    def twins(self) -> Twins:
        """There are none where the caller's callbacks could tell them apart."""
        is_watched = self.options.reject or self.options.lazy
        return [] if is_watched else find_twins(self.instance, self.stops)

    def for_proofs(self) -> "Problem":
        """The same with its implied rows, and without the orders that `in_order` would change.

        Both help a proof, and would only hinder the tour search.
        """
        if not (self.twins or self.rules.implied):
            return self
        rules = copy.copy(self.rules)
        rules.visits = copy.deepcopy(rules.visits)
        rules.rows = replace(rules.rows, on_visits=[*rules.rows.on_visits, *rules.implied])
        put_in_order(self.twins, rules)
        changed = self._with(rules=rules.fields(), precedes=flags(rules.visits.precedes))
        changed.rules = rules
        return changed

    def in_order(self, order: Sequence[int]) -> Order:
        """The same tour, with the first of each set of twins wherever it visits any first."""
        left = {node: own for nodes in self.twins for own in [iter(nodes)] for node in nodes}
        return (
            tuple(next(left[node]) if node in left else node for node in order)
            if left
            else tuple(order)
        )

    def with_cap(self, cap: float) -> "Problem":
        """The same with the cap on prices that another search of it has come to."""
        if cap <= self.prices.cap:
            return self
        return Problem(self.instance, self.options, replace(self.prices, cap=cap))

    def clear_of_jumps(self) -> "Problem":
        """The same, but "just before" a jump is as far from it as a timetable should be.

        The search comes as close as it can tell times apart, so that it loses no tour.
        """
        clearance = self._fields["clearance"]
        return self._with(clearance=clearance if self.grid else max(clearance, CLEARANCE))

    def with_idling_priced(self, rate: float, finish: float) -> "Problem":
        """The same, but done by `finish`; with that fixed, all standing costs `rate` more."""
        weights = self._fields["weights"]
        closes, rates = (_copied(self._fields[key]) for key in ("closes", "rates"))
        closes[-1] = finish
        rates[: self._fields["rate_offsets"][1]] -= rate  # a later start
        return self._with(
            weights=weights | {"travel": weights["travel"] - rate},
            closes=doubles(closes),
            rates=doubles(rates),
        )

    def _refuse_endless_waiting(self) -> None:
        """Waiting is folded into the arcs up to the horizon, and must not swamp their costs."""
        time = self.time
        if time.horizon <= MOST_SPANS_OF_WAITING * time.span:
            return
        counted = self.waiting and self.options.objective.cost > 0
        if counted and any(stop.waiting_cost != 0 for stop in self.stops[1:]):
            raise InputError(
                "Waiting cannot be priced exactly: some travel times are so long that a tour could "
                f"last until {time.origin + time.unit * time.horizon:g}. For no road, use None "
                "(null in JSON); or give the stops closing times."
            )

    def _with(self, **changes: Any) -> "Problem":
        changed = copy.copy(self)
        changed._set(self._fields | changes)
        return changed

    def _set(self, fields: dict[str, Any]) -> None:
        self._fields = fields  # owns the arrays that the struct points to
        self.pointer = ffi.new("tdtsp_problem *", fields)

    def _waiting_rates(self, node: int) -> Pairs:
        """Steps of (time, cost per unit of network time), the first at time 0."""
        if node == self.nodes - 1:
            return np.zeros((1, 2))
        weights, unit = self.options.objective, self.time.unit
        given = self.stops[node].waiting_cost
        if node > 0 and not self.waiting:
            given = 0.0  # The clock's rate stays: it is never paid, but folding it tightens bounds.
        since = 0.0 if node else self.start_ready
        clock = weights.makespan + (weights.duration if node else 0.0)
        if isinstance(given, Steps):
            steps = np.empty((len(given.times), 2))
            steps[:, 0] = self.time.of_clock(np.fromiter(given.times, np.float64)).clip(since)
            steps[:, 1] = (weights.cost * np.fromiter(given.values, np.float64) + clock) * unit
            steps[0, 0] = since
            steps = steps[np.append(np.diff(steps[:, 0]) > 0, True)]  # of equal times, the last
        else:
            steps = np.array([(since, (weights.cost * given + clock) * unit)])
        return np.concatenate([np.zeros((1, 2)), steps]) if since else steps

    def _given_fields(self) -> dict[str, Any]:
        instance, time, stops = self.instance, self.time, self.stops
        per_cost = self.options.objective.cost * time.unit
        returns = self.closed and len(stops) > 1
        due = [math.inf if stop.due is None else stop.due for stop in stops]
        return {
            "nodes": self.nodes,
            "stops": len(stops),
            "stop_of": integers([*self._stop_of, self._stop_of[0] if returns else NOWHERE]),
            "travel": profile_fields(instance, instance.travel_time, time, 1 / time.unit),
            "toll": profile_fields(instance, self.prices.tolls, time, 1.0),
            "weights": self._weights(),
            **_window_fields(self.windows),
            "service": doubles(self.service),
            "due": doubles(time.of_clock([*due, math.inf])),
            "early_rate": doubles([per_cost * stop.early_cost for stop in stops] + [0.0]),
            "late_rate": doubles([per_cost * stop.late_cost for stop in stops] + [0.0]),
            **_rate_fields([self._waiting_rates(node) for node in range(self.nodes)]),
            "precedes": flags(self.rules.visits.precedes),
            "rules": self.rules.fields(),
            "waiting": self.waiting,
            "grid": self.grid,
            "last_start": self.start_ready if self.options.fixed_start else time.last_start,
            "horizon": time.horizon,
            "tolerance": self.tolerance,
            "clearance": 2 * self.tolerance,
            "may_be_timeless": Shortcut.TIMELESS in self.shortcuts,
            "may_forgo_waiting": Shortcut.NO_WAITING in self.shortcuts,
            "may_have_quanta": Shortcut.QUANTA in self.shortcuts,
        }

    def _weights(self) -> dict[str, float]:
        weights, unit, start = self.options.objective, self.time.unit, self.stops[0]
        late = 0.0 if start.due is None else max(self.time.origin - start.due, 0.0)
        tolled = self.instance.cost is not None
        return {
            "toll": weights.cost,
            "travel": (weights.travel_time + (0.0 if tolled else weights.cost)) * unit,
            "latency": weights.latency * unit,
            "clock": (weights.makespan + weights.duration) * unit,
            "constant": weights.makespan * unit * self.start_ready
            + weights.cost * start.late_cost * late,
        }


def _copied(values: Any) -> Floats:
    return np.frombuffer(ffi.buffer(values)).copy()


def _flattened(by_node: list[Pairs]) -> tuple[Any, Any, Any]:
    firsts, seconds = (np.concatenate([pairs[:, k] for pairs in by_node]) for k in range(2))
    return integers([0, *accumulate(map(len, by_node))]), doubles(firsts), doubles(seconds)


def _window_fields(windows: list[Pairs]) -> dict[str, Any]:
    return dict(zip(("window_offsets", "opens", "closes"), _flattened(windows), strict=True))


def _rate_fields(rates: list[Pairs]) -> dict[str, Any]:
    return dict(zip(("rate_offsets", "rate_times", "rates"), _flattened(rates), strict=True))
