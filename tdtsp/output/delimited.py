"""The timetable as CSV."""

import csv
import io
import re
from typing import Any

from tdtsp.formats.results import NEEDS_GUARD, SKIPPED
from tdtsp.output.columns import Column, Kind, timetable_columns
from tdtsp.output.plan import Plan
from tdtsp.problem import Clock, Result
from tdtsp.problem.display import printable


def timetable_text(result: Result, delimiter: str) -> str:
    """Return a row for each visit and then each skipped stop, with moments as the user's."""
    plan = Plan(result)
    rows = [*plan.rows, *plan.skipped]
    columns, clock = timetable_columns(plan, rows), plan.notation.clock
    if plan.skipped:
        marks = ["yes" if row.role == "skipped" else None for row in rows]
        columns.append(Column(SKIPPED, "text", marks))
    text = io.StringIO()
    table = csv.writer(text, delimiter=delimiter)
    quoted = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    table.writerow(
        f"{heading} ({clock.unit})" if clock and kind == "length" else heading
        for heading, kind, _ in columns
    )
    for position, row in enumerate(rows):
        # Where the list separator is a semicolon, a spreadsheet would split a bare name at it.
        writer = quoted if re.search("[;,\t]", row.stop.name) else table
        writer.writerow(_cell(values[position], kind, clock) for _, kind, values in columns)
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _cell(value: Any, kind: Kind, clock: Clock | None) -> str:
    if value is None:
        return ""
    if kind == "text":
        text = printable(value, keep="\t\n")
        return f"'{text}" if NEEDS_GUARD.match(text) else text
    if kind == "moment" and clock is not None and clock.notation != "number":
        return clock.show(value)
    return f"{value:z.6f}".rstrip("0").rstrip(".")
