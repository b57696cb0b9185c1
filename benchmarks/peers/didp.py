"""A dynamic program over (stops left, stop, time), on DIDPPy's A*, its quickest to a proof here.

An earlier time dominates, a state dies once a stop is out of reach, and the dual bounds add up the
cheapest ways into and out of the stops left. Waiting is no step of its own, since the state before
would dominate the one after: a trip leaves now, or at a later time that is cheaper than all before.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import didppy as dp
import numpy as np

import tdtsp
from benchmarks.peers.grid import NEVER, Grid
from benchmarks.worker import Record


class _Road(NamedTuple):
    """By time of departure. A last entry, priced NEVER, stands for all that are too late."""

    price: list[int]
    ready: list[int]


def solve(instance: tdtsp.Instance, objective: str, seconds_left: Callable[[], float]) -> Record:
    model = _model(Grid(instance), objective)
    found = dp.CAASDy(model, time_limit=seconds_left(), quiet=True).search()
    if found.cost is None:
        status = "infeasible" if found.is_infeasible else "unknown"
    else:
        status = "optimal" if found.is_optimal else "feasible"
    return {"status": status, "cost": found.cost, "search_seconds": found.time}


def _model(grid: Grid, objective: str) -> dp.Model:
    """Times count from the `first` of the stop that the vehicle is at, so tables stay short."""
    model, stops = dp.Model(), range(1, grid.nodes)
    node, moment = model.add_object_type(grid.nodes), model.add_object_type(NEVER)
    left = model.add_set_var(node, target=list(stops))
    here = model.add_element_var(node, target=0)
    now = model.add_element_resource_var(moment, target=0, less_is_better=True)
    model.add_base_case([left.is_empty()])

    lost = model.add_element_table(np.maximum(grid.latest - grid.first[:, None] + 1, 0).tolist())
    for stop in stops:
        model.add_state_constr(~left.contains(stop) | (now < lost[here, stop]))

    roads = [list(_roads(grid, tail, objective)) for tail in range(grid.sink)]
    price = model.add_int_table([[road.price for road in row] for row in roads])
    ready = model.add_element_table([[road.ready for road in row] for row in roads])
    last = model.add_element_table([[len(road.price) - 1 for road in row] for row in roads])
    chances = np.ones(grid.nodes, int)
    if objective == "travel_time":  # waiting never shortens the makespan
        chains = [[_cheaper_times(road.price) for road in row] for row in roads]
        cheaper = model.add_element_table([[times for times, _ in row] for row in chains])
        chances = np.max([[length for _, length in row] for row in chains], axis=0)

    for stop in stops:
        in_turn = [left.contains(stop), *([left.len() == 1] if stop == grid.sink else [])]
        leave = dp.min(now, last[here, stop])
        for chance in range(chances[stop]):
            if chance:
                leave = model.add_element_state_fun(cheaper[here, stop, leave])
            trip = dp.Transition(
                name=f"to {stop} at chance {chance}",
                cost=price[here, stop, leave] + dp.IntExpr.state_cost(),
                effects=[(left, left.remove(stop)), (here, stop), (now, ready[here, stop, leave])],
                preconditions=[*in_turn, price[here, stop, leave] < NEVER],
            )
            model.add_transition(trip)

    least = np.array([[min(road.price) for road in row] for row in roads])
    into = model.add_int_table(least.min(axis=0).tolist())
    out_of = model.add_int_table([*least.min(axis=1).tolist(), 0])
    model.add_dual_bound(into[left])
    model.add_dual_bound(out_of[left] + out_of[here])
    return model


def _roads(grid: Grid, tail: int, objective: str) -> Iterator[_Road]:
    travel, ready = grid.departures[tail]
    elapsed = np.where(travel < NEVER, ready - grid.first[tail] - np.arange(ready.shape[1]), NEVER)
    for head, prices in enumerate({"travel_time": travel, "makespan": elapsed}[objective]):
        end = np.flatnonzero(prices < NEVER).max(initial=-1) + 1
        arrivals = ready[head, :end] - grid.first[head]
        yield _Road([*prices[:end].tolist(), NEVER], [*arrivals.tolist(), 0])


def _cheaper_times(prices: list[int]) -> tuple[list[int], int]:
    """For each time the next with a lower price, or the last; and the longest chain of those."""
    last = len(prices) - 1
    cheaper, lengths = [last] * len(prices), [0] * len(prices)
    for time in reversed(range(last)):
        later = time + 1
        while later < last and prices[later] >= prices[time]:
            later = cheaper[later]
        cheaper[time], lengths[time] = later, lengths[later] + 1
    return cheaper, max(lengths)
