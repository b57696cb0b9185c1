"""Plain numbers that are read as such, but look like times in another notation."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.problem.arrays import Floats
from tdtsp.problem.clock import SECONDS_PER_DAY
from tdtsp.problem.notation.moments import Moment

_HOURS_DOT_MINUTES = re.compile(r"([01]?\d|2[0-4])[.,][0-5][05]")
_EARLIEST_LIKELY_HOUR = 4
_SERIAL_DATES = (36_526, 73_051)  # A spreadsheet's numbers for the years 2000 to 2099.
_AS_CELLS = "Format the cells as times, or write them as 0:10:00."


def doubt_about_moments(moments: Sequence[Moment], unit: str | None) -> str | None:
    """Return a warning if all the windows' numbers look like clock times."""
    if not moments or any(moment.notation != "number" for moment in moments):
        return None
    if (look := _look_of(moments, unit)) is None:
        return None
    example = next(moment for moment in moments if moment.value)
    return (
        f"{example.place}: reading {example.text} and the other times as plain numbers"
        f"{f' of {example.unit or unit}' if unit else ''}, but they look like {look}. If so, "
        "the tour may be wrong: write clock times as 08:30."
    )


def doubt_about_durations(values: ArrayLike, unit: str | None) -> str | None:
    """Return a warning if bare durations look like a spreadsheet's fractions of a day."""
    numbers = np.asarray(values)
    most = 0.05 if unit == "hours" else 0.5
    if numbers.max(where=np.isfinite(numbers), initial=0) >= most:
        return None
    if not _are_days(numbers[np.isfinite(numbers)]):
        return None
    return (
        f"as {unit or 'plain numbers'}, but they look like fractions of a day, as pandas and "
        f"spreadsheets store durations. If so, the tour may be wrong. {_AS_CELLS}"
    )


def _look_of(moments: Sequence[Moment], unit: str | None) -> str | None:
    values = np.array([moment.value for moment in moments])
    if not values.any() or any(moment.unit not in (None, "hours") for moment in moments):
        return None
    are_serials = _SERIAL_DATES[0] <= values.min() and values.max() < _SERIAL_DATES[1]
    if (values.max() < 2 or are_serials) and _are_days(values):
        return "a spreadsheet's times, which count in days"
    if _are_clock_digits(values[values != 0]):
        return "clock times without a colon"
    dotted = [_HOURS_DOT_MINUTES.fullmatch(m.text) for m in moments if m.value % 1]
    if dotted and all(dotted) and values.max() <= 24:
        return "clock times with a point"
    is_in_hours = "hours" in (unit or "hours", moments[0].unit)
    if not is_in_hours and values.min() >= _EARLIEST_LIKELY_HOUR and values.max() <= 24:
        return "hours of the day"
    return None


def _are_clock_digits(values: Floats) -> bool:
    """Tell 830 and 1700 from 510 and 1020, which are more likely minutes after midnight."""
    minutes = values % 100
    are_valid = not (values % 1).any() and minutes.max() < 60 and values.max() <= 2400
    if not are_valid or values.min() < 100 * _EARLIEST_LIKELY_HOUR:
        return False
    return bool((values % 15).any() or not (minutes % 15).any())


def _are_days(values: Floats) -> bool:
    """Whether numbers have endless decimals, yet are whole seconds when taken for days."""
    seconds = values * SECONDS_PER_DAY
    is_endless = np.abs(values - values.round(5)) > 1e-9
    return bool(is_endless.any() and np.abs(seconds - seconds.round()).max() < 0.05)
