"""Strict reading of single values: no text for a number, no number for a flag."""

import math
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from tdtsp.problem.errors import InputError, quote, suggest
from tdtsp.problem.limits import MAX_MAGNITUDE


def as_float(value: object) -> float | None:
    """Return a number as a float, which may be NaN or infinite, and anything else as None."""
    if type(value) is float:
        return value
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return None
    try:
        return float(value)
    except (OverflowError, ValueError):
        return None


def number(value: object, what: str) -> float:
    """Read a finite number of either sign; `what` is the subject of the error's sentence."""
    result = as_float(value)
    if result is None or not math.isfinite(result):
        raise InputError(f"{what} is {quote(value)}, but must be a finite number.")
    if abs(result) > MAX_MAGNITUDE:
        raise InputError(f"{what} is {quote(value)}, past the limit of {MAX_MAGNITUDE:g}.")
    return result


def non_negative(value: object, what: str) -> float:
    """Read a finite number that is zero or more."""
    result = number(value, what)
    if result < 0:
        raise InputError(f"{what} is {quote(value)}, but must not be negative.")
    return result


def positive(value: object, what: str) -> float:
    """Read a finite number above zero."""
    result = number(value, what)
    if result <= 0:
        raise InputError(f"{what} is {quote(value)}, but must be above zero.")
    return result


def whole(value: object, what: str, least: int, most: int) -> int:
    """Read an integer from `least` to `most`; 5.0 is one too, as in JSON."""
    if isinstance(value, float) and value.is_integer() and least <= value <= most:
        return int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"{what} is {quote(value)}, but must be a whole number from {least} to {most}."
        )
    return int(value)


def flag(value: object, what: str) -> bool:
    """Read True or False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} is {quote(value)}, but must be True or False.")
    return bool(value)


def choice(value: object, what: str, known: Collection[str]) -> str:
    """Read one of the `known` words."""
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{what} is {quote(value)}, which is unknown. {suggest(value, known)}")
    return str(value)


def name(value: object, what: str) -> str:
    """Read the name of a stop."""
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {quote(value)}, but must be a non-empty string.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{what} is {quote(value)}, which is not valid Unicode.") from None
    return str(value)


def is_list(value: object) -> bool:
    """Tell whether a value holds items in order, as a list or an array does and text does not."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(
        value, str | bytes | Mapping | set | frozenset
    )


def items(value: Any, what: str, expected: str = "a list") -> list[Any]:
    """Read a list, tuple, array or iterator into a list of our own."""
    if not is_list(value):
        raise InputError(f"{what} must be {expected}, not {quote(value)}.")
    return list(value)


def pair(value: object, what: str, expected: str) -> tuple[Any, Any]:
    """Read exactly two items."""
    both = items(value, what, expected)
    if len(both) != 2:
        raise InputError(f"{what} must be {expected}, not {quote(value)}.")
    return both[0], both[1]


def assign(frozen: object, **fields: object) -> None:
    """Set the fields of a frozen dataclass, from its constructor."""
    vars(frozen).update(fields)
