"""Alternatives: optional nodes, and a row that visits one of them, or one at the most."""

import math

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives, VisitRow


def lower(day: Day, primitives: Primitives) -> None:
    for group in day.instance.one_of:
        nodes = day.nodes(group)
        given = (day.stops[node].skip_cost for node in nodes)
        skip_cost = min((cost for cost in given if cost is not None), default=math.inf)
        is_required = math.isinf(skip_cost)
        if len(nodes) > 1:
            primitives.rows.on_visits.append(VisitRow(nodes, [1.0] * len(nodes), 1.0, is_required))
            # That of a required list is never paid.
            skip_cost = min(skip_cost, day.per_visit + (0.0 if is_required else day.price_cap))
        primitives.visits.price(nodes, skip_cost, day.per_visit)
