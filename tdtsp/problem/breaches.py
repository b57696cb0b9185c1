"""The lists of stops and the limits that an order breaks, whatever its timing."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tdtsp.problem.instance import Instance
from tdtsp.problem.trip_limits import Limit

_NOISE = 1e-9  # of the sizes of all that is added up


class Breach(NamedTuple):
    """A broken list of one of `groups.KINDS`, and the stops that show it.

    Those are a visited stop and one left out for ``all_or_none``; two visited stops, or else the
    whole list, for ``one_of``; and for ``zones`` a stranger between two stops of the zone.
    """

    kind: str
    stops: list[str]


def broken_lists(instance: Instance, tour: Sequence[str]) -> Iterator[Breach]:
    place = {name: position for position, name in enumerate(tour)}
    for names in instance.all_or_none:
        first_of = {name in place: name for name in reversed(names)}
        if len(first_of) > 1:
            yield Breach("all_or_none", [first_of[True], first_of[False]])
    for names in instance.one_of:
        seen = [name for name in names if name in place]
        is_required = all(instance.stops[instance.index(n)].skip_cost is None for n in names)
        if len(seen) > 1 or (is_required and not seen):
            yield Breach("one_of", seen[:2] or list(names))
    for names in instance.zones:
        for before, after in pairwise(sorted(place[name] for name in names if name in place)):
            if after > before + 1:
                yield Breach("zones", [tour[before], tour[before + 1], tour[after]])


def passed_limits(instance: Instance, tour: Sequence[str]) -> Iterator[tuple[Limit, float]]:
    """Yield each with the sum over the trips. A closed tour must end with its start."""
    trips = list(pairwise(map(instance.index, tour)))
    for limit in instance.limits:
        terms = [limit.per_arc[trip] for trip in trips]
        if (total := math.fsum(terms)) > limit.most + _NOISE * math.fsum(map(abs, terms)):
            yield limit, total
