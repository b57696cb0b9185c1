"""Say which columns go unused, and in plain words if they seem to hold times."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem.errors import listing
from tdtsp.problem.notation.amounts import UNIT_WORDS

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
        warnings.append(f"Not using the {_listed(others)} for planning, only as text on the stops.")
    return warnings


def _listed(columns: Sequence[Column]) -> str:
    return listing("column", (column.label for column in columns))


def _holds_durations(column: Column, rows: Sequence[Row]) -> bool:
    is_timed = column.unit in ("minutes", "seconds") and _mostly(_NUMBER.fullmatch, column, rows)
    return is_timed or _mostly(_DURATION.fullmatch, column, rows)


def _mostly(fits: Callable[[str], object], column: Column, rows: Sequence[Row]) -> bool:
    cells = [column.raw(row) for row in rows if column.is_filled(row)]
    return 2 * sum(bool(fits(cell)) for cell in cells) >= max(len(cells), 1)
