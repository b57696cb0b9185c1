"""The timetable as CSV."""

import csv
import io
import re

from tdtsp.formats.results import NEEDS_GUARD
from tdtsp.problem import Clock, Result, Visit


def timetable_text(result: Result, delimiter: str) -> str:
    """Return a row for each visit, with moments in the user's notation."""
    clock = result.instance.clock if result.instance else None
    unit = f" ({clock.unit})" if clock else ""
    text = io.StringIO()
    table = csv.writer(text, delimiter=delimiter)
    quoted = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    table.writerow(
        ["stop", "arrive", f"idle{unit}", "start", f"service{unit}", "end", f"wait{unit}", "depart"]
    )
    for visit in result.schedule or ():
        # Where the list separator is a semicolon, a spreadsheet would split a bare name at it.
        writer = quoted if re.search("[;,\t]", visit.stop) else table
        writer.writerow(_row(visit, clock))
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _row(visit: Visit, clock: Clock | None) -> list[str]:
    def moment(time: float | None) -> str:
        if time is None:
            return ""
        return _number(time) if clock is None or clock.notation == "number" else clock.show(time)

    def span(first: float | None, last: float | None) -> str:
        return "" if first is None or last is None else _number(last - first)

    return [
        f"'{visit.stop}" if NEEDS_GUARD.match(visit.stop) else visit.stop,
        moment(visit.arrive),
        span(visit.arrive, visit.start),
        moment(visit.start),
        span(visit.start, visit.end),
        moment(visit.end),
        span(visit.end, visit.depart),
        moment(visit.depart),
    ]


def _number(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")
