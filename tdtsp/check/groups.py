"""Hold a tour's choice and order of stops against the lists of stops, and the limits."""

import math
from collections.abc import Sequence, Set
from itertools import pairwise

from tdtsp.check.replay import CheckError
from tdtsp.problem import Instance, Stop
from tdtsp.problem.errors import quote

LIMIT_TOLERANCE = 1e-9  # of the sizes of all that is added up


def choices(instance: Instance) -> list[list[Stop]]:
    """Return each `one_of` list, and each other stop but the start as a list of its own."""
    place = {name: k for k, group in enumerate(instance.one_of) for name in group}
    lists: list[list[Stop]] = [[] for _ in instance.one_of]
    for stop in instance.stops:
        if stop.name in place:
            lists[place[stop.name]].append(stop)
        elif stop.name != instance.start:
            lists.append([stop])
    return lists


def check_groups(instance: Instance, tour: Sequence[str]) -> None:
    """Raise `CheckError` if the tour breaks `all_or_none`, `one_of` or `zones`."""
    position = {name: k for k, name in enumerate(tour)}
    for group in instance.all_or_none:
        seen, missed = ([n for n in group if (n in position) == is_in] for is_in in (True, False))
        if seen and missed:
            raise CheckError(
                f"The tour visits stop {seen[0]!r} but not stop {missed[0]!r}, "
                "though all_or_none ties them together."
            )
    for group in instance.one_of:
        seen = [name for name in group if name in position]
        if len(seen) > 1:
            raise CheckError(
                f"The tour visits both stop {seen[0]!r} and stop {seen[1]!r}, "
                "though one_of allows one."
            )
        if not seen and all(instance.stops[instance.index(n)].skip_cost is None for n in group):
            raise CheckError(f"The tour visits none of {quote(list(group))}, but one_of needs one.")
    for zone in instance.zones:
        for before, after in pairwise(sorted(position[name] for name in zone if name in position)):
            if after > before + 1:
                raise CheckError(
                    f"Stop {tour[before + 1]!r} comes between stop {tour[before]!r} and stop "
                    f"{tour[after]!r}, which share a zone."
                )


def check_limits(instance: Instance, tour: Sequence[str]) -> None:
    """Raise `CheckError` if the tour's trips add up to more than a limit allows."""
    for number, limit in enumerate(instance.limits):
        terms = [limit.per_arc[instance.index(a), instance.index(b)] for a, b in pairwise(tour)]
        total = math.fsum(terms)
        if total > limit.most + LIMIT_TOLERANCE * math.fsum(map(abs, terms)):
            raise CheckError(
                f"The tour's trips add up to {quote(total)}, but "
                f"{limit.name or f'limits[{number}]'} allows {quote(limit.most)}."
            )


def check_skipped(instance: Instance, visited: Set[str], listed: list[str]) -> float:
    """Raise `CheckError` unless `listed` are the skipped stops, and return what skipping costs."""
    paid = [
        min((s for s in choice if s.skip_cost is not None), key=lambda s: s.skip_cost or 0.0)
        for choice in choices(instance)
        if not any(stop.name in visited for stop in choice)
    ]
    skipped = sorted((stop.name for stop in paid if not stop.reload), key=instance.index)
    if listed != skipped:
        raise CheckError(
            f"The skipped stops are given as {quote(listed)}, but are {quote(skipped)}, "
            "in the instance's order."
        )
    return math.fsum(stop.skip_cost or 0.0 for stop in paid)
