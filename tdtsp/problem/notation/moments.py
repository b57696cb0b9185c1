"""Points in time as people write them: numbers, clock times, dates and Unix times."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS, UNIX_UNITS
from tdtsp.problem.notation.amounts import DAYS, Unreadable, at

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})"
    # A point parts hours and minutes only before a word that rules out a decimal number.
    r"(?:(?:[:hu]| h |\.(?=\d\d ?[apu]))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?)?|h|hrs?|hs|uhr|u|uur|heures|horas)?"
    r"(?: ?\(?\+(?P<days>\d{1,3}) ?(?:d|days?)?\)?)?"
)
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:(?:T|,? )(.+))?", re.IGNORECASE)
_OFFSET = re.compile(r" ?(z|utc|[-+]\d\d(?::?\d\d)?)$")
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])([:.][0-5]\d(:[0-5]\d)?)?")
_NAMES_DAY = re.compile(r"\+|^[1-9]\d* day")
_CLOCK_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")
_NAMED_TIMES = {"midnight": "0:00", "noon": "12:00", "12 noon": "12:00", "midday": "12:00"}
_NAMED_TIMES |= {"minuit": "0:00", "midi": "12:00"}
_NUMBER_OR_COMPACT_DATE = re.compile(r"[-+]?[\d.,']*\d\.?(e[-+]?\d+)?|\d{8}t\d{4,6}(z|\+\d+)?")
# Numbers of ten and of thirteen digits are Unix seconds and milliseconds from 2001 to 2286.
_UNIX_RANGES = {"unix": (1e9, 1e10), "unix_ms": (1e12, 1e13)}


class Moment(NamedTuple):
    """A point in time before it is put on the instance's timeline."""

    notation: str  # As in `Clock`.
    value: float  # A plain number, or for a clock time the seconds since midnight.
    date: datetime | None  # For dates and Unix times.
    unit: str | None  # Of a plain number, if its header states one.
    text: str
    place: str

    @property
    def recurs_daily(self) -> bool:
        """Whether this is a time of day that names no day, unlike 25:30 and 01:30 +1d."""
        return (
            self.notation == "clock"
            and self.value <= SECONDS_PER_DAY
            and not _NAMES_DAY.search(self.text)
        )


Hours = list[tuple[Moment | None, Moment | None]]  # A stop's windows; None is an open end.


def parse_moment(
    text: str, place: str, number: Callable[[str], float | None], unit: str | None = None
) -> Moment:
    """Read a moment, or raise an `InputError` that begins with `place`."""
    with at(place, text):
        if _CLOCK_WITHOUT_COLON.fullmatch(text):
            raise Unreadable("may be a number or a clock time. Write a clock time as 08:30.")
        if (value := number(text)) is not None:
            for notation, (least, most) in _UNIX_RANGES.items():
                if least <= value < most:
                    date = datetime.fromtimestamp(value * UNITS[UNIX_UNITS[notation]].seconds, UTC)
                    return Moment(notation, 0, date, None, text, place)
            return Moment("number", value, None, unit, text, place)
        if (seconds := _seconds_of_day(text)) is not None:
            return Moment("clock", seconds, None, None, text, place)
        return Moment("date", 0, _date(text), None, text, place)


def is_moment(text: str) -> bool:
    """Tell whether a text has the form of one moment, even if `parse_moment` finds it ambiguous."""
    if date := _DATE.fullmatch(text):
        return date[5] is None or _seconds_of_day(_OFFSET.sub("", date[5].lower())) is not None
    return _seconds_of_day(text) is not None or bool(
        _NUMBER_OR_COMPACT_DATE.fullmatch(text.lower())
    )


def date_part(text: str) -> str | None:
    """Return the date with which a moment begins, if it does."""
    date = _DATE.fullmatch(text)
    return None if date is None else text[: date.end(4)]


def with_half_of_day(text: str, other: str, *, comes_first: bool) -> str:
    """Add AM or PM to one end of a window if only the other has it, as in 1:00-5:00 PM.

    The half that makes the window shorter is meant, so 11-2pm opens in the morning.
    """
    bare = _TWELVE_HOURS.fullmatch(text)
    marked = _CLOCK.fullmatch(other.lower())
    anchor = _seconds_of_day(other)
    if bare is None or anchor is None or marked is None or not marked["half"]:
        return text

    def length(candidate: str) -> float:
        ahead = anchor - (_seconds_of_day(candidate) or 0)
        return (ahead if comes_first else -ahead) % SECONDS_PER_DAY or SECONDS_PER_DAY

    return min(f"{text} AM", f"{text} PM", key=length)


def _seconds_of_day(text: str) -> float | None:
    if (days := DAYS.match(text)) and days[1]:  # A timedelta, counted from midnight.
        text = f"{text[days.end() :] or '0:00'} +{days[1]}"
    match = _CLOCK.fullmatch(_NAMED_TIMES.get(text.lower(), text.lower()))
    if match is None:
        return None
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    minutes = 60 * (24 * int(match["days"] or 0) + hours) + int(match["minutes"] or 0)
    return 60 * minutes + float((match["seconds"] or "0").replace(",", "."))


def _date(text: str) -> datetime:
    try:
        if match := _DATE.fullmatch(text):
            return _date_from_parts(*match.groups())
        return datetime.fromisoformat(text)
    except Unreadable:
        raise
    except (ValueError, OverflowError):
        raise Unreadable(
            "is not a time. Write one such as 08:30, 2030-05-17T08:30+02:00 or a plain number."
        ) from None


def _date_from_parts(first: str, mark: str, second: str, third: str, time: str | None) -> datetime:
    if len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    elif len(third) == 4:
        year, month, day = int(third), int(second), int(first)
        if mark != "." and month > 12:
            month, day = day, month
        elif mark != "." and month != day <= 12:
            raise Unreadable("may have its day or its month first. Write it as 2030-05-17 08:30.")
    else:
        raise Unreadable("has no year of four digits. Write it as 2030-05-17 08:30.")
    if time is None:
        raise Unreadable("has no time of day. Write it as 2030-05-17 08:30.")
    offset = _OFFSET.search(time.lower())
    seconds = _seconds_of_day(time[: offset.start()] if offset else time)
    if seconds is None or seconds > SECONDS_PER_DAY:
        raise ValueError(time)
    zone = offset[1].upper().replace("UTC", "Z") if offset else ""
    midnight = datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T00:00{zone}")
    return midnight + timedelta(seconds=seconds)
