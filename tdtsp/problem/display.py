"""Numbers, times and names as messages and timetables show them."""

import unicodedata

from tdtsp.problem.clock import Clock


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


def printable(text: str) -> str:
    """Escape the control characters in a user's text, which a terminal would obey."""
    return "".join(
        repr(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Zl", "Zp") else letter
        for letter in text
    )
