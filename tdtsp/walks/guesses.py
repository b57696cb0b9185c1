"""Multipliers for the walks to start from. Any are true, so these need only be likely."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdtsp.kernel import Network, Order
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.relaxation import Multipliers
from tdtsp.kernel.rows import Periods, Rows
from tdtsp.search import Duals
from tdtsp.walks.hint import Hint
from tdtsp.walks.resolution import first_bucket_width, first_memories

LARGEST_COST = 1e25  # so that no sum overflows single precision
_STRETCHES = 1.0, 1.2, 1.45  # of a tour's trips, against each stop's shortest


class Clues(NamedTuple):
    """What other methods have found."""

    order: Order | None = None  # the best so far
    departures: Floats | None = None  # its timing, on the network's clock
    duals: Duals | None = None


def _half_detours(matrix: Floats) -> Floats:
    """By node: the mean of the least way in and the least way out, or 0 if it lacks one."""
    halves = (matrix.min(axis=0) + matrix.min(axis=1)) / 2
    return np.where(np.isfinite(halves), halves, 0.0)


def _times_of_visits(network: Network) -> Floats:
    return _half_detours(np.where(network.roads, network.tables.least_time, math.inf))


def _with_time_short(network: Network, priced: Multipliers) -> Iterator[Multipliers]:
    """Where not all visits fit, time is worth what the first that is left out would gain by it.

    That is the dual of a fractional knapsack (Dantzig, 1957).
    """
    tables, shift = network.tables, network.rules.shift
    day = min(shift, tables.latest[-1] - network.starts[0])
    skip_costs, least_times = tables.least_cost.diagonal(), _times_of_visits(network)
    for stretch in _STRETCHES:
        costs, times = stretch * priced.visits, stretch * least_times
        gains = (skip_costs - costs) / np.maximum(times, network.tolerance)
        ranked = np.argsort(-gains, kind="stable")
        left_out = ranked[times[ranked].cumsum() > day]
        if len(left_out) and 0 < (rate := gains[left_out[0]]) < LARGEST_COST:
            rules = priced.rules.copy()
            rules[0] = rate
            visits = np.minimum(costs + rate * times, skip_costs)
            yield Multipliers(visits, priced.times + rate, rules, priced.rows)


def first_hints(network: Network, clues: Clues) -> Iterator[Hint]:
    """They differ only in their rows and multipliers."""
    nodes, tables, periods = network.nodes, network.tables, Periods.of(network)
    # A visit is worth about the cheapest way in and out.
    visits = _half_detours(np.where(network.roads, tables.least_unfolded, math.inf))
    none = np.zeros(0, np.intp)
    unpriced = Multipliers.zero(network)._replace(visits=visits)
    rows = network.rules.rows
    for index, row in enumerate(rows.on_visits, 1 + len(rows.on_arcs)):
        if row.is_equation and row.most:  # it pays for the visits that it asks for
            unpriced.rules[index] = -visits[row.nodes].min()
    resolution = first_bucket_width(network), periods, first_memories(network)
    hint = Hint(*resolution, Rows.of([], nodes), none, unpriced)
    yield hint  # it suits tight windows

    departures = clues.departures
    if departures is None:
        departures = np.linspace(0, tables.latest[-1], nodes)
    stops_left = len(departures) - departures.searchsorted(periods.middles)
    prices = network.clock_weight + network.latency_weight * stops_left
    priced = unpriced._replace(times=np.tile(prices, (nodes, 1)))
    if network.latency_weight:
        # A visit is paid for until it is made, and from then on it delays each later one.
        times, later = np.full(nodes, departures[-1] / 2), np.full(nodes, nodes / 2)
        if clues.order is not None:
            times[list(clues.order)], later[list(clues.order)] = (
                departures,
                np.arange(len(departures))[::-1],
            )
        trips = _times_of_visits(network)
        priced = priced._replace(visits=network.latency_weight * (times + later * trips))
    if prices.any():
        yield replace(hint, multipliers=priced)
    if network.optional.any():
        for multipliers in _with_time_short(network, priced):
            yield replace(hint, multipliers=multipliers)
        # On a day that is too full in another way, each is worth its skip cost.
        skip_costs = tables.least_cost.diagonal()
        worth = np.where(skip_costs < LARGEST_COST, skip_costs, priced.visits)
        yield replace(hint, multipliers=priced._replace(visits=worth))
    if clues.duals is not None:
        crossings = clues.duals.crossings
        values = np.array([value for _, value in crossings], float)
        yield replace(
            hint,
            rows=Rows.of([row for row, _ in crossings], nodes),
            idle=np.zeros(len(values), np.intp),
            multipliers=Multipliers(
                clues.duals.visits, priced.times, np.append(0.0, clues.duals.rows), values
            ),
        )
