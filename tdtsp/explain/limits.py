"""The capacity, the shift and the breaks: which of them is to blame, and what would be enough."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tdtsp.explain.amounts import rounded, try_ever_less
from tdtsp.explain.loads import in_measure, measures
from tdtsp.explain.trials import BudgetSpentError, Trials
from tdtsp.explain.wording import figure, length, listed, rounded_length, the_break
from tdtsp.problem import Break, Conflict, InputError, Instance
from tdtsp.problem.display import show_number

Limit = Literal["capacity", "max_duration"] | Break


class _Easing(NamedTuple):
    """One way to ease a limit by an amount, of which `most` does all that any can."""

    eased: Callable[[float], Instance]
    words: Callable[[float], str]
    rounded: Callable[[float], float]  # up to an amount that the words give as it is
    guess: float
    most: float = math.inf  # if inf, some amount is as good as lifting the limit


def limits_of(instance: Instance) -> list[Limit]:
    limits: list[Limit] = [] if instance.capacity is None else ["capacity"]
    if instance.max_duration is not None:
        limits.append("max_duration")
    return [*limits, *instance.breaks]


def without(instance: Instance, limits: Collection[Limit]) -> Instance:
    if not limits:
        return instance
    return replace(
        instance,
        capacity=None if "capacity" in limits else instance.capacity,
        max_duration=None if "max_duration" in limits else instance.max_duration,
        breaks=tuple(rest for rest in instance.breaks if rest not in limits),
    )


def named(limit: Limit, instance: Instance) -> str:
    if isinstance(limit, Break):
        return the_break(limit, instance.clock)
    if limit == "max_duration":
        return f"the longest shift of {length(instance.max_duration or 0, instance.clock)}"
    return f"the capacity of {', '.join(map(show_number, measures(instance)[0]))}"


def blame_limits(instance: Instance, trials: Trials, lifted: str) -> Conflict:
    """Name limits without which there is a tour, given that there is without all.

    `lifted` names the options that the trials leave out, as in " without wait=False".
    """
    blamed, cures = limits_of(instance), list[str]()
    with suppress(BudgetSpentError, InputError):  # an eased limit may pass a limit on size
        for limit in reversed(limits_of(instance)):
            fewer = [other for other in blamed if other != limit]
            if fewer and trials.has_tour(without(instance, fewer)):
                blamed = fewer
        if len(blamed) == 1:
            _find_cures(_easings(blamed[0], instance), trials, cures)
    names = listed([named(limit, instance) for limit in blamed])
    message = f"No tour keeps {names} along with the other rules{f', even{lifted}' * bool(lifted)}."
    change = f"If {cures[-1]}" if cures else f"Without {'it' if len(blamed) == 1 else 'them'}"
    if "capacity" in blamed and not cures and measures(instance)[1].min() < 0:
        message += " The load must also never fall below 0."
    return Conflict([], f"{message} {change}, there would be a tour{lifted}.")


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


def _easings(limit: Limit, instance: Instance) -> Iterator[_Easing]:
    if isinstance(limit, Break):
        yield from _wider_ranges(limit, instance)
    elif limit == "capacity":
        yield from (_larger(measure, instance) for measure in range(len(measures(instance)[0])))
    else:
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

    most = rounded(float(loads[:, measure].clip(min=0).sum() - capacity[measure]))
    where = in_measure(measure, capacity)
    return _Easing(
        eased, lambda amount: f"it were {figure(amount)} more{where}", rounded, most, most
    )


def _wider_ranges(rest: Break, instance: Instance) -> Iterator[_Easing]:
    """Let a break begin later, or else earlier, but never within the range of another."""
    place, clock = instance.breaks.index(rest), instance.clock
    before, after = instance.breaks[:place], instance.breaks[place + 1 :]

    def ranging(earliest: float, latest: float) -> Instance:
        return replace(instance, breaks=(*before, Break(earliest, latest, rest.duration), *after))

    floor = before[-1].latest + before[-1].duration if before else instance.origin - rest.duration
    ceiling = after[0].earliest - rest.duration if after else math.inf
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
        rounded_length(rest.earliest - floor, clock, math.floor if before else math.ceil),
    )
