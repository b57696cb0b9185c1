"""Which stops are left to choose from, and what ties them together."""

from collections.abc import Collection, Iterable

from tdtsp.problem import Instance, Stop
from tdtsp.problem.groups import Groups
from tdtsp.problem.under_way import UnderWay


class Choices:
    """What the stops so far mean for the others. A rule that they broke binds no more.

    Attributes
    ----------
    ahead
        The stops that may still be visited or be paid for, without the start.
    owed
        Those of them that must follow, since their `all_or_none` list is begun.
    barred
        Those of them that can no longer be visited: the `closed` ones, and all that need these.
    """

    def __init__(self, instance: Instance, under_way: UnderWay, closed: Collection[str]) -> None:
        self._instance, self._done = instance, set(under_way.done)
        self._here = under_way.done[-1]
        self.ahead = {stop.name for stop in instance.stops} - self._done - set(under_way.dropped)
        begun = [group for group in instance.all_or_none if not self._done.isdisjoint(group)]
        self.owed = self.ahead.intersection(name for group in begun for name in group)
        open_lists, unchosen = [], set[str]()
        for group in instance.one_of:
            chosen = [name for name in group if name in self._done]
            chosen += [name for name in group if name in self.owed and name not in closed]
            unchosen.update(set(group) - {chosen[0]} - self._done if chosen else ())
            open_lists += [] if chosen else [group]
        self.ahead -= unchosen
        self.owed -= unchosen.union(*open_lists)
        self._tied = [group for group in instance.all_or_none if group not in begun]
        self.barred = self._needing({*unchosen, *closed, *self._in_finished_zones()}) & self.ahead
        self.one_of, self.all_or_none = self._left_of(open_lists), self._left_of(self._tied)

    @property
    def precedences(self) -> list[tuple[str, str]]:
        instance = self._instance
        waiting = self.ahead | ({instance.start} if self._here == instance.start else set())
        return [(a, b) for a, b in instance.precedences if a in self.ahead and b in waiting]

    @property
    def zones(self) -> Groups:
        """The vehicle's own stop stays in its zone, so that the rest of that zone comes next."""
        return self._left_of(self._instance.zones, also=self._here)

    def _left_of(self, groups: Iterable[tuple[str, ...]], also: str | None = None) -> Groups:
        kept = (tuple(n for n in group if n in self.ahead or n == also) for group in groups)
        return tuple(filter(None, kept))

    def _in_finished_zones(self) -> Iterable[str]:
        """A zone that was left is entered again only if a stop in it must still be served."""
        optional = self._instance.optional - self.owed
        for zone in self._instance.zones:
            is_left = self._here not in zone and not self._done.isdisjoint(zone)
            if is_left and optional.issuperset(rest := self.ahead.intersection(zone)):
                yield from rest

    def _needing(self, unvisited: set[str]) -> set[str]:
        needed_by: dict[str, list[str]] = {}
        for before, after in self._instance.precedences:
            needed_by.setdefault(before, []).append(after)
        for group in self._tied:
            for name in group:
                needed_by.setdefault(name, []).extend(group)
        waiting = list(unvisited)
        while waiting:
            found = self.ahead.intersection(needed_by.get(waiting.pop(), ())) - unvisited
            unvisited |= found
            waiting += found
        return unvisited


def has_closed(stop: Stop, now: float) -> bool:
    return bool(stop.windows) and stop.windows[-1][1] < now
