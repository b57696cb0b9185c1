"""The rules besides windows and precedences: which is to blame, and what would be enough."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tdtsp.explain.amounts import rounded, try_ever_less
from tdtsp.explain.groups import Group, along_trips, groups_of, the_limit, without_groups
from tdtsp.explain.loads import carried, in_measure, measures
from tdtsp.explain.trials import BudgetSpentError, Trials
from tdtsp.explain.wording import figure, length, listed, rounded_length, the_break
from tdtsp.problem import Break, Conflict, InputError, Instance, Limit
from tdtsp.problem.display import show_number

Restriction = Literal["capacity", "max_duration"] | Break | Limit | Group

BELOW_ZERO = " The load must also never fall below 0."
ROAD_ADVICE = (
    " Breaks are taken only at stops. It would be enough to allow them on the road, with "
    "--break-anywhere, or as on_road in Python."
)


class _Easing(NamedTuple):
    """One way to ease a limit by an amount, of which `most` does all that any can."""

    eased: Callable[[float], Instance]
    words: Callable[[float], str]
    rounded: Callable[[float], float]  # up to an amount that the words give as it is
    guess: float
    most: float = math.inf  # if inf, some amount is as good as lifting the limit


def limits_of(instance: Instance) -> list[Restriction]:
    limits: list[Restriction] = [] if instance.capacity is None else ["capacity"]
    if instance.max_duration is not None:
        limits.append("max_duration")
    return [*limits, *instance.breaks, *instance.limits, *groups_of(instance)]


def without(instance: Instance, limits: Collection[Restriction]) -> Instance:
    if not (lifted := set(limits)):
        return instance
    return replace(
        without_groups(instance, [limit for limit in lifted if isinstance(limit, Group)]),
        capacity=None if "capacity" in lifted else instance.capacity,
        max_duration=None if "max_duration" in lifted else instance.max_duration,
        breaks=tuple(rest for rest in instance.breaks if rest not in lifted),
        limits=tuple(limit for limit in instance.limits if limit not in lifted),
    )


def on_the_road(instance: Instance) -> Instance:
    return replace(instance, breaks=tuple(replace(rest, on_road=True) for rest in instance.breaks))


def named(limit: Restriction, instance: Instance) -> str:
    if isinstance(limit, Break):
        return the_break(limit, instance.clock)
    if isinstance(limit, Limit):
        return the_limit(limit, instance)
    if isinstance(limit, Group):
        return str(limit)
    if limit == "max_duration":
        return f"the longest shift of {length(instance.max_duration or 0, instance.clock)}"
    return f"the capacity of {', '.join(map(show_number, measures(instance)[0]))}"


def blame_limits(instance: Instance, trials: Trials, lifted: str) -> Conflict:
    """Name limits without which there is a tour, given that there is without all.

    `lifted` names the options that the trials leave out, as in " without wait=False".
    """
    blamed, cures, advice = limits_of(instance), list[str](), ""
    with suppress(BudgetSpentError, InputError):  # an eased limit may pass a limit on size
        for limit in reversed(limits_of(instance)):
            fewer = [other for other in blamed if other != limit]
            if fewer and trials.has_tour(without(instance, fewer)):
                blamed = fewer
        if len(blamed) == 1:
            _find_cures(_easings(blamed[0], instance), trials, cures)
        stands = any(isinstance(limit, Break) and not limit.on_road for limit in blamed)
        if stands and trials.has_tour(on_the_road(instance)):
            advice = ROAD_ADVICE
    names = listed([named(limit, instance) for limit in blamed])
    message = f"No tour keeps {names} along with the other rules{f', even{lifted}' * bool(lifted)}."
    change = f"If {cures[-1]}" if cures else f"Without {'it' if len(blamed) == 1 else 'them'}"
    if "capacity" in blamed and not cures and measures(instance)[1].min() < 0:
        message += BELOW_ZERO
    tied = {name for limit in blamed if isinstance(limit, Group) for name in limit.names}
    return Conflict(
        [stop.name for stop in instance.stops if stop.name in tied],
        f"{message} {change}, there would be a tour{lifted}.{advice}",
    )


def _find_cures(easings: Iterator[_Easing], trials: Trials, cures: list[str]) -> None:
    """Add to `cures` ever smaller changes that give a tour, by the first easing that can."""

    def is_enough(easing: _Easing, amount: float) -> bool:
        amount = min(easing.rounded(amount), easing.most)
        if has_tour := trials.has_tour(easing.eased(amount)):
            cures.append(easing.words(amount))
        return has_tour

    for easing in easings:
        if easing.most == math.inf or (easing.most > 0 and is_enough(easing, easing.most)):
            origin = easing.eased(0).origin
            try_ever_less(partial(is_enough, easing), min(easing.guess, easing.most), origin)
            return


def _easings(limit: Restriction, instance: Instance) -> Iterator[_Easing]:
    if isinstance(limit, Break):
        yield from _wider_ranges(limit, instance)
    elif isinstance(limit, Limit):
        yield from [_higher(limit, instance)] if limit.most >= 0 else []
    elif limit == "capacity":
        yield from (_larger(measure, instance) for measure in range(len(measures(instance)[0])))
    elif limit == "max_duration":
        shift = instance.max_duration or 0
        yield _Easing(
            lambda amount: replace(instance, max_duration=shift + amount),
            lambda amount: f"it were {length(amount, instance.clock)} longer",
            partial(rounded_length, clock=instance.clock),
            shift,
        )


def _larger(measure: int, instance: Instance) -> _Easing:
    capacity, loads = measures(instance)

    def eased(amount: float) -> Instance:
        larger = (capacity + amount * (np.arange(len(capacity)) == measure)).tolist()
        is_list = isinstance(instance.capacity, tuple)
        return replace(instance, capacity=tuple(larger) if is_list else larger[0])

    goods = loads.clip(min=0) + carried(instance, "delivery") + carried(instance, "pickup")
    most = rounded(float(goods[:, measure].sum() - capacity[measure]))
    where = in_measure(measure, capacity)
    return _Easing(
        eased, lambda amount: f"it were {figure(amount)} more{where}", rounded, most, most
    )


def _higher(limit: Limit, instance: Instance) -> _Easing:
    def eased(amount: float) -> Instance:
        higher = replace(limit, most=limit.most + amount)
        limits = tuple(higher if other == limit else other for other in instance.limits)
        return replace(instance, limits=limits)

    most = rounded(float(limit.per_arc.max(axis=1).sum() - limit.most))
    return _Easing(
        eased, lambda amount: f"it were {along_trips(amount, limit)} more", rounded, most, most
    )


def _wider_ranges(rest: Break, instance: Instance) -> Iterator[_Easing]:
    """Let a break begin later, or else earlier, but never so that it clashes with another."""
    place, clock = instance.breaks.index(rest), instance.clock
    before, after = instance.breaks[:place], instance.breaks[place + 1 :]

    def ranging(earliest: float, latest: float) -> Instance:
        wider = replace(rest, earliest=earliest, latest=latest)
        return replace(instance, breaks=(*before, wider, *after))

    def may_overlap(other: Break) -> bool:
        return rest.on_road and other.on_road

    floor, ceiling = 0 if rest.after_leaving else instance.origin - rest.duration, math.inf
    for other in before[-1:]:
        floor = (other.earliest if may_overlap(other) else other.latest) + other.duration
    for other in after[:1]:
        ceiling = (other.latest if may_overlap(other) else other.earliest) - rest.duration
    yield _Easing(
        lambda amount: ranging(rest.earliest, max(min(rest.latest + amount, ceiling), rest.latest)),
        lambda amount: f"it could begin {length(amount, clock)} later",
        partial(rounded_length, clock=clock),
        rest.duration,
        rounded_length(ceiling - rest.latest, clock, math.floor) if after else math.inf,
    )
    yield _Easing(
        lambda amount: ranging(min(max(rest.earliest - amount, floor), rest.earliest), rest.latest),
        lambda amount: f"it could begin {length(amount, clock)} earlier",
        partial(rounded_length, clock=clock),
        rest.duration,
        rounded_length(
            rest.earliest - floor, clock, math.floor if before or rest.after_leaving else math.ceil
        ),
    )
