"""Add up what the vehicle holds along a tour."""

from collections.abc import Sequence

import numpy as np

from tdtsp.check.replay import fault_at
from tdtsp.problem import Instance, Stop, Visit
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote

LOAD_TOLERANCE = 1e-9  # of all that the stops give and take, each at most twice the capacity


def check_loads(instance: Instance, visits: Sequence[Visit]) -> None:
    """Raise `CheckError` if the load leaves its range, or a visit states a wrong one."""
    if instance.capacity is None:
        for visit in visits:
            if visit.load is not None:
                raise fault_at(visit, "there is a 'load', but the instance has no capacity")
        return
    capacity = np.array(instance.capacity)
    slack = LOAD_TOLERANCE * sum(
        np.minimum(np.abs(amount), 2 * capacity)
        for stop in instance.stops
        for amount in (stop.load, stop.delivery, stop.pickup)
    )
    stops = [instance.stops[instance.index(visit.stop)] for visit in visits]
    loads, carried = np.zeros_like(capacity), np.zeros_like(capacity)
    for position, (visit, stop) in enumerate(zip(visits, stops, strict=True)):
        if position == 0 or stop.name != instance.start:
            if position == 0 or stop.reload:
                carried = _loaded_for(stops[position + 1 :], instance.start, capacity)
            else:
                carried -= stop.delivery
            carried += stop.pickup
            loads += stop.load
        held = loads + carried
        shown = quote(held.tolist())
        if np.any(loads < -slack):
            raise fault_at(visit, f"the load falls below 0, to {quote(loads.tolist())}")
        if np.any(held > capacity + slack):
            raise fault_at(
                visit, f"the load {shown} is above the capacity {quote(capacity.tolist())}"
            )
        if visit.load is not None and not (
            np.shape(visit.load) == held.shape and np.all(np.abs(held - visit.load) <= slack)
        ):
            raise fault_at(
                visit, f"'load' is {quote(visit.load)}, but the loads so far give {shown}"
            )


def _loaded_for(ahead: Sequence[Stop], start: str, capacity: Floats) -> Floats:
    """Add up the deliveries as far as the next reload stop, its own included."""
    goods = np.zeros_like(capacity)
    for stop in ahead:
        if stop.name != start:
            goods += stop.delivery
        if stop.reload:
            break
    return goods
