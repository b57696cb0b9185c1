"""Rows of one name are one stop. Speak up where they look like several visits."""

from __future__ import annotations

from collections.abc import Sequence

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.problem.errors import listing
from tdtsp.problem.notation.moments import Hours


def doubt_about_visits(
    sheet: Sheet, entries: Sequence[Entry], service: Column | None, hours: Sequence[Hours]
) -> str | None:
    """Return a warning if a repeated name has a service time again, or adds no window."""

    def is_doubtful(entry: Entry, windows: Hours) -> bool:
        rows = [row for row in entry.rows if not sheet.is_merged_upwards(row)]
        served = [row for row in rows if service and service.raw(row).strip("0.,:-")]
        distinct = {tuple(end and end.text for end in window) for window in windows}
        is_way_back = entry is entries[0] and len(entry.rows) == 2
        return not is_way_back and (len(served) > 1 or max(len(distinct), 1) < len(rows))

    doubtful = [
        entry
        for entry, windows in zip(entries, hours, strict=True)
        if len(entry.rows) > 1 and is_doubtful(entry, windows)
    ]
    if not doubtful:
        return None
    rows = listing(sheet.row_noun.lower(), (str(row.number) for row in doubtful[0].rows))
    others = listing("stop", (repr(entry.name) for entry in doubtful[1:]))
    return (
        f"The {rows} are one stop {doubtful[0].name!r} with one visit, in any of their windows. If "
        "they are several visits, the tour is wrong: give each its own name or id."
        + f" So it is for the {others}."
        * (len(doubtful) > 1)
    )
