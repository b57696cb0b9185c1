"""The driver's time off, which may be taken wherever the vehicle stands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise

from tdtsp.problem import scalars
from tdtsp.problem.clock import Clock
from tdtsp.problem.display import show_time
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
    """

    earliest: float
    latest: float
    duration: float

    def __init__(
        self, earliest: float | Written, latest: float | Written, duration: float | Written
    ) -> None:
        first = checked_moment(earliest, "The earliest start of a break")
        last = checked_moment(latest, "The latest start of a break")
        if is_written(first) != is_written(last):
            raise InputError(
                f"The range of a break, {quote(first)} to {quote(last)}, mixes a plain number and "
                "a time. Write both in one notation."
            )
        if not is_written(first) and last < first:
            raise InputError(
                f"The latest start of a break is {quote(last)}, before its earliest, "
                f"{quote(first)}. If the range spans midnight, add one day to the latest."
            )
        what = f"The duration of the break from {quote(first)}"
        length = checked_duration(duration, what)
        if not (seconds_of(length, what) if is_written(length) else length):
            raise InputError(f"{what} is {quote(length)}. Make it longer, or remove the break.")
        scalars.assign(self, earliest=first, latest=last, duration=length)


def read_breaks(breaks: object) -> tuple[Break, ...]:
    """Read a list of `Break` objects, or of mappings of their fields."""
    listed = scalars.items(breaks, "breaks", "a list, as in [Break(earliest, latest, duration)]")
    check_size(len(listed), MAX_BREAKS, "breaks")
    return tuple(_break(entry, f"breaks[{position}]") for position, entry in enumerate(listed))


def in_order(breaks: Iterable[Break], clock: Clock | None) -> tuple[Break, ...]:
    """Sort breaks that hold plain numbers, and refuse two that could coincide."""
    ordered = sorted(breaks, key=lambda rest: rest.earliest)
    for first, second in pairwise(ordered):
        end = first.latest + first.duration
        # Ranges may touch, also where the sum has been rounded upwards.
        if end - second.earliest > 1e-15 * max(abs(first.latest), first.duration):
            raise InputError(
                f"Two breaks overlap: the one from {show_time(first.earliest, clock)} may last "
                f"until {show_time(end, clock)}, and the next may begin at "
                f"{show_time(second.earliest, clock)}. Narrow their ranges, or make them one break."
            )
    return tuple(ordered)


def _break(entry: object, what: str) -> Break:
    if isinstance(entry, Break):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(
            f"{what} must be a Break, or a mapping with 'earliest', 'latest' and 'duration', "
            f"not {quote(entry)}."
        )
    check_keys(entry, what, [known.name for known in fields(Break)])
    try:
        return Break(**entry)
    except InputError as error:
        raise InputError(f"In {what}: {error}") from None
