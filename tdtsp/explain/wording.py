"""Phrases that the explanations share."""

import math
from collections.abc import Sequence

from tdtsp.problem import Clock, Stop
from tdtsp.problem.display import show_time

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
