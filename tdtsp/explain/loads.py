"""Loads that the capacity cannot hold: in any order, or in a given one."""

from collections.abc import Sequence

import numpy as np

from tdtsp.explain.structure import required
from tdtsp.explain.wording import figure
from tdtsp.problem import Conflict, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.display import show_number

_NOISE = 1e-9  # of the largest amount


def measures(instance: Instance) -> tuple[Floats, Floats]:
    """Return the capacity by measure, and the loads by stop and measure."""
    capacity = np.atleast_1d(np.array(instance.capacity, float))
    return capacity, np.array([np.zeros_like(capacity) + stop.load for stop in instance.stops])


def in_measure(measure: int, capacity: Floats) -> str:
    return f" in measure {measure + 1}" if len(capacity) > 1 else ""


def load_conflict(instance: Instance) -> Conflict | None:
    """Find loads that break the capacity whatever the order, and whichever stops are skipped."""
    if instance.capacity is None:
        return None
    capacity, loads = measures(instance)
    names = np.array([stop.name for stop in instance.stops], object)
    start, must = instance.index(instance.start), required(instance)
    if fault := _fault(loads[start], capacity, loads):
        message = f"The vehicle sets out from {instance.start!r} with {fault}."
        if (loads[start] > capacity).any() and loads.min() < 0:
            message += (
                " Skipping a stop does not help, since its goods stay on board. To have the "
                "deliveries chosen that fit, give them as positive loads instead."
            )
        return Conflict([instance.start], message)
    for stop in np.flatnonzero(must):
        if fault := _fault(np.abs(loads[stop]), capacity, loads):
            return Conflict([names[stop]], f"The goods of {names[stop]!r} alone come to {fault}.")
    # Of the sums that skipping can reach, this is the nearest to what the vehicle holds.
    total, optional = loads[must].sum(axis=0), loads[~must]
    least, most = total + optional.clip(max=0).sum(axis=0), total + optional.clip(min=0).sum(axis=0)
    if fault := _fault(np.maximum(least, np.minimum(most, 0)), capacity, loads):
        skipping = "" if must.all() else " and whichever stops are skipped"
        return Conflict(
            names[must & loads.any(axis=1)].tolist(),
            f"Whatever the order{skipping}, the load at the finish comes to {fault}.",
        )
    return None


def overload_in_order(instance: Instance, names: Sequence[str]) -> Conflict | None:
    """Name the stop at which an order's load is farthest from what the vehicle holds."""
    if instance.capacity is None:
        return None
    capacity, loads = measures(instance)
    visits = list(dict.fromkeys(names))
    on_board = loads[[instance.index(name) for name in visits]].cumsum(axis=0)
    excess = np.maximum(on_board - capacity, -on_board) - _noise(capacity, loads)
    worst = int(excess.max(axis=1).argmax())
    if fault := _fault(on_board[worst], capacity, loads):
        message = f"In this order, the load after {visits[worst]!r} comes to {fault}."
        return Conflict([visits[worst]], message)
    return None


def _noise(capacity: Floats, loads: Floats) -> Floats:
    return np.asarray(_NOISE * np.maximum(capacity, np.abs(loads).max(axis=0)))


def _fault(on_board: Floats, capacity: Floats, loads: Floats) -> str | None:
    """Say how a load is out of range, if it is."""
    outside = np.maximum(on_board - capacity, -on_board) > _noise(capacity, loads)
    for measure in np.flatnonzero(outside).tolist():
        load, most = float(on_board[measure]), float(capacity[measure])
        said = f"{figure(abs(load))}{in_measure(measure, capacity)}"
        if load < 0:
            return f"-{said}: more is unloaded than was loaded"
        return f"{said}, which is {figure(load - most)} over the capacity of {show_number(most)}"
    return None
