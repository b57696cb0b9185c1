"""The driver's time off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tdtsp.problem import scalars
from tdtsp.problem.clock import Clock
from tdtsp.problem.display import show_duration, show_time
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.limits import MAX_BREAKS, check_size
from tdtsp.problem.notation.objects import (
    Written,
    checked_duration,
    checked_moment,
    is_written,
    seconds_of,
)


@dataclass(frozen=True, init=False)
class Break:
    """A time in which the vehicle neither drives nor serves.

    It lies within one stretch of standing: before a service or after one, before the start's
    service or after the finish. Times and durations are given as for a `Stop`.

    Parameters
    ----------
    earliest, latest
        The range within which the break begins, both ends included.
    duration
        How long it lasts; above zero.
    on_road
        Whether it may also begin at any moment of a trip, both its ends included. The trip keeps
        the travel time and the cost of its departure, and arrives that much later.
    after_leaving
        Whether `earliest` and `latest` are durations, counted from the departure from the start.
    """

    earliest: float
    latest: float
    duration: float
    on_road: bool = False
    after_leaving: bool = False

    def __init__(
        self,
        earliest: float | Written,
        latest: float | Written,
        duration: float | Written,
        on_road: bool = False,
        after_leaving: bool = False,
    ) -> None:
        after_leaving = scalars.flag(after_leaving, "The after_leaving of a break")
        read = checked_duration if after_leaving else checked_moment
        first = read(earliest, "The earliest start of a break")
        last = read(latest, "The latest start of a break")
        if is_written(first) != is_written(last) and not after_leaving:
            raise InputError(
                f"The range of a break, {quote(first)} to {quote(last)}, mixes a plain number and "
                "a time. Write both in one notation."
            )
        if not (is_written(first) or is_written(last)) and last < first:
            raise InputError(
                f"The latest start of a break is {quote(last)}, before its earliest, "
                f"{quote(first)}. "
                + (
                    "Swap them."
                    if after_leaving
                    else "If the range spans midnight, add one day to the latest."
                )
            )
        what = f"The duration of the break from {quote(first)}"
        length = checked_duration(duration, what)
        if not (seconds_of(length, what) if is_written(length) else length):
            raise InputError(f"{what} is {quote(length)}. Make it longer, or remove the break.")
        scalars.assign(
            self,
            earliest=first,
            latest=last,
            duration=length,
            on_road=scalars.flag(on_road, "The on_road of a break"),
            after_leaving=after_leaving,
        )


def read_breaks(breaks: object) -> tuple[Break, ...]:
    """Read a list of `Break` objects, or of mappings of their fields."""
    listed = scalars.items(breaks, "breaks", "a list, as in [Break(earliest, latest, duration)]")
    check_size(len(listed), MAX_BREAKS, "breaks")
    rests = tuple(_break(entry, f"breaks[{position}]") for position, entry in enumerate(listed))
    if len({rest.after_leaving for rest in rests}) > 1:
        raise InputError(
            "Some breaks count from leaving the start (after_leaving, --break-after), and others "
            "go by the clock. Give them all in one way."
        )
    return rests


def in_order(breaks: Sequence[Break], clock: Clock | None) -> tuple[Break, ...]:
    """Put breaks that hold plain numbers in the order in which they are taken.

    That is the order given, except that none stays ahead of an earlier one which it would make too
    late. So breaks that cannot coincide are sorted.
    """
    if len(breaks) < 2:
        return tuple(breaks)
    by_time = sorted(range(len(breaks)), key=lambda k: (breaks[k].earliest, breaks[k].latest))
    _refuse_overlaps([breaks[k] for k in by_time], clock)
    rank = np.argsort(by_time)
    soonest_end = np.array([rest.earliest + rest.duration for rest in breaks])
    latest = np.array([rest.latest for rest in breaks])
    on_road = np.array([rest.on_road for rest in breaks])
    is_fixed = (soonest_end[:, None] > latest) | ~(on_road[:, None] & on_road)
    follows = is_fixed & (rank[:, None] > rank)
    ahead, ordered = follows.sum(axis=1), []
    for _ in breaks:
        first = int(np.argmax(ahead == 0))
        ordered.append(breaks[first])
        ahead -= follows[:, first]
        ahead[first] = -1
    return tuple(ordered)


def show_start(rest: Break, time: float, clock: Clock | None) -> str:
    """Show a time on the scale of a break's range."""
    if rest.after_leaving:
        return f"{show_duration(time, clock)} after leaving"
    return show_time(time, clock)


def _refuse_overlaps(by_time: Sequence[Break], clock: Clock | None) -> None:
    for position, first in enumerate(by_time):
        end = first.latest + first.duration
        for second in by_time[position + 1 :]:
            # Ranges may touch, also where the sum has been rounded upwards.
            if end - second.earliest <= 1e-15 * max(abs(first.latest), first.duration):
                break
            if not (first.on_road and second.on_road):
                begins, ends, then = (
                    show_start(first, time, clock)
                    for time in (first.earliest, end, second.earliest)
                )
                raise InputError(
                    f"Two breaks overlap: the one from {begins} may last until {ends}, and the "
                    f"next may begin at {then}. Narrow their ranges, make them one break, or let "
                    "both be taken on the road (on_road, --break-anywhere)."
                )


def _break(entry: object, what: str) -> Break:
    if isinstance(entry, Break):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(
            f"{what} must be a Break, or a mapping with 'earliest', 'latest' and 'duration', "
            f"not {quote(entry)}."
        )
    check_keys(entry, what, ["earliest", "latest", "duration"], ["on_road", "after_leaving"])
    try:
        return Break(**entry)
    except InputError as error:
        raise InputError(f"In {what}: {error}") from None
