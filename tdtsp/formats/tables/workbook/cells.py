"""A cell's text: its value in full, in the notation that its number format shows."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from functools import lru_cache

from tdtsp.problem.notation.amounts import UNIT_WORDS
from tdtsp.problem.notation.objects import spelled

# A time past 24:00 is stored as a date just after the day from which the workbook counts.
_DAYS_ZERO = {1899: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_LONGEST_TIME = timedelta(days=366)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_DECORATION = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]|am/pm|;.*')
_DIGITS_AS_CLOCK = re.compile(r"[0#]?0:00")
_NUMBER_AND_WORD = re.compile(r"(?:general|[0#.,]+) ?([a-z]+)\.?")


def text_of(value: object, number_format: str, epoch: datetime) -> str:
    if isinstance(value, time | datetime | timedelta):
        return _time(value, _DECORATION.sub("", number_format.lower()), _DAYS_ZERO[epoch.year])
    if isinstance(value, int | float) and number_format != "General":
        return _number(spelled(value), _unquoted(number_format))
    return spelled(value)


def _time(value: time | datetime | timedelta, codes: str, day_zero: datetime) -> str:
    if isinstance(value, time):
        value = datetime.combine(day_zero, value)
    if isinstance(value, datetime):
        if abs(value - day_zero) > _LONGEST_TIME:
            is_date_alone = value.time() == time.min and "h" not in codes
            return spelled(value.date() if is_date_alone else value)
        value -= day_zero
    # Whoever sees 10:00 may have meant ten minutes, so seconds appear only if the cell shows them.
    return spelled(value) if "s" in codes else spelled(value).removesuffix(":00")


def _number(text: str, shown_as: str) -> str:
    """Apply the formats that change what a number says: 007, 08:30 and 10 min."""
    if text.isdigit() and set(shown_as) == {"0"}:
        return text.zfill(len(shown_as))
    if text.isdigit() and _DIGITS_AS_CLOCK.fullmatch(shown_as):
        return f"{text[:-2]:0>2}:{text[-2:]:0>2}"
    word = _NUMBER_AND_WORD.fullmatch(shown_as)
    return f"{text} {word[1]}" if word and word[1] in UNIT_WORDS else text


@lru_cache(maxsize=256)
def _unquoted(number_format: str) -> str:
    return _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", number_format).lower()
