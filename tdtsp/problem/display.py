"""Numbers, times and names as messages and timetables show them."""

import re

from tdtsp.problem.clock import Clock

# Control characters, line breaks, changes of the direction of writing, and two that XML forbids.
ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")
_MINUTES_SAID_IN_HOURS = 100


def show_number(value: float) -> str:
    """Show a number to three decimals, or to three digits if it is tiny; no trailing zeros."""
    if 1e-5 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def show_cost(cost: float) -> str:
    """Show a cost, which unlike a time may well be tiny without being 0."""
    return f"{cost:.3g}" if 0 < abs(cost) < 0.1 else show_number(cost)


def show_time(time: float, clock: Clock | None) -> str:
    """Show a moment in the instance's notation."""
    return show_number(time) if clock is None else clock.show(time)


def show_duration(length: float, clock: Clock | None) -> str:
    """Show a length of time in the instance's notation."""
    return show_number(length) if clock is None else clock.show_duration(length)


def show_seconds(seconds: int) -> str:
    """Show a length of time as people say it: ``45 s``, ``90 min``, ``2 h 5 min``."""
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60) if minutes >= _MINUTES_SAID_IN_HOURS else (0, minutes)
    parts = zip((hours, minutes, seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 min"


def printable(text: str, keep: str = "") -> str:
    """Escape the characters of a user's text that a terminal would obey, except `keep`."""
    return ACTIVE.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)
