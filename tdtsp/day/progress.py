"""From what the dispatcher says, and the earlier plan, to how far the day has come."""

from collections.abc import Iterable, Sequence, Set
from itertools import pairwise, takewhile

import numpy as np

from tdtsp.problem import InputError, Instance, Result, Stop, Visit, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.display import show_time
from tdtsp.problem.errors import warn
from tdtsp.problem.under_way import UnderWay
from tdtsp.remainder.hours import Grid

_INSTANT = 1e-5  # A timetable keeps clear of a jump by less than this.
_NOISE = 1e-9  # of a load


def progress_of(
    instance: Instance,
    plan: Result,
    now: float,
    grid: Grid,
    *,
    after: object,
    done: object,
    drop: object,
    breaks_taken: object,
) -> UnderWay:
    """The plan has a tour. On a grid, `now` is rounded up to it."""
    assert plan.schedule is not None
    first = plan.schedule[0]
    departure = (first.end if first.depart is None else first.depart) or 0.0
    earlier = plan.under_way or UnderWay(departure, (first.stop,), None, departure)
    if earlier.done[0] != instance.start:
        raise InputError(
            f"The plan begins at {earlier.done[0]!r}, but the instance's start is "
            f"{instance.start!r}. Give the instance of the whole day, as it now is."
        )
    served = _served(instance, plan, earlier.done, after, done)
    dropped = _dropped(instance, plan, served, earlier.dropped, drop)
    left = None
    if len(served) > 1:
        left = departure if earlier.left is None else earlier.left
        _check_not_before(now, instance)
    else:
        start = instance.stops[instance.index(instance.start)]
        now = max(now, instance.origin + grid.up(start.service))
    if after is None and done is None and len(plan.schedule) > 2:
        _doubt_standing_still(instance, plan, now)
    now = instance.origin + grid.up(now - instance.origin) if grid.step else now
    gone = _gone(instance, plan, earlier)
    loaded = _loaded(instance, plan, earlier, gone, served, dropped)
    return UnderWay(
        now=now,
        done=served,
        left=left,
        shift_from=min(earlier.shift_from, departure if earlier.left is None else earlier.left),
        breaks_taken=_breaks_taken(instance, plan, earlier, now, breaks_taken),
        dropped=dropped,
        loaded=loaded,
        gone=tuple(stop for stop in gone if stop.name in (*served, *loaded)),
    )


def _known(instance: Instance, plan: Result, more: Iterable[str]) -> dict[str, None]:
    return dict.fromkeys([*(stop.name for stop in instance.stops), *(plan.tour or ()), *more])


def _names(given: object, what: str, known: dict[str, None]) -> list[str]:
    listed = [given] if isinstance(given, str) else scalars.items(given, what, "a list of names")
    subject = f"A stop in {what}"
    return [scalars.choice(scalars.name(name, subject), subject, known) for name in listed]


def _served(
    instance: Instance, plan: Result, earlier: tuple[str, ...], after: object, done: object
) -> tuple[str, ...]:
    tour, names = plan.tour or [], []
    if after is not None and done is not None:
        raise InputError("Both after and done say which stops are served. Give one of them.")
    if after is not None:
        name = scalars.choice(
            scalars.name(after, "after"), "after", _known(instance, plan, earlier)
        )
        if name in earlier[:-1] or name not in tour:
            fault = "was served before the plan begins" if name in earlier else "is not in the plan"
            raise InputError(
                f"after is {name!r}, which {fault}. Name the last stop that is served, or list "
                "them all with done."
            )
        names = tour[: tour.index(name) + 1]
    elif done is not None:
        names = _names(done, "done", _known(instance, plan, earlier))
        if instance.start in names[1:]:
            raise InputError(f"The start {instance.start!r} can only come first in done.")
        if twice := [name for k, name in enumerate(names) if name in names[:k]]:
            raise InputError(f"Stop {twice[0]!r} is in done twice. Keep one.")
    if names[:1] != [instance.start]:
        names = [instance.start, *names]
    served = (names[0], *(name for name in earlier[1:] if name not in names), *names[1:])
    if served[-1] not in {stop.name for stop in instance.stops}:
        raise InputError(
            f"The vehicle stands at {served[-1]!r}, which the instance no longer has. Keep that "
            "stop in it, since the roads from there are needed."
        )
    if instance.end in served[1:-1]:
        raise InputError(f"The end {instance.end!r} can only come last in done.")
    return served


def _dropped(
    instance: Instance, plan: Result, served: Sequence[str], earlier: Sequence[str], drop: object
) -> tuple[str, ...]:
    drop = sorted(drop, key=str) if isinstance(drop, Set) else drop  # Its order means nothing.
    names = [] if drop is None else _names(drop, "drop", _known(instance, plan, earlier))
    for name in names:
        if name in served or name == instance.end:
            fault = "is served already" if name in served[1:] else "the tour begins or ends at"
            raise InputError(
                f"Stop {name!r}, which {fault}, cannot be dropped. Take it out of drop."
            )
    return tuple(name for name in dict.fromkeys([*earlier, *names]) if name not in served)


def _check_not_before(now: float, instance: Instance) -> None:
    if now < instance.origin:
        now_shown, opens = (show_time(time, instance.clock) for time in (now, instance.origin))
        raise InputError(
            f"now is {now_shown}, but stops are served, and the day begins only at {opens}. "
            "Write it as the stops' times are written."
        )


def _doubt_standing_still(instance: Instance, plan: Result, now: float) -> None:
    here, following, *_ = plan.schedule or []
    if following.end is not None and following.end < now:
        warn(
            f"No more stops are given as served, so the vehicle still stands at {here.stop!r} at "
            f"{show_time(now, instance.clock)}. If not, give after (--after STOP) or done."
        )


def _breaks_taken(
    instance: Instance, plan: Result, earlier: UnderWay, now: float, given: object
) -> int:
    if given is not None:
        return scalars.whole(given, "breaks_taken", 0, len(instance.breaks))
    ended = sum(rest.end <= now + _INSTANT for rest in plan.breaks)
    return min(earlier.breaks_taken + ended, len(instance.breaks))


def _gone(instance: Instance, plan: Result, earlier: UnderWay) -> list[Stop]:
    """The goods of the stops that the instance has lost since."""
    if instance.capacity is None:
        return []
    present = {stop.name for stop in instance.stops}
    gone = {stop.name: stop for stop in earlier.gone if stop.name not in present}
    planned = {stop.name: stop for stop in plan.instance.stops} if plan.instance else {}
    has_orders = any(stop.delivery or stop.pickup for stop in instance.stops)
    for before, visit in pairwise(plan.schedule or []):
        name = visit.stop
        if name in present or np.shape(visit.load or 0) != np.shape(instance.capacity):
            continue
        if (was := planned.get(name)) is not None:
            goods = {"load": was.load, "delivery": was.delivery, "pickup": was.pickup}
            gone[name] = Stop(name, reload=was.reload, **goods)  # type: ignore[arg-type]
        elif visit.load is not None and before.load is not None:
            # A saved plan tells only by how much the load changed.
            gain = np.subtract(visit.load, before.load)
            left, taken = np.maximum(-gain, 0).tolist(), np.maximum(gain, 0).tolist()
            gone[name] = (
                Stop(name, reload=True)
                if _has_reloaded(instance, plan, before, gain)
                else Stop(name, delivery=left, pickup=taken)
                if has_orders
                else Stop(name, load=gain.tolist())
            )
    return list(gone.values())


def _has_reloaded(instance: Instance, plan: Result, before: Visit, gain: Floats) -> bool:
    """Whether the goods gained at the stop after `before` were needed for the next deliveries."""
    stops, tour = {stop.name: stop for stop in instance.stops}, plan.tour or []
    ahead = takewhile(
        lambda name: name in stops and name != instance.start and not stops[name].reload,
        tour[tour.index(before.stop) + 2 :],
    )
    needed = sum((np.array(stops[name].delivery) for name in ahead), np.zeros_like(gain))
    return bool(np.any((gain > 0) & (needed > np.multiply(before.load or 0.0, 1 + _NOISE))))


def _loaded(
    instance: Instance,
    plan: Result,
    earlier: UnderWay,
    gone: Sequence[Stop],
    served: Sequence[str],
    dropped: Sequence[str],
) -> tuple[str, ...]:
    """The vehicle was loaded for a trip of the plan: the one after as many reloads as it made."""
    if instance.capacity is None:
        return ()
    stops = {stop.name: stop for stop in (*gone, *instance.stops)}
    trips = [list(earlier.loaded)]
    for name in (plan.tour or [])[1:]:
        if name in stops and name != instance.start:
            trips[-1].append(name)
            if stops[name].reload:
                trips.append([])
    reloads = sum(stops[n].reload for n in served if n in stops and n not in earlier.done)
    names = dict.fromkeys(trips[min(reloads, len(trips) - 1)])
    waiting = [n for n in names if n in stops and n not in served and np.any(stops[n].delivery)]
    if len(served) == 1 or stops[served[-1]].reload:  # The others can still be changed.
        stranded = {*dropped, *(stop.name for stop in gone)}
        return tuple(name for name in waiting if name in stranded)
    return tuple(waiting)
