"""Lists that are visited whole or not at all: rows that equate two visits."""

from itertools import pairwise

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives, VisitRow


def lower(day: Day, primitives: Primitives) -> None:
    visits = primitives.visits
    pairs = [pair for group in day.instance.all_or_none for pair in pairwise(day.nodes(group))]
    if pairs:
        visits.require([*visits.precedences, *pairs, *((b, a) for a, b in pairs)])
    primitives.rows.on_visits += [
        VisitRow([a, b], [1.0, -1.0], 0.0, is_equation=True)
        for a, b in dict.fromkeys(pairs)
        if visits.is_optional(a)
    ]
