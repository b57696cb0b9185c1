"""Add up what the vehicle holds along a tour."""

from collections.abc import Sequence

import numpy as np

from tdtsp.check.replay import fault_at
from tdtsp.problem import Instance, Visit
from tdtsp.problem.errors import quote

LOAD_TOLERANCE = 1e-9  # of all that the stops give and take, in each measure


def check_loads(instance: Instance, visits: Sequence[Visit]) -> None:
    """Raise `CheckError` if the load leaves its range, or a visit states a wrong one."""
    if instance.capacity is None:
        for visit in visits:
            if visit.load is not None:
                raise fault_at(visit, "there is a 'load', but the instance has no capacity")
        return
    capacity = np.array(instance.capacity)
    slack = LOAD_TOLERANCE * sum(np.abs(stop.load) for stop in instance.stops)
    held = np.zeros_like(capacity)
    for position, visit in enumerate(visits):
        if position == 0 or visit.stop != instance.start:
            held += instance.stops[instance.index(visit.stop)].load
        shown = quote(held.tolist())
        if np.any(held < -slack):
            raise fault_at(visit, f"the load falls below 0, to {shown}")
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
