"""Give an instance the rules that flags ask for, in place of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from tdtsp.formats.amendments import typed
from tdtsp.formats.amendments.anywhere import ANYWHERE
from tdtsp.formats.amendments.closing import finishing_by_closing
from tdtsp.formats.amendments.distance import with_max_distance
from tdtsp.formats.amendments.doubtful_breaks import doubt_breaks
from tdtsp.formats.amendments.loading import with_loading_in_shift
from tdtsp.formats.amendments.reloads import trips_needed, with_reloads
from tdtsp.formats.source import Source
from tdtsp.problem import Break, InputError, Instance
from tdtsp.problem.half_jobs import doubt_about_half_jobs
from tdtsp.problem.loads import GOODS, Amount


@dataclass(frozen=True)
class Rules:
    """The keywords of `read` for rules. Times stay as given until the instance's clock is known."""

    skip_cost: float | None
    capacity: tuple[float, ...] | None
    max_duration: object
    breaks: object
    finish_by_closing: bool
    shift_includes_loading: bool = False
    break_anywhere: bool = False
    break_after: object = None
    reload: object = None
    reloads: int | None = None
    max_distance: object = None

    def __post_init__(self) -> None:
        if self.reloads is not None and self.reload is None:
            raise InputError(
                "--reloads goes with --reload, which says how long each takes, as in --reload "
                "20min --reloads 2."
            )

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
        by_clock = typed.entries(self.breaks, "--break")
        if self.breaks is not None or self.break_after is not None or self.break_anywhere:
            changes["breaks"] = self._breaks(by_clock, instance, source)
        if changes:
            instance = replace(instance, **changes)
        if self.breaks is not None:
            doubt_breaks(instance, by_clock, source)
        if doubt := doubt_about_half_jobs(instance):
            source.warn(doubt)
        if self.max_distance is not None:
            longest = typed.metres(self.max_distance, "--max-distance", source)
            instance = with_max_distance(instance, longest)
        if self.finish_by_closing:
            instance = finishing_by_closing(instance, source)
        if self.shift_includes_loading:
            instance = with_loading_in_shift(instance, source)
        return instance if self.reload is None else self._reloading(instance, source)

    def _breaks(self, by_clock: list[object], instance: Instance, source: Source) -> list[Break]:
        rests = list(instance.breaks)
        if self.breaks is not None or self.break_after is not None:
            after = typed.entries(self.break_after, "--break-after")
            if rests:
                flag = "--break-after" if self.breaks is None else "--break"
                source.warn(f"Ignoring this file's own breaks, since {flag} takes their place.")
            rests = typed.breaks(by_clock, instance.clock, source)
            rests += typed.breaks_after(after, instance.clock, source)
        if self.break_anywhere and not rests:
            source.warn(
                "--break-anywhere changes nothing, since there is no break. Give one, as in "
                "--break 11:30-13:30=30min."
            )
        return [replace(rest, on_road=True) for rest in rests] if self.break_anywhere else rests

    def _reloading(self, instance: Instance, source: Source) -> Instance:
        service = typed.duration(self.reload, "--reload", instance.clock, source)
        if instance.start == ANYWHERE:
            raise InputError(
                "--reload returns to the start, which --start-anywhere leaves open. Give one."
            )
        if instance.capacity is None:
            raise InputError("--reload needs to know what the vehicle holds. Give --capacity N.")
        if not any(stop.delivery or stop.pickup for stop in instance.stops):
            raise InputError(
                "--reload needs stops with a delivery or a pickup, since a load stays on board. "
                "Name a table's column with --column delivery=HEADER or --column pickup=HEADER, "
                "and keep no negative load in it."
            )
        # Each trip but the first takes a reload, so this is one to spare.
        number = trips_needed(instance) if self.reloads is None else self.reloads
        return with_reloads(instance, service, number)


def _shaped_like_loads(capacity: tuple[float, ...], instance: Instance, source: Source) -> Amount:
    amounts = (getattr(stop, kind) for stop in instance.stops for kind in GOODS)
    load = next((amount for amount in amounts if amount != 0), None)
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
