"""Precedences, and a named end: an order between nodes."""

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives


def lower(day: Day, primitives: Primitives) -> None:
    instance, visits = day.instance, primitives.visits
    visits.precedences += [(a, b) for a, b in map(day.nodes, instance.precedences)]
    visits.require(visits.precedences)
    if instance.end not in (None, instance.start):
        [visits.last] = day.nodes([instance.end])
