"""Phrases that the explanations share."""

import math
from collections.abc import Sequence

import numpy as np

from tdtsp.explain.amounts import Way, rounded, whole
from tdtsp.problem import Break, Clock, Stop
from tdtsp.problem.clock import UNITS
from tdtsp.problem.display import show_seconds, show_time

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


def figure(amount: float, clock: Clock | None = None) -> str:
    """Show an amount rounded up, with the clock's unit if there is one."""
    digits = np.format_float_positional(rounded(amount), trim="-")
    return digits if clock is None else f"{digits} {UNITS[clock.unit].symbol}"


def rounded_length(amount: float, clock: Clock | None, way: Way = math.ceil) -> float:
    """Round a length of time to one that `length` shows as it is."""
    if clock is None or clock.notation == "number":
        return rounded(amount, way)
    seconds = UNITS[clock.unit].seconds
    return whole(amount * seconds, way) / seconds


def length(amount: float, clock: Clock | None) -> str:
    """Show a length of time rounded up, in hours and minutes where times are the clock's."""
    if clock is None or clock.notation == "number":
        return figure(amount, clock)
    return show_seconds(whole(amount * UNITS[clock.unit].seconds))


def the_break(rest: Break, clock: Clock | None) -> str:
    show = length if rest.after_leaving else show_time
    first, last = show(rest.earliest, clock), show(rest.latest, clock)
    begins = f"from {first} to {last}"
    if first == last:
        begins = first if rest.after_leaving else f"at {first}"
    begins += " after leaving" * rest.after_leaving
    return f"the break of {length(rest.duration, clock)} that begins {begins}"
