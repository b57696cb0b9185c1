"""The breaks of a VROOM vehicle, which it takes in a fixed order, also during a trip."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from tdtsp.formats.fields import as_array, as_object, without_point
from tdtsp.formats.source import Source
from tdtsp.problem import Break, InputError, Stop, scalars
from tdtsp.problem.limits import MAX_BREAKS, check_size


class _Wanted(NamedTuple):
    windows: list[list[float]]
    name: str
    length: float


def breaks_of(source: Source, entries: list[Any], start: Stop) -> list[Break]:
    """Return them cut to the vehicle's hours, within which VROOM keeps each whole break."""
    free, closes = start.windows[0] if start.windows else (0.0, math.inf)
    check_size(len(entries), MAX_BREAKS, "breaks")
    listed = (_wanted(entry, number) for number, entry in enumerate(entries, 1))
    # VROOM takes them in the order of their first windows.
    ordered = sorted((rest for rest in listed if rest.length), key=lambda rest: rest.windows[0])
    choices = []
    for rest in reversed(ordered):  # Each leaves room for those after it.
        ranges = [(first, min(last, closes - rest.length)) for first, last in rest.windows]
        choices.append(_open(ranges, rest, len(ordered)))
        closes = max(last for _, last in choices[-1])
    kept: list[Break] = []
    for rest, ranges in zip(ordered, reversed(choices), strict=True):
        ranges = _open([(max(first, free), last) for first, last in ranges], rest, len(ordered))
        first, last = ranges[0]
        if last == math.inf:  # It and all after it can be taken after the finish.
            break
        if len(ranges) > 1:
            source.warn(
                f"Letting {rest.name} begin only from {first:.0f} to {last:.0f}, since a break has "
                "one range. A better tour may be missed."
            )
        kept.append(Break(first, last, rest.length, on_road=True))
        free = first + rest.length
    return kept


def time_off(entries: list[Any]) -> float:
    """Return the length of all breaks, which VROOM prices like the tasks' service."""
    return sum(_wanted(entry, number).length for number, entry in enumerate(entries, 1))


def _open(
    ranges: list[tuple[float, float]], rest: _Wanted, count: int
) -> list[tuple[float, float]]:
    if not (ranges := [(first, last) for first, last in ranges if first <= last]):
        others = " beside the other breaks" * (count > 1)
        raise InputError(
            f"The vehicle's time_window has no room for {rest.name}{others}. Change either."
        )
    return ranges


def _wanted(entry: Any, number: int) -> _Wanted:
    name = f"break {without_point(as_object(entry, 'A break').get('id', number))}"
    length = scalars.non_negative(entry.get("service", 0), f"The service of {name}")
    if not length or "time_windows" not in entry:
        return _Wanted([[0, math.inf]], name, length)
    hours = as_array(entry["time_windows"], f"The time_windows of {name}", None, 2)
    return _Wanted(sorted(hours.tolist()) or [[0, math.inf]], name, length)
