"""Reasons that need no solve: precedences that contradict each other, and stops without roads."""

import graphlib
import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tdtsp.explain.wording import listed
from tdtsp.problem import Conflict, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.extremes import least_values


def required(instance: Instance) -> NDArray[np.bool_]:
    """By stop, whether every tour visits it: as it is not optional, or tied to one that is not."""
    alternatives = {name for names in instance.one_of if len(names) > 1 for name in names}
    must = np.array([s.skip_cost is None and s.name not in alternatives for s in instance.stops])
    needs: dict[int, list[int]] = {}
    rings = (pair for names in instance.all_or_none for pair in pairwise((*names, names[0])))
    for needed, stop_name in (*instance.precedences, *rings):
        needs.setdefault(instance.index(stop_name), []).append(instance.index(needed))
    waiting = np.flatnonzero(must).tolist()
    while waiting:
        found = [stop for stop in needs.get(waiting.pop(), []) if not must[stop]]
        must[found] = True
        waiting += found
    return must


def precedence_conflict(instance: Instance) -> Conflict | None:
    """Find precedences that no order can keep."""
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    must = required(instance)
    for before, after in instance.precedences:
        if not must[instance.index(after)]:
            continue
        wanted = f"A precedence puts {before!r} before {after!r}"
        if after == instance.start:
            return Conflict([before, after], f"{wanted}, but {after!r} is the start.")
        if before == instance.end != instance.start:
            return Conflict([before, after], f"{wanted}, but {before!r} is the end.")
        sorter.add(after, before)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        chain = " before ".join(map(repr, cycle))
        return Conflict(cycle[:-1], f"The precedences form a cycle: {chain}. Remove one of them.")
    return None


def least_travel(instance: Instance) -> Floats:
    """Bound each arc's travel time from below over the whole day; inf where there is no road."""
    least = least_values(instance, instance.travel_time)
    if instance.cost is not None:
        least[least_values(instance, instance.cost) == math.inf] = math.inf
    np.fill_diagonal(least, 0)
    return least


def road_conflict(instance: Instance, least: Floats) -> Conflict | None:
    """Find required stops that the roads do not join to the start or to the end, at any time."""
    names = [stop.name for stop in instance.stops]
    must = required(instance)
    if must.sum() == 1:  # the start alone need not travel
        return None
    start = instance.index(instance.start)
    end = None if instance.end is None else instance.index(instance.end)
    roads = np.isfinite(least) & ~np.eye(len(names), dtype=bool)
    if end != start:
        roads[:, start] = False
        if end is not None:
            roads[end] = False

    must_enter, must_leave = must.copy(), must.copy()
    must_enter[start] = end == start
    if end is not None:
        must_leave[end] = end == start
    faults = [("No road reaches {}.", must_enter & ~roads.any(axis=0))]
    dead_ends = must_leave & ~roads.any(axis=1)
    if end is not None:
        faults.append(("No road leaves {}.", dead_ends))
    elif dead_ends.sum() > 1:
        faults.append(("No road leaves {}, and only one stop can come last.", dead_ends))
    faults.append(("No chain of roads leads from the start to {}.", ~_reachable(roads, start)))
    if end is not None:
        faults.append(("No chain of roads leads from {} to the end.", ~_reachable(roads.T, end)))
    for message, at_fault in faults:
        if stops := [names[index] for index in np.flatnonzero(at_fault & must)]:
            return Conflict(stops, message.format(listed([repr(stop) for stop in stops])))
    return None


def _reachable(roads: NDArray[np.bool_], source: int) -> NDArray[np.bool_]:
    seen = np.zeros(len(roads), bool)
    frontier = np.arange(len(roads)) == source
    while frontier.any():
        seen |= frontier
        frontier = roads[frontier].any(axis=0) & ~seen
    return seen
