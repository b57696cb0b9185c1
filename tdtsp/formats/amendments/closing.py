"""Make service end by the closing time, by closing that much earlier."""

from __future__ import annotations

import math
from dataclasses import replace

from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance, Stop
from tdtsp.problem.display import show_duration


def finishing_by_closing(instance: Instance, source: Source) -> Instance:
    """The start keeps its hours: it is served at its opening, and not again on the return."""
    stops = tuple(
        stop if stop.name == instance.start else _closing_earlier(stop, instance, source)
        for stop in instance.stops
    )
    if stops == instance.stops:
        source.warn(
            "--finish-by-closing changes nothing: no stop has both a closing time and a service "
            "time of its own."
        )
    return replace(instance, stops=stops)


def _closing_earlier(stop: Stop, instance: Instance, source: Source) -> Stop:
    windows = tuple(
        (opens, max(opens, closes - stop.service))
        for opens, closes in stop.windows
        # A service that just fills its window must not be lost to rounding.
        if opens + stop.service <= closes + 4 * math.ulp(closes)
    )
    if windows or not stop.windows:
        return replace(stop, windows=windows)
    longest = max(closes - opens for opens, closes in stop.windows)
    fault = (
        f"With --finish-by-closing, stop {stop.name!r} cannot be served: that takes "
        f"{show_duration(stop.service, instance.clock)}, and it is open for "
        f"{show_duration(longest, instance.clock)}."
    )
    if stop.skip_cost is None:
        raise InputError(f"{fault} Change either, or let it be left out with --skip-cost AMOUNT.")
    source.warn(f"{fault} It is left out.")
    return never_open(stop, instance)


def never_open(stop: Stop, instance: Instance) -> Stop:
    """No window at all would mean always open, so it gets one that is over when the day begins."""
    missed = instance.origin - max(stop.service, 1)
    return replace(stop, windows=((missed, missed),))
