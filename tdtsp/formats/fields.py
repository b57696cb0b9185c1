"""Typed access to the parsed JSON of other people's formats, with errors that name the place."""

from __future__ import annotations

import math
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from tdtsp.problem import InputError, arrays, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_MAGNITUDE

_LARGEST_EXACT_INTEGER = 2**53


def as_object(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object in {{ }}, not {quote(value)}.")
    return value


def member(value: Any, key: str, place: str = "The file") -> Any:
    """Return an object's value for a key that it must have."""
    if key not in as_object(value, place):
        raise InputError(f"{place} has no {key!r}. Add it.")
    return value[key]


def as_list(value: Any, place: str, length: int | None = None) -> list[Any]:
    entries = scalars.items(value, place)
    if length is not None and len(entries) != length:
        raise InputError(f"{place} has {len(entries):,} entries, but should have {length:,}.")
    return entries


def as_index(value: Any, place: str, count: int) -> int:
    return scalars.whole(value, place, 0, count - 1)


def without_point(value: Any) -> Any:
    """Turn 5.0 into 5, since JSON does not tell the two apart."""
    is_whole = isinstance(value, float) and value.is_integer()
    return int(value) if is_whole and abs(value) < _LARGEST_EXACT_INTEGER else value


def as_array(value: Any, place: str, *shape: int | None, nulls: bool = False) -> Floats:
    """Convert a list, or a list of equally long lists, of numbers.

    None in `shape` is any length. With `nulls`, null is allowed and becomes inf.
    """
    entries = as_list(value, place, shape[0])
    if len(shape) == 1:
        numbers = arrays.vector(entries, place).copy()
        if not np.abs(numbers).max(initial=0) <= MAX_MAGNITUDE:
            for k, number in enumerate(numbers.tolist()):
                if not (nulls and number == math.inf):
                    scalars.number(entries[k], f"{place}[{k}]")
        return numbers
    if not entries:
        raise InputError(f"{place} is empty.")
    width = len(as_list(entries[0], f"{place}[0]", shape[1]))
    if (matrix := _flawless_matrix(entries, width)) is not None:
        return matrix
    return np.array(
        [as_array(row, f"{place}[{k}]", width, nulls=nulls) for k, row in enumerate(entries)]
    )


def _flawless_matrix(rows: list[Any], width: int) -> Floats | None:
    """Convert in one go, or return None so that the slow way can name what is wrong."""
    if any(type(row) is not list or len(row) != width for row in rows):
        return None
    cells = list(chain.from_iterable(rows))
    if set(map(type, cells)) <= {int, float}:
        with suppress(OverflowError):
            matrix = np.array(cells, dtype=np.float64).reshape(len(rows), width)
            return matrix if np.abs(matrix).max(initial=0) <= MAX_MAGNITUDE else None
    return None
