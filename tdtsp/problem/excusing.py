"""Let a tour leave out stops that the instance requires."""

from collections.abc import Collection
from dataclasses import replace

from tdtsp.problem.instance import Instance


def required_stops(instance: Instance) -> list[str]:
    """Name the stops that have no price for leaving them out, but for the tour's ends.

    A `one_of` list in which no stop has a price is named in full.
    """
    priced = {stop.name for stop in instance.stops if stop.skip_cost is not None}
    free = priced.union(*(group for group in instance.one_of if not priced.isdisjoint(group)))
    ends = instance.start, instance.end
    return [s.name for s in instance.stops if s.name not in free and s.name not in ends]


def excused(instance: Instance, names: Collection[str], price: float = 0.0) -> Instance:
    """Give these stops a skip cost."""
    if not (chosen := set(names)):
        return instance
    stops = (replace(s, skip_cost=price) if s.name in chosen else s for s in instance.stops)
    return replace(instance, stops=tuple(stops))


def unserved(instance: Instance, tour: Collection[str]) -> list[str]:
    """Name the required stops that a tour leaves out. A `one_of` list counts as its first stop."""
    covered, missed = set(tour), []
    list_of = {name: group for group in instance.one_of for name in group}
    for name in required_stops(instance):
        if covered.isdisjoint(list_of.get(name, (name,))):
            covered.add(name)
            missed.append(name)
    return missed
