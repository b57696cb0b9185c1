"""Count the shift from the loading. That begins when the start opens, so the finish is fixed."""

from __future__ import annotations

import math
from dataclasses import replace

from tdtsp.formats.amendments.closing import never_open
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance, Stop


def with_loading_in_shift(instance: Instance, source: Source) -> Instance:
    """Put closing times in the place of `max_duration`."""
    if instance.max_duration is None:
        raise InputError(
            "--shift-includes-loading needs a shift. Give one, as in --max-duration 8h."
        )
    start = instance.stops[instance.index(instance.start)]
    if not start.service:
        source.warn(
            f"--shift-includes-loading changes nothing: the start {start.name!r} has no service "
            "time, which is the loading."
        )
        return instance
    finish = instance.origin + instance.max_duration

    def cut(stop: Stop) -> Stop:
        is_closed = instance.end == instance.start
        if stop.name != (instance.end or stop.name) or (stop is start and not is_closed):
            return stop  # It cannot come last.
        latest = finish if stop is start else finish - stop.service
        hours = stop.windows or ((instance.origin, math.inf),)
        windows = tuple((opens, min(closes, latest)) for opens, closes in hours if opens <= latest)
        return replace(stop, windows=windows) if windows else never_open(stop, instance)

    return replace(instance, stops=tuple(map(cut, instance.stops)), max_duration=None)
