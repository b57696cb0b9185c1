"""Turn the clock times, dates and durations given to an `Instance` into its plain numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from tdtsp.problem import binding
from tdtsp.problem.breaks import Break
from tdtsp.problem.clock import Clock
from tdtsp.problem.errors import InputError, quote, warn
from tdtsp.problem.notation.moments import Hours, Moment
from tdtsp.problem.notation.objects import checked_moment, is_written, moment_of, seconds_of
from tdtsp.problem.notation.timeline import Timeline
from tdtsp.problem.profiles import Arcs, Profile
from tdtsp.problem.stop import Stop


def timeline_for(
    stops: Sequence[Stop],
    profiles: Sequence[Profile],
    breaks: Sequence[Break],
    max_duration: object,
    clock: Clock | None,
    unit: str | None,
) -> Timeline | None:
    """Return the axis for whatever is no plain number, or None if all are.

    The first of `profiles` is the travel time.
    """
    if clock is not None and unit not in (None, clock.unit):
        raise InputError(f"unit is {unit!r}, but the clock counts in {clock.unit}. Give one.")
    of_driver = [max_duration, *(part for rest in breaks for part in vars(rest).values())]
    is_plain = not (
        any(map(_has_written_times, stops))
        or any(map(binding.needs_clock, profiles))
        or any(map(is_written, of_driver))
    )
    if is_plain and (unit is None or clock is not None):
        return None
    at_stops = [moment for stop in stops for moment in _moments(stop)]
    periods = [moment for profile in profiles for moment in _period_starts(profile)]
    zero = None if clock is None else _zero(clock)
    # Like a period, a break may be a time of day among dates, if they count from a midnight.
    beside = periods if zero is None or zero.time() == time() else at_stops
    beside += [moment for rest in breaks if not rest.after_leaving for moment in _range(rest)]
    if is_plain or clock is None:
        return Timeline(at_stops, periods, unit or _assumed_unit(profiles[0]))
    # The clock says what plain numbers mean, so they may stand beside times in its notation.
    at_stops, periods = (
        [m for m in some if m.notation != "number"] for some in (at_stops, periods)
    )
    return _on_clock(clock, at_stops, periods)


def placed_moment(
    given: object, what: str, clock: Clock | None, start: Stop, is_closed: bool
) -> float:
    """Return a time in any notation as a plain number of an instance that is already placed."""
    if not is_written(checked := checked_moment(given, what)):
        return float(checked)
    if clock is None:
        raise InputError(f"{what} is {quote(given)}, but the instance's times are plain numbers.")
    written, zero = moment_of(given, what), _zero(clock)
    if written.notation == "clock" and (zero is None or zero.time() == time()):
        timeline = _on_clock(clock, [], [written])
    else:
        timeline = _on_clock(clock, [written], [])
    if start.windows:
        timeline.shift = (start.windows[0][0], start.windows[-1][1] if is_closed else math.inf)
    return timeline.instant(written)


def placed(
    stops: Sequence[Stop], timeline: Timeline, start: int, *, is_closed: bool
) -> tuple[Stop, ...]:
    """Return the stops with plain numbers for times, and set the timeline's shift."""
    windows = timeline.place([_hours(stop) for stop in stops], start, warn, is_closed=is_closed)
    return tuple(
        _with_numbers(stop, own, timeline) for stop, own in zip(stops, windows, strict=True)
    )


def placed_break(rest: Break, timeline: Timeline) -> Break:
    """Return a break with plain numbers, once the timeline has its shift."""
    if rest.after_leaving:
        ends = rest.earliest, rest.latest
        earliest, latest = (length(end, timeline, "The range of a break") for end in ends)
    else:
        earliest, latest = timeline.windows(*_range(rest))[0]
    duration = length(rest.duration, timeline, "The duration of a break")
    return replace(rest, earliest=earliest, latest=latest, duration=duration)


def length(duration: Any, timeline: Timeline, place: str) -> Any:
    """Return a duration that states its unit as a plain number, and anything else as it is."""
    if not is_written(duration):
        return duration
    return timeline.length(seconds_of(duration, place), "seconds", place)


def _zero(clock: Clock) -> datetime | None:
    return datetime.fromisoformat(clock.reference) if clock.reference else None


def _on_clock(clock: Clock, at_stops: Sequence[Moment], periods: Sequence[Moment]) -> Timeline:
    own = Moment(clock.notation, 0, _zero(clock), None, clock.show(0), "the instance's clock")
    return Timeline([own, *at_stops], periods, clock.unit, own.date)


def _range(rest: Break) -> tuple[Moment, Moment]:
    return moment_of(rest.earliest, "A break"), moment_of(rest.latest, "A break")


def _with_numbers(stop: Stop, windows: Any, timeline: Timeline) -> Stop:
    service = length(stop.service, timeline, f"The service time of stop {stop.name!r}")
    due = _due(stop)
    return replace(stop, windows=windows, service=service, due=due and timeline.instant(due))


def _has_written_times(stop: Stop) -> bool:
    return any(
        map(is_written, (stop.service, stop.due, *(stop.windows[0] if stop.windows else ())))
    )


def _hours(stop: Stop) -> Hours:
    def end(value: object) -> Moment | None:
        is_open = value is None or (isinstance(value, float) and value == math.inf)
        return None if is_open else moment_of(value, f"A window of stop {stop.name!r}")

    return [(end(opens), end(closes)) for opens, closes in stop.windows]


def _due(stop: Stop) -> Moment | None:
    return None if stop.due is None else moment_of(stop.due, f"The due time of stop {stop.name!r}")


def _moments(stop: Stop) -> list[Moment]:
    return [end for ends in (*_hours(stop), [_due(stop)]) for end in ends if end is not None]


def _period_starts(profile: Profile) -> list[Moment]:
    if isinstance(profile, Arcs):
        return []
    starts = binding.starts(profile)
    return [] if [start.notation for start in starts] == ["number"] else starts  # It holds all day.


def _assumed_unit(travel_time: Profile) -> str:
    if not binding.holds_durations(travel_time):
        warn(
            "The travel times state no unit, so they are taken for minutes. If they are not, the "
            "tour is wrong. Give unit='minutes' or unit='seconds'."
        )
    return "minutes"
