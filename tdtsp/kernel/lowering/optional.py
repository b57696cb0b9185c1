"""Optional stops: a price on leaving out a node."""

import math

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives


def lower(day: Day, primitives: Primitives) -> None:
    alternatives = {name for group in day.instance.one_of for name in group}
    for node, stop in enumerate(day.stops[1:], 1):
        if stop.name not in alternatives:
            skip_cost = math.inf if stop.skip_cost is None else stop.skip_cost
            primitives.visits.price([node], skip_cost, day.per_visit)
