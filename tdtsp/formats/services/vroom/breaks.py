"""The breaks of a VROOM vehicle, as far as a `Break` can say the same."""

from __future__ import annotations

import math
from typing import Any

from tdtsp.formats.fields import as_array, as_object, without_point
from tdtsp.formats.source import Source
from tdtsp.problem import Break, InputError, Stop, scalars
from tdtsp.problem.limits import MAX_BREAKS, check_size


def breaks_of(source: Source, entries: list[Any], start: Stop) -> list[Break]:
    """Return them cut to the vehicle's hours, within which VROOM keeps each whole break."""
    opens, closes = start.windows[0] if start.windows else (0.0, math.inf)
    kept: list[Break] = []
    check_size(len(entries), MAX_BREAKS, "breaks")
    listed = [_wanted(entry, number, closes) for number, entry in enumerate(entries, 1)]
    # VROOM takes them in the order of their first windows. One without any gets the time left.
    for hours, name, length in sorted(filter(None, listed), key=lambda w: (not w[0], w[0][:1])):
        hours = hours or [[opens, closes]]
        free = kept[-1].latest + kept[-1].duration if kept else opens
        ranges = [(max(first, opens), min(last, closes - length)) for first, last in hours]
        if not (ranges := [(first, last) for first, last in ranges if first <= last]):
            raise InputError(f"The vehicle's time_window has no room for {name}. Change either.")
        first, last = next((both for both in ranges if both[1] >= free), ranges[0])
        if last < free:
            source.warn(
                f"Ignoring {name}, whose time overlaps that of the break before it: the tour may "
                "break this rule."
            )
            continue
        kept.append(Break(max(first, free), last, length))
        if len(ranges) > 1 or first < free:
            source.warn(
                f"Letting {name} begin only from {max(first, free):.0f} to {last:.0f}, since a "
                "break has one range, apart from the others'. A better tour may be missed."
            )
    if kept:
        source.warn(
            "Breaks are taken at stops. VROOM may also take one in the middle of a trip, and so "
            "may find a tour that is missed here."
        )
    return kept


def _wanted(entry: Any, number: int, closes: float) -> tuple[list[list[float]], str, float] | None:
    """Return a break's windows, name and length, or None if it binds nothing."""
    name = f"break {without_point(as_object(entry, 'A break').get('id', number))}"
    length = scalars.non_negative(entry.get("service", 0), f"The service of {name}")
    if not length or ("time_windows" not in entry and closes == math.inf):
        return None  # It can always be taken after the finish.
    if "time_windows" not in entry:
        return [], name, length
    hours = as_array(entry["time_windows"], f"The time_windows of {name}", None, 2)
    return sorted(hours.tolist()), name, length
