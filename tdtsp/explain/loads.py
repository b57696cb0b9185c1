"""Loads that the capacity cannot hold: in any order, or in a given one."""

from collections.abc import Sequence

import numpy as np

from tdtsp.explain.structure import required
from tdtsp.explain.wording import figure
from tdtsp.problem import Conflict, Instance
from tdtsp.problem.along import goods_along
from tdtsp.problem.arrays import Floats
from tdtsp.problem.display import show_number
from tdtsp.problem.loads import GOODS

_NOISE = 1e-9  # of the largest amount


def measures(instance: Instance) -> tuple[Floats, Floats]:
    """Return the capacity by measure, and the loads by stop and measure."""
    capacity = np.atleast_1d(np.array(instance.capacity, float))
    return capacity, carried(instance, "load")


def carried(instance: Instance, kind: str) -> Floats:
    """Return the amounts of one of `loads.GOODS`, by stop and measure. Nothing is brought home."""
    none = np.zeros(np.size(instance.capacity or 0.0))
    amounts = np.array([none + getattr(stop, kind) for stop in instance.stops])
    if kind == "delivery":
        amounts[instance.index(instance.start)] = 0
    return amounts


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
                "deliveries chosen that fit, give them as delivery, with no negative load."
            )
        return Conflict([instance.start], message)
    largest = np.max([np.abs(carried(instance, kind)) for kind in GOODS], axis=0)
    for stop in np.flatnonzero(must):
        if fault := _fault(largest[stop], capacity, loads):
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
    return _too_few_trips(instance, "delivery") or _too_few_trips(instance, "pickup")


def _too_few_trips(instance: Instance, kind: str) -> Conflict | None:
    """Each trip brings, and fetches, at most the capacity."""
    capacity, amounts = measures(instance)[0], carried(instance, kind) * required(instance)[:, None]
    trips = 1 + sum(stop.reload and stop.name != instance.start for stop in instance.stops)
    total = amounts.sum(axis=0)
    for measure in np.flatnonzero(total - trips * capacity > trips * _noise(capacity, amounts)):
        goods, most = float(total[measure]), float(capacity[measure])
        room = f"the capacity of {show_number(most)}"
        cure = "For several trips, give --reload TIME, or add stops that have reload."
        if trips > 1:
            room = f"what {trips} trips hold at {room}"
            cure = "Allow more with --reloads N, or add stops that have reload."
        return Conflict(
            [instance.stops[stop].name for stop in np.flatnonzero(amounts[:, measure])],
            f"The {'deliveries' if kind == 'delivery' else 'pickups'} that must be made come to "
            f"{figure(goods)}{in_measure(int(measure), capacity)}, which is "
            f"{figure(goods - trips * most)} over {room}. {cure}",
        )
    return None


def overload_in_order(instance: Instance, names: Sequence[str]) -> Conflict | None:
    """Name the stop at which an order's load is farthest from what the vehicle holds."""
    if instance.capacity is None:
        return None
    capacity, loads = measures(instance)
    visits = list(dict.fromkeys(names))
    held, *others = (goods.reshape(len(visits), -1) for goods in goods_along(instance, visits))
    # No delivery or pickup makes up for a load below 0.
    on_board = np.where(held < -_noise(capacity, loads), held, held + sum(others))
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
