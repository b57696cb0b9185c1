"""What a planner is told of a fit: what was left out, how far off it is, and where it is thin."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from tdtsp.formats.tables.trips.day import KIND_NAMES, Day
from tdtsp.formats.tables.trips.log import Log
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import listing, quote
from tdtsp.traffic import Accuracy, Trips
from tdtsp.traffic.trips import Indices

_FEW = 5  # trips of a stop, or in an hour
_NINE_IN_TEN = 1.2816  # the quantile of the standard normal distribution


def left_out(log: Log) -> str:
    if not log.left_out:
        return ""
    gone = log.count - len(log.rows)
    return f"Left out {gone:,} of the {log.count:,} rows: {'; '.join(log.left_out)}."


def accuracy(found: Accuracy, trips: Trips, kind: int | None, on_that_kind: int) -> str:
    """`found` is in seconds."""
    fitted = f"Fitted the travel times for {KIND_NAMES[kind]} to {len(trips):,} trips"
    if on_that_kind < len(trips):
        fitted += f", {on_that_kind:,} of them on such days"
    slow = math.exp(_NINE_IN_TEN * found.spread - found.spread**2 / 2) - 1
    return (
        f"{fitted}. A trip takes {found.mean / 60:.1f} min on average. Tried on trips that it had "
        f"not seen, the fit is off by {found.error / 60:.1f} min on average, and one trip in ten "
        f"takes over {max(slow, 0):.0%} longer than it says (a spread of {found.spread:.0%})."
    )


def thin_stops(
    trips: Trips, names: Sequence[str], places: Indices, has_lengths: bool
) -> Iterator[str]:
    """`places` are those of the stops with these names."""
    counts = np.bincount(np.r_[trips.origins, trips.destinations], minlength=places.max() + 1)
    by_name = dict(zip(names, counts[places].tolist(), strict=True))
    if unseen := [quote(name) for name, count in by_name.items() if not count]:
        yield f"No trip begins or ends at the {listing('stop', unseen)}. " + (
            "Times there come from the coordinates or the given times, scaled by the other trips."
            if has_lengths
            else "Each road there is taken for a typical trip, so the tour may be wrong. Check the "
            "spelling, or give coordinates or --travel-times."
        )
    if few := [f"{quote(name)} ({count})" for name, count in by_name.items() if 0 < count < _FEW]:
        yield f"Fewer than {_FEW} trips begin or end at the {listing('stop', few)}."


def thin_hours(hours: Floats, day: Day) -> Iterator[str]:
    """Name the hours of the day in which few of the trips left."""
    counts = np.bincount(hours.astype(int), minlength=24)
    first = float(day.hours(np.array(day.begin)))
    last = first + min((day.end - day.begin) * day.unit_seconds / 3600, 24)
    working = range(math.floor(first + 1e-6), math.ceil(last - 1e-6))[:24]
    runs = (
        list(run) for is_few, run in groupby(working, lambda h: counts[h % 24] < _FEW) if is_few
    )
    if spans := [f"{run[0] % 24:02}:00-{run[-1] % 24 + 1:02}:00" for run in runs]:
        yield f"The hours {', '.join(spans)} have fewer than {_FEW} trips each."


def unknown_roads(trips: Trips, places: int, has_lengths: bool) -> Iterator[str]:
    """Say if no chain of trips joins some stops to the others, so that nothing places them."""
    groups = np.arange(places)
    while not has_lengths and (groups[trips.origins] != groups[trips.destinations]).any():
        np.minimum.at(groups, trips.origins, groups[trips.destinations])
        np.minimum.at(groups, trips.destinations, groups[trips.origins])
    if not has_lengths and (count := len(set(groups[trips.origins].tolist()))) > 1:
        yield (
            f"The stops fall into {count} groups with no trip between them, so the times between "
            "the groups are guesses, and the tour may be wrong. Give coordinates or --travel-times."
        )
