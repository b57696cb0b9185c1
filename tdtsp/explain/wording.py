"""Phrases that the explanations share."""

import math
from collections.abc import Sequence

from tdtsp.problem import Break, Clock, Stop
from tdtsp.problem.clock import UNITS
from tdtsp.problem.display import show_duration, show_seconds, show_time

MOST_LISTED = 8


def listed(phrases: Sequence[str]) -> str:
    """Join phrases as in "a, b and c", and cut a long list short."""
    if len(phrases) > MOST_LISTED + 1:
        phrases = [*phrases[:MOST_LISTED], f"{len(phrases) - MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def with_hours(stop: Stop, clock: Clock | None) -> str:
    """Name a stop with its windows."""
    hours = [
        f"from {show_time(opens, clock)}"
        if closes == math.inf
        else f"{show_time(opens, clock)} to {show_time(closes, clock)}"
        for opens, closes in stop.windows
    ]
    return f"{stop.name!r} ({listed(hours)})"


def length(amount: float, clock: Clock | None) -> str:
    """Show a length of time in hours and minutes, where times are the clock's."""
    if clock is None or clock.notation == "number":
        return show_duration(amount, clock)
    # Up, so that an amount which is said to be enough is so.
    return show_seconds(math.ceil(round(amount * UNITS[clock.unit].seconds, 6)) or int(amount > 0))


def the_break(rest: Break, clock: Clock | None) -> str:
    first, last = show_time(rest.earliest, clock), show_time(rest.latest, clock)
    begins = f"at {first}" if first == last else f"from {first} to {last}"
    return f"the break of {length(rest.duration, clock)} that begins {begins}"
