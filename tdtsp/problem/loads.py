"""Amounts of goods: one number, or one for each measure, such as weight and volume."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from tdtsp.problem import scalars
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.limits import MAX_MEASURES, check_size

Amount: TypeAlias = float | tuple[float, ...]

GOODS = ("load", "delivery", "pickup")  # the fields of a stop that are amounts


def read_amount(value: object, what: str, read: Callable[[object, str], float]) -> Amount:
    """Read a number or a list of numbers, each with `read`."""
    if not scalars.is_list(value):
        return read(value, what)
    listed = scalars.items(value, what)
    if not listed:
        raise InputError(f"{what} is an empty list. Give a number, or one for each measure.")
    check_size(len(listed), MAX_MEASURES, "measures of a load")
    return tuple(read(part, f"{what} (entry {count})") for count, part in enumerate(listed, 1))


def measures(amount: float | Sequence[float]) -> tuple[float, ...]:
    """Return an amount's numbers, be it one or several."""
    return tuple(amount) if isinstance(amount, Sequence) else (amount,)


def check_shape(load: Amount, capacity: Amount, stop: str, kind: str = "load") -> None:
    """Refuse a load that has other measures than the capacity. A plain 0 goes with any."""
    if load != 0 and _shape(load) != _shape(capacity):
        raise InputError(
            f"The {kind} of stop {stop!r} is {quote(load)}, {_shape(load)}, but the capacity is "
            f"{_shape(capacity)}. Give each {kind} as the capacity is given."
        )


def _shape(amount: Amount) -> str:
    return f"a list of {len(amount)}" if isinstance(amount, tuple) else "one number"
