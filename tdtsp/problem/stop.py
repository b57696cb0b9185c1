"""A place to visit, with its opening hours and its prices for time."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from tdtsp.problem import arrays, scalars
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.limits import MAX_WINDOWS, check_size
from tdtsp.problem.loads import Amount, read_amount
from tdtsp.problem.notation.objects import (
    Written,
    checked_duration,
    checked_moment,
    is_written,
    moment_of,
)
from tdtsp.problem.notation.opening_hours import is_always, split_windows


@dataclass(frozen=True, init=False)
class Steps:
    """A rate that changes with the time of day.

    Parameters
    ----------
    times
        Increasing. Each value holds from its own time up to, not including, the next; the first
        also holds before its time.
    values
        One non-negative rate for each time.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]

    def __init__(self, times: ArrayLike, values: ArrayLike) -> None:
        starts = arrays.breakpoints(times, "the steps' times").tolist()
        rates = scalars.items(values, "The steps' values")
        if len(rates) != len(starts):
            raise InputError(f"The steps have {len(starts)} times but {len(rates)} values.")
        checked = (
            scalars.non_negative(rate, f"The rate from time {quote(start)}")
            for start, rate in zip(starts, rates, strict=True)
        )
        scalars.assign(self, times=tuple(starts), values=tuple(checked))


@dataclass(frozen=True, init=False)
class Stop:
    """A place that the vehicle visits once.

    A time is a plain number, or else a text such as ``"08:30"``, a `time` or a `datetime`. A
    duration is a plain number, a text such as ``"10 min"`` or a `timedelta`. These stay as they
    are given; the `Instance` holds a copy of the stop with plain numbers.

    Parameters
    ----------
    name
        Unique within the instance.
    windows
        Pairs ``(opens, closes)`` within which service may start, both ends included; none means
        always open. ``closes`` may be None or inf. They are sorted, and merged where they overlap.
        Or opening hours as a table has them, such as ``"08:00-12:00; 14:00-18:00"``.
    service
        How long the visit takes.
    waiting_cost
        Price of a unit of time from the end of service to departure: a number or `Steps`.
    early_cost
        Price of a unit of time from arrival to the start of service.
    due, late_cost
        A soft deadline for the start of service, and the price of a unit of time past it.
    location
        ``(x, y)``, or ``(longitude, latitude)`` if the instance is `geographic`. Used only to draw
        the route.
    details
        Text for the driver, such as an address: pairs ``(heading, text)``, or a mapping. It has no
        effect on the solution, nor on whether two stops are equal.
    skip_cost
        The stop may be left out, which adds this amount to the objective, whatever its weights.
        None means that it must be visited.
    load
        What the vehicle gains here, or loses if negative; at the start, what it sets out with. A
        number, or a list as long as the instance's `capacity`.
    delivery
        Goods that are put on board at the last reload stop before this one, or else at the start,
        and left here; never if the stop is skipped. Given as `load` is, but not negative.
    pickup
        Goods that are taken on here, and stay on board until the next reload stop or the finish.
    reload
        Whether the pickups so far are left here, and the next deliveries loaded.
    """

    name: str
    windows: tuple[tuple[float, float], ...]
    service: float
    waiting_cost: float | Steps
    early_cost: float
    due: float | None
    late_cost: float
    location: tuple[float, float] | None
    details: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    skip_cost: float | None = None
    load: Amount = 0.0
    delivery: Amount = 0.0
    pickup: Amount = 0.0
    reload: bool = False

    def __init__(
        self,
        name: str,
        windows: Iterable[Iterable[float | Written | None]] | str | None = (),
        service: float | Written = 0,
        waiting_cost: float | Steps | Mapping[str, Any] = 0,
        early_cost: float = 0,
        due: float | Written | None = None,
        late_cost: float = 0,
        location: Iterable[float] | None = None,
        details: Mapping[str, str] | Iterable[Iterable[str]] | None = (),
        skip_cost: float | None = None,
        load: float | Iterable[float] | None = 0,
        delivery: float | Iterable[float] | None = 0,
        pickup: float | Iterable[float] | None = 0,
        reload: bool = False,
    ) -> None:
        name = scalars.name(name, "The name of a stop")
        stop = f"stop {name!r}"
        if skip_cost is not None:
            skip_cost = scalars.non_negative(skip_cost, f"The skip_cost of {stop}")
        scalars.assign(
            self,
            name=name,
            windows=() if windows is None else _windows(windows, name),
            service=checked_duration(service, f"The service time of {stop}"),
            waiting_cost=_rate(waiting_cost, f"waiting_cost of {stop}"),
            early_cost=scalars.non_negative(early_cost, f"The early_cost of {stop}"),
            due=None if due is None else checked_moment(due, f"The due time of {stop}"),
            late_cost=scalars.non_negative(late_cost, f"The late_cost of {stop}"),
            location=None if location is None else _location(location, f"The location of {stop}"),
            details=() if details is None else _details(details, stop),
            skip_cost=skip_cost,
            load=0.0 if load is None else read_amount(load, f"The load of {stop}", scalars.number),
            delivery=_goods(delivery, f"The delivery of {stop}"),
            pickup=_goods(pickup, f"The pickup of {stop}"),
            reload=scalars.flag(reload, f"The reload of {stop}"),
        )


def _goods(amount: object, what: str) -> Amount:
    return 0.0 if amount is None else read_amount(amount, what, scalars.non_negative)


def _rate(rate: object, what: str) -> float | Steps:
    if isinstance(rate, Steps):
        return rate
    if not isinstance(rate, Mapping):
        return scalars.non_negative(rate, f"The {what}")
    check_keys(rate, f"the {what}", ["times", "values"])
    try:
        return Steps(rate["times"], rate["values"])
    except InputError as error:
        raise InputError(f"In the {what}: {error}") from None


def _windows(windows: object, name: str) -> tuple[tuple[Any, Any], ...]:
    what = f"The windows of stop {name!r}"
    if isinstance(windows, list | tuple) and windows and all(map(_is_in_words, windows)):
        windows = [window for text in windows for window in split_windows(text) or [text]]
    elif isinstance(windows, str) and _is_in_words(windows):
        windows = [] if is_always(windows) else split_windows(windows) or windows
    listed = scalars.items(windows, what, "a list of pairs, or hours such as '08:00-12:00'")
    check_size(len(listed), MAX_WINDOWS, f"windows at stop {name!r}")
    expected = "a pair, as in windows=[[opens, closes]]"
    pairs = [scalars.pair(window, f"Each window of stop {name!r}", expected) for window in listed]
    if not any(is_written(end) for pair in pairs for end in pair):
        return _merged([_window(*pair, name) for pair in pairs])
    for end in (end for pair in pairs for end in pair if end is not None):
        if not is_written(end):
            raise InputError(
                f"{what}, {quote(pairs)}, mix plain numbers and times. Write all in one notation."
            )
        moment_of(end, f"A window of stop {name!r}")
    if any(opens is None and closes is None for opens, closes in pairs):
        raise InputError(f"A window of stop {name!r} has neither end. Remove it.")
    return tuple(pairs)


def _is_in_words(hours: object) -> bool:
    return isinstance(hours, str) and not hours.replace("-", "").isdigit()


def _merged(windows: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], closes))
        else:
            merged.append((opens, closes))
    return tuple(merged)


def _window(first: object, last: object, name: str) -> tuple[float, float]:
    opens = scalars.number(first, f"The opening time of stop {name!r}")
    if last is None or scalars.as_float(last) == math.inf:
        return opens, math.inf
    closes = scalars.number(last, f"The closing time of stop {name!r}")
    if closes < opens:
        raise InputError(
            f"Stop {name!r} closes at {quote(closes)}, before it opens at {quote(opens)}. "
            "If the window spans midnight, add one day to its closing time."
        )
    return opens, closes


def _location(location: object, what: str) -> tuple[float, float]:
    x, y = scalars.pair(location, what, "a pair (x, y)")
    return scalars.number(x, f"{what} (x)"), scalars.number(y, f"{what} (y)")


def _details(details: object, stop: str) -> tuple[tuple[str, str], ...]:
    given = details.items() if isinstance(details, Mapping) else details
    pairs = (
        scalars.pair(entry, f"Each detail of {stop}", "a pair [heading, text]")
        for entry in scalars.items(given, f"The details of {stop}", "a list of pairs")
    )
    return tuple(
        (
            scalars.name(heading, f"The heading of a detail of {stop}"),
            scalars.name(text, f"The detail {quote(heading)} of {stop}"),
        )
        for heading, text in pairs
    )
