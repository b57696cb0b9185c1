"""Python's and numpy's own times and durations, read by way of the text that they stand for."""

from __future__ import annotations

from datetime import date, time, timedelta
from typing import Any, TypeAlias

import numpy as np

from tdtsp.problem import scalars
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.notation.amounts import at, parse_seconds, typed_number
from tdtsp.problem.notation.moments import Moment, parse_moment

Written: TypeAlias = str | time | date | timedelta | np.datetime64 | np.timedelta64


def is_written(value: object) -> bool:
    """Tell a time or duration that needs a clock from a plain number, also from one in quotes."""
    if isinstance(value, str):
        return not value.lstrip("-").replace(".", "").isdigit()
    return isinstance(value, Written)


def spelled(value: object) -> str:
    """Return the text that a value would have in a table."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, time | date):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, rest = divmod(abs(value), timedelta(minutes=1))
        sign = "-" if value < timedelta(0) else ""
        fraction = f".{rest.microseconds:06}".rstrip(".0")
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{rest.seconds:02}{fraction}"
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def moment_of(value: object, place: str) -> Moment:
    """Read a point in time. A timedelta counts from midnight."""
    if isinstance(value, float):
        return Moment("number", value, None, None, quote(value), place)
    return parse_moment(spelled(value).strip(), place, lambda text: None)


def seconds_of(value: object, place: str) -> float:
    """Read a duration that states its unit."""
    text = spelled(value).strip()
    if text.startswith("-"):
        raise InputError(f"{place} is {text}, but must not be negative.")
    with at(place, text):
        return parse_seconds(text, typed_number, None)


def checked_moment(value: object, what: str) -> Any:
    """Return a plain number as a float, and a valid time in any other notation as it is."""
    if not is_written(value):
        return scalars.number(value, what)
    moment_of(value, what)
    return value


def checked_duration(value: object, what: str) -> Any:
    """Return a plain number as a float, and a valid duration with a unit as it is."""
    if not is_written(value):
        return scalars.non_negative(value, what)
    seconds_of(value, what)
    return value
