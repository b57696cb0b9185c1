"""Copy the caller's lists and arrays into checked, read-only float64 arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.limits import (
    MAX_BREAKPOINTS,
    MAX_MAGNITUDE,
    MAX_PROFILE_VALUES,
    MAX_STOPS,
    check_size,
)
from tdtsp.problem.scalars import as_float, items, number

Floats = NDArray[np.float64]

_PLAIN_NUMBERS = {int, float, np.float64, np.int64}


class CellError(InputError):
    """A matrix holds something that is no number; an instance can add the stops' names."""

    row: int

    def __init__(self, message: str, row: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.row, self.column = row, column


def vector(values: object, what: str) -> Floats:
    """Read a list of numbers, with inf for None."""
    listed = as_sequence(values, what, "a list of numbers")
    check_size(len(listed), MAX_BREAKPOINTS, f"entries in {what}")
    return read_only(np.array(_numbers(listed, what), dtype=np.float64))


def breakpoints(times: object, what: str, *, jumps: bool = False) -> Floats:
    """Read increasing times, at least one; with `jumps` a time may stand twice."""
    result = vector(times, what)
    if not len(result):
        raise InputError(f"At least one time is needed in {what}.")
    rising = result[1:] > result[:-1]
    if rising.all() and result[0] >= -MAX_MAGNITUDE and result[-1] <= MAX_MAGNITUDE:
        return result
    for position in np.flatnonzero(~(np.abs(result) <= MAX_MAGNITUDE)):
        number(result[position], f"Entry {position} of {what}")
    if jumps:
        rising = result[1:] >= result[:-1]
        rising[1:] &= result[2:] > result[:-2]
    for position in np.flatnonzero(~rising):
        raise InputError(
            f"In {what}, {quote(result[position + 1])} follows {quote(result[position])}, but "
            f"times must increase{' (one may stand twice, for a jump)' if jumps else ''}."
        )
    return result


def square(rows: object, what: str) -> Floats:
    """Read a square matrix, with inf for None and zeros in place of the diagonal."""
    listed = _rows(rows, what)
    result = np.empty((len(listed), len(listed)))
    _fill(result, listed, what)
    return read_only(result)


def squares(matrices: object, what: str) -> Floats:
    """Read square matrices of one size, without holding a second copy at any time."""
    listed = as_sequence(matrices, what, "a list of matrices")
    if not len(listed):
        raise InputError(f"At least one matrix is needed in {what}.")
    size = len(_rows(listed[0], f"{what}[0]"))
    check_size(len(listed) * size * size, MAX_PROFILE_VALUES, f"values in {what}")
    result = np.empty((len(listed), size, size))
    for period, matrix in enumerate(listed):
        rows = _rows(matrix, f"{what}[{period}]")
        if len(rows) != size:
            raise InputError(f"{what}[{period}] has {len(rows)} rows, but {what}[0] has {size}.")
        _fill(result[period], rows, f"{what}[{period}]")
    return read_only(result)


def first_invalid(values: Floats) -> tuple[int, ...] | None:
    """Find the first entry that is NaN, negative, or finite but past the limit."""
    if values.ndim == 3:  # period by period, to keep the masks small
        for period, matrix in enumerate(values):
            if (cell := first_invalid(matrix)) is not None:
                return (period, *cell)
        return None
    if values.min() >= 0 and values.max() <= MAX_MAGNITUDE:
        return None
    invalid = ~(values >= 0) | ((values > MAX_MAGNITUDE) & (values < math.inf))
    return tuple(np.argwhere(invalid)[0].tolist()) if invalid.any() else None


def invalid_value(what: str, value: float) -> InputError:
    """Word the error for an entry that `first_invalid` found."""
    rule = f"be at most {MAX_MAGNITUDE:g}" if value > 0 else "be a number that is not negative"
    return InputError(
        f"{what} is {quote(value)}, but must {rule}. For no road, use None (null in JSON)."
    )


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Lock an array of our own against writing."""
    array.flags.writeable = False
    return array


def as_sequence(value: Any, what: str, expected: str) -> Sequence[Any] | NDArray[Any]:
    """Return a list, an array or an iterator in a form that has a length."""
    if isinstance(value, np.ma.MaskedArray):
        value = value.tolist()  # masked entries become None
    if hasattr(value, "__array__") and np.ndim(value) > 0:
        return np.asarray(value)
    return value if type(value) is list else items(value, what, expected)


def _rows(matrix: object, what: str) -> Sequence[Any] | NDArray[Any]:
    rows = as_sequence(matrix, what, "a square matrix, as a list of rows")
    if not len(rows):
        raise InputError(f"There are no rows in {what}; it needs one for each stop.")
    check_size(len(rows), MAX_STOPS, f"rows in {what}")
    return rows


def _is_numeric(values: object, dimensions: int) -> bool:
    return (
        isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and values.ndim == dimensions
    )


def _fill(target: Floats, rows: Any, what: str) -> None:
    if _is_numeric(rows, 2) and rows.shape == target.shape:
        target[:] = rows
    else:
        for index, row in enumerate(rows):
            listed = as_sequence(row, f"Row {index} of {what}", "a list of numbers")
            if len(listed) != len(target):
                raise InputError(
                    f"Row {index} of {what} has {len(listed)} entries, but there are "
                    f"{len(target)} rows. The matrix must be square."
                )
            target[index] = _numbers(listed, what, row=index)
    np.fill_diagonal(target, 0)


def _numbers(values: Any, what: str, row: int | None = None) -> Any:
    """Return the values in a form that numpy converts without guessing."""
    if _is_numeric(values, 1):
        return values
    if set(map(type, values)) <= _PLAIN_NUMBERS:
        try:
            return np.array(values, dtype=np.float64)
        except OverflowError:
            pass  # the loop below finds the integer that is too large
    result = [math.inf if value is None else as_float(value) for value in values]
    if row is not None:
        result[row] = 0.0
    if None in result:
        column = result.index(None)
        fault = f"of {what} is {quote(values[column])}, but must be a number."
        if row is None:
            raise InputError(f"Entry {column} {fault}")
        raise CellError(f"Row {row}, column {column} {fault}", row, column)
    return result
