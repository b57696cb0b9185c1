"""Notice a log of past trips that was given as travel times, and would be taken as exact."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.roads import Roads
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.timeline import Timeline

_DURATIONS = ("travel_time", "time", "value")
_FIELDS = ("from", "to", "depart", "departed", "arrive", *_DURATIONS)
_ROWS_TRIED, _ROWS_TRIED_IF_REFUSED = 5000, 100  # A refusal comes at once.
_FEWEST_DEPARTURES = 6
_CURE = "To fit travel times to past trips, give the file with --trips."


@contextmanager
def pointing_to_trips(sheet: Sheet) -> Iterator[None]:
    """If the sheet looks like a log, say so: in the error of reading it, or else in a warning."""
    try:
        yield
    except InputError as error:
        if _is_log(sheet, _ROWS_TRIED_IF_REFUSED):
            raise InputError(f"{error} This looks like a log. {_CURE}") from None
        raise
    if _is_log(sheet, _ROWS_TRIED):
        sheet.source.warn(
            "This looks like a log of past trips. As travel times, each trip is taken as exact and "
            f"a pair without one has no road, so the tour may be wrong. {_CURE}"
        )


def doubt_dates(files: Sequence[Roads], timeline: Timeline) -> None:
    """Warn if all departures are dated before the day, or all after it."""
    departures = [moment for roads in files for moment in roads.departures if moment.date]
    if len(departures) < 2 or not timeline.latest:
        return
    day, (begin, end) = timeline.day, timeline.shift
    end = end if end < math.inf else max(timeline.latest, begin + day)
    first, last = (pick(departures, key=timeline.literal) for pick in (min, max))
    if timeline.literal(last) < begin - begin % day:
        miss = f"before the day, so each road keeps its last value (the last is {quote(last.text)})"
    elif timeline.literal(first) > end:
        miss = f"after the day, so each road keeps its first value (from {quote(first.text)})"
    else:
        return
    files[0].source.warn(
        f"Every departure lies {miss} whatever the hour, and the tour may be wrong. {_CURE} For "
        "traffic that is alike every day, leave the dates out."
    )


def _is_log(sheet: Sheet, most_rows: int) -> bool:
    """A table of travel times lists most roads at one same departure, and once. A log does not."""
    try:
        table = Table(sheet, _FIELDS)
        origin, destination = (table.take(end, prefer=True) for end in ("from", "to"))
        departure = table.take("depart", prefer=True) or table.take("departed", prefer=True)
        if table.is_matrix or origin is None or destination is None or departure is None:
            return False
        if "arrive" in table and not any(field in table for field in _DURATIONS):
            return True
        rows = islice(table.rows(), most_rows)
        keys = [((origin.raw(row), destination.raw(row)), departure.raw(row)) for row in rows]
    except InputError:
        return False
    roads = {road for road, _ in keys}
    roads_at = Counter(time for _, time in set(keys))
    if "" in roads_at or len(keys) < _FEWEST_DEPARTURES:  # Some rows hold all day.
        return False
    is_scattered = len(roads_at) >= _FEWEST_DEPARTURES and 2 * max(roads_at.values()) <= len(roads)
    return is_scattered or 3 * len(set(keys)) <= len(keys)
