"""Lists of stops and limits on the trips that no order keeps, or that a given one breaks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tdtsp.explain.structure import required
from tdtsp.explain.wording import figure, listed
from tdtsp.problem import Conflict, Instance, Limit
from tdtsp.problem.breaches import broken_lists, passed_limits
from tdtsp.problem.display import show_number
from tdtsp.problem.groups import KINDS
from tdtsp.problem.trip_limits import LONGEST_DISTANCE


class Group(NamedTuple):
    """One list of stops, of one of `KINDS`."""

    kind: str
    names: tuple[str, ...]

    def __str__(self) -> str:
        phrase = {"all_or_none": "all or none of", "one_of": "the choice among"}
        return f"{phrase.get(self.kind, 'the zone of')} ({_quoted(self.names)})"


def groups_of(instance: Instance) -> list[Group]:
    return [Group(kind, names) for kind in KINDS for names in getattr(instance, kind)]


def without_groups(instance: Instance, groups: Sequence[Group]) -> Instance:
    """Alternatives that are lifted become optional, so that no tour is lost."""
    if not (lifted := set(groups)):
        return instance
    freed = {name for kind, names in lifted if kind == "one_of" for name in names}
    kept = {
        kind: tuple(names for names in getattr(instance, kind) if Group(kind, names) not in lifted)
        for kind in KINDS
    }
    stops = tuple(replace(s, skip_cost=0.0) if s.name in freed else s for s in instance.stops)
    return replace(instance, stops=stops, **kept)  # type: ignore[arg-type]


def the_limit(limit: Limit, instance: Instance) -> str:
    name = limit.name or f"limits[{instance.limits.index(limit)}]"
    if limit.name == LONGEST_DISTANCE:
        return f"{name} of {show_number(limit.most / 1000)} km"
    # Below 0 it asks for certain trips, and its figure would tell nothing.
    return name if limit.name and limit.most < 0 else f"{name} of {show_number(limit.most)}"


def along_trips(amount: float, limit: Limit) -> str:
    """Show an amount in a limit's measure, rounded up."""
    return f"{figure(amount / 1000)} km" if limit.name == LONGEST_DISTANCE else figure(amount)


def choice_conflict(instance: Instance) -> Conflict | None:
    """Find alternatives of which other rules need more than one."""
    must = required(instance)
    for names in instance.one_of:
        if len(needed := [name for name in names if must[instance.index(name)]]) > 1:
            return Conflict(
                needed,
                f"one_of allows only one of {_quoted(needed)}, but every tour needs each, because "
                "of precedences or all_or_none.",
            )
    return None


def breach_in_order(instance: Instance, tour: Sequence[str]) -> Conflict | None:
    """Name the first list or limit that an order breaks."""
    for kind, stops in broken_lists(instance, tour):
        if kind == "zones":
            fault = "puts {1!r} between {0!r} and {2!r}, which share a zone".format(*stops)
        elif kind == "all_or_none":
            fault = "visits {!r} and leaves out {!r}, though all_or_none ties them".format(*stops)
        elif stops[0] in tour:
            fault = f"visits both {_quoted(stops)}, though one_of allows one"
        else:
            fault = f"visits none of {_quoted(stops)}, though one_of needs one"
        return Conflict(stops, f"This order {fault}.")
    for limit, total in passed_limits(instance, tour):
        excess, name = along_trips(total - limit.most, limit), the_limit(limit, instance)
        return Conflict([], f"This order misses {name} by {excess}.")
    return None


def _quoted(names: Sequence[str]) -> str:
    return listed(list(map(repr, names)))
