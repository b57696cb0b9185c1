"""Give an instance the rules that flags ask for, in place of its own."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from tdtsp.formats.amendments import typed
from tdtsp.formats.amendments.closing import finishing_by_closing
from tdtsp.formats.amendments.loading import with_loading_in_shift
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance
from tdtsp.problem.display import show_time
from tdtsp.problem.loads import Amount


@dataclass(frozen=True)
class Rules:
    """The keywords of `read` for rules. Times stay as given until the instance's clock is known."""

    skip_cost: float | None
    capacity: tuple[float, ...] | None
    max_duration: object
    breaks: object
    finish_by_closing: bool
    shift_includes_loading: bool = False

    def applied_to(self, instance: Instance, source: Source) -> Instance:
        changes: dict[str, Any] = {}
        if self.skip_cost is not None:
            ends = (instance.start, instance.end)
            changes["stops"] = [
                stop
                if stop.skip_cost is not None or stop.name in ends
                else replace(stop, skip_cost=self.skip_cost)
                for stop in instance.stops
            ]
        if self.capacity is not None:
            changes["capacity"] = _shaped_like_loads(self.capacity, instance, source)
        if self.max_duration is not None:
            longest = typed.duration(self.max_duration, "--max-duration", instance.clock, source)
            changes["max_duration"] = longest
        if self.breaks is not None:
            changes["breaks"] = typed.breaks(self.breaks, instance.clock, source)
            if instance.breaks:
                source.warn("Ignoring this file's own breaks, since --break takes their place.")
        if changes:
            instance = replace(instance, **changes)
        if self.breaks is not None:
            _doubt_idle_breaks(instance, source)
        if self.finish_by_closing:
            instance = finishing_by_closing(instance, source)
        return with_loading_in_shift(instance, source) if self.shift_includes_loading else instance


def _shaped_like_loads(capacity: tuple[float, ...], instance: Instance, source: Source) -> Amount:
    load = next((stop.load for stop in instance.stops if stop.load != 0), None)
    if load is None:
        source.warn(
            "--capacity binds nothing, since no stop has a load. A table gives loads in the "
            "columns load, pickup or delivery; name another with --column load=HEADER."
        )
        return capacity if len(capacity) > 1 else capacity[0]
    measures = len(load) if isinstance(load, tuple) else 1
    if measures != len(capacity):
        raise InputError(
            f"--capacity has {len(capacity)} number{'s' * (len(capacity) > 1)}, but each load has "
            f"{measures}. Give one for each measure, as in 1200,7.5 for weight and volume, or "
            "choose a table's columns with --column load=HEADER."
        )
    return capacity if isinstance(load, tuple) else capacity[0]


def _doubt_idle_breaks(instance: Instance, source: Source) -> None:
    """A break that always fits outside the day is likelier a slip of notation than meant."""
    hours = instance.stops[instance.index(instance.start)].windows
    closes = hours[-1][1] if hours and instance.end == instance.start else math.inf
    for rest in instance.breaks:
        if rest.earliest + rest.duration <= instance.origin or rest.latest >= closes:
            first, last = (show_time(end, instance.clock) for end in (rest.earliest, rest.latest))
            source.warn(
                f"The break that begins from {first} to {last} binds nothing, since it can be "
                f"taken outside the hours of {instance.start!r}."
            )
