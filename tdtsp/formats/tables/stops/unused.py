"""Say which columns go unused, and in plain words if they could change the tour."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Row
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.problem.errors import listing
from tdtsp.problem.notation.amounts import UNIT_WORDS, folded
from tdtsp.problem.notation.moments import date_part

_TIME_OF_DAY = re.compile(
    r"(?<![\d:])[0-2]?\d(?:[:h][0-5]\d| ?(?:[ap]\.?m|uhr)\b)"
    r"|^[0-2]?\d(?:\.[0-5]\d|h)? ?[-\u2013] ?[0-2]?\d(?:\.[0-5]\d|h)?(?![-\d.])|^[0-2]?\dh$",
    re.IGNORECASE,
)
# "9h" is a time of day in French, and "00:10" is hardly one anywhere.
_DURATION = re.compile(
    rf"(?!\d+h$)[\d.,]+ ?(?:{'|'.join(UNIT_WORDS)})\.?|(?:0 days |(?!00?:00$))00?:\d\d(?::\d\d)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[\d.,]+")
_SHORT_NUMBER = re.compile(r"\d{1,4}(?:[.,]\d\d?)?")  # As 10, 830 and 8.30 are, but no postcode.


def warnings_about(
    unused: Sequence[Column], rows: Sequence[Row], *, has_windows: bool, has_service: bool
) -> list[str]:
    durations = [column for column in unused if _holds_durations(column, rows)]
    times = [c for c in unused if c not in durations and _mostly(_TIME_OF_DAY.search, c, rows)]
    durations = [] if has_service else durations
    others = [column for column in unused if column not in times + durations]
    warnings = []
    if times:
        ignored = "any opening hours there" if has_windows else "opening hours"
        warnings.append(
            f"Not using the times in the {_listed(times)}, so the plan ignores {ignored}. "
            "Name them with --column opens=HEADER and --column closes=HEADER, or with "
            "--column window=HEADER."
        )
    if durations:
        warnings.append(
            f"Not using the durations in the {_listed(durations)}, so the plan has no service "
            "times. Name them with --column service=HEADER."
        )
    if others:
        said = [f"Not using the {_listed(others)} for planning, only as text on the stops."]
        numbers = [column for column in others if _mostly(_SHORT_NUMBER.fullmatch, column, rows)]
        if numbers and not (has_windows and has_service):
            said.append(
                f"Any opening hours or service times in the {_listed(numbers)} are ignored, which "
                "could change the tour. Name them with --column."
            )
        if dated := [column for column in others if _holds_several_days(column, rows)]:
            said.append(
                f"The {_listed(dated[:1])} has several dates, but all stops go into one tour. "
                "Keep the rows of the day to be planned."
            )
        warnings.append(" ".join(said))
    return warnings


def doubt_about_namesakes(unused: Sequence[Column], entries: Sequence[Entry]) -> str | None:
    """Return a warning if the rows of one stop differ in a column that may be an id or address."""
    for entry in (entry for entry in entries if len(entry.rows) > 1):
        for column in unused:
            if len({folded(column.raw(row)) for row in entry.rows if column.is_filled(row)}) > 1:
                return (
                    f"The {listing('row', (str(row.number) for row in entry.rows))} are one stop "
                    f"{entry.name!r} with one visit, though they differ in the column "
                    f"{column.label}. If they are several, the tour is wrong: name that column "
                    "with --column id=HEADER or --column address=HEADER."
                )
    return None


def _holds_several_days(column: Column, rows: Sequence[Row]) -> bool:
    return len({date_part(column.raw(row)) for row in rows} - {None}) > 1


def _listed(columns: Sequence[Column]) -> str:
    return listing("column", (column.label for column in columns))


def _holds_durations(column: Column, rows: Sequence[Row]) -> bool:
    is_timed = column.unit in ("minutes", "seconds") and _mostly(_NUMBER.fullmatch, column, rows)
    return is_timed or _mostly(_DURATION.fullmatch, column, rows)


def _mostly(fits: Callable[[str], object], column: Column, rows: Sequence[Row]) -> bool:
    cells = [column.raw(row) for row in rows if column.is_filled(row)]
    return 2 * sum(bool(fits(cell)) for cell in cells) >= max(len(cells), 1)
