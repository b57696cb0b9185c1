"""Network time: counted from the start's opening, in steps on a grid, and up to a horizon."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.kernel.calls import Floats
from tdtsp.problem import Arcs, Factors, InputError, Instance, Profile, Slices
from tdtsp.problem.extremes import blocks_of, largest_value
from tdtsp.problem.limits import MAX_GRID_STEPS

FORGIVEN_STEPS = 1e-9
FORGIVEN_SHARE = 2e-15  # of a duration of so many steps that its rounding error is larger
CLEARANCE = 1e-6  # of "just before" and "just after", in the instance's unit
COARSEST_TOLERANCE = 1e-3  # of a typical trip
LONGEST_SPAN = 1e4  # times the part of the day in which windows close and profiles change
SAMPLED_PERIODS, SAMPLED_ROWS = 8, 500
NEVER = (-1.0, -1.0)  # a window that no tour meets


@dataclass(frozen=True)
class Timescale:
    """Converts between the instance's clock and network time.

    Attributes
    ----------
    origin, unit
        Network time t is the clock time ``origin + unit * t``.
    last_start, horizon
        Some best timing of every order leaves the start by the first, and every stop by the second.
    span
        The size of the times that matter; unlike the horizon, one absurdly long road leaves it be.
    tolerance
        Network times this close are equal.
    breakpoints
        The clock times at which any profile changes, in order.
    """

    origin: float
    unit: float
    grid: bool
    last_start: float
    horizon: float
    span: float
    tolerance: float
    breakpoints: Floats

    @classmethod
    def of(cls, instance: Instance, step: float | None) -> "Timescale":
        origin, unit, stops = instance.origin, step or 1.0, instance.stops
        profiles = [profile for profile in (instance.travel_time, instance.cost) if profile]
        times, last_changes = zip(*map(_breakpoints, profiles), strict=True)
        breakpoints = np.unique(np.concatenate(times))

        # Past the last change, waiting gains nothing, so what is left of a tour is driven at once.
        openings = [stop.windows[-1][0] for stop in stops if stop.windows]
        openings += [rest.earliest for rest in instance.breaks if not rest.after_leaving]
        settled = max([origin, *last_changes, *openings]) - origin
        settled += max((rest.earliest for rest in instance.breaks if rest.after_leaving), default=0)
        settled += sum(rest.duration + 2 * (step or 0) for rest in instance.breaks)
        settled += sum(stop.service for stop in stops) + (2 * len(stops) + 2) * (step or 0)
        longest, typical = largest_value(instance.travel_time), _typical_trip(instance.travel_time)
        closings = [stop.windows[-1][1] - origin if stop.windows else math.inf for stop in stops]
        deadlines = sorted(closing for closing in closings if closing < math.inf)
        horizon = settled + (len(stops) + 1) * (longest or unit)
        home = closings.pop(instance.index(instance.start))
        horizon = min(horizon, settled + max([0.0, *closings]))
        if instance.end == instance.start:
            horizon = min(horizon, home)
        # If most roads are closed by a huge number, even a typical trip says nothing of the day.
        day = max(settled, deadlines[len(deadlines) // 2] if deadlines else 0.0) or unit
        span = min(horizon, settled + len(stops) * typical, LONGEST_SPAN * day) or unit

        clock_noise = 2 * math.ulp(abs(origin) + span)
        if step is None:
            tolerance = max(min(1e-11 * span, 0.4 * CLEARANCE), 2e-14 * span, clock_noise)
            if 0 < typical < tolerance / COARSEST_TOLERANCE:
                raise InputError(
                    f"The times run from {origin:g} to {origin + span:g}, where trips of about "
                    f"{typical:g} are lost in rounding. Count time from the start's opening, and "
                    "remove openings and breakpoints that lie far beyond any tour."
                )
            return cls(origin, unit, False, settled, horizon, span, tolerance, breakpoints)
        if span / step > MAX_GRID_STEPS or clock_noise > step / 100:
            raise InputError(
                f"time_step={step:g} is too fine: the grid would have {span / step:.3g} steps, "
                f"and the limit is {MAX_GRID_STEPS:,}, each well above the clock's precision. "
                "Take a longer step, or leave it out to solve in real-valued time."
            )
        if horizon / step > 2**50:
            raise InputError(
                f"A travel time of {longest:g} is too long to count in steps of {step:g}. "
                "For no road, use None (null in JSON); or leave time_step out."
            )
        tolerance = max(FORGIVEN_STEPS, clock_noise / step)
        in_steps = settled / step, horizon / step, span / step
        return cls(origin, unit, True, *in_steps, tolerance, breakpoints)

    def of_clock(self, times: ArrayLike) -> Floats:
        """Network times; one that is on the grid but for rounding becomes exactly that."""
        exact = (np.asarray(times, np.float64) - self.origin) / self.unit
        if not self.grid:
            return exact
        nearest = exact.round()
        near = (nearest - self.tolerance <= exact) & (exact <= nearest + self.tolerance)
        return np.where(near, nearest, exact)

    def to_clock(self, times: Floats) -> Floats:
        """Clock times; one that is a breakpoint but for rounding becomes exactly that."""
        clock = self.origin + self.unit * times
        return snapped(clock, self.breakpoints, self.tolerance * self.unit)

    def inward(self, ranges: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        """Ranges of clock times; on a grid, rounded inward and without the empty ones."""
        return [(first, last) for first, last in self._rounded(ranges).tolist() if first <= last]

    def windows(self, by_stop: Sequence[Sequence[tuple[float, float]]]) -> list[Floats]:
        """Each stop's windows, a row for each. There is always one."""
        given = [windows or [(-math.inf, math.inf)] for windows in by_stop]
        rounded = self._rounded(list(chain.from_iterable(given)))
        found = [rounded[a:b] for a, b in pairwise(accumulate(map(len, given), initial=0))]
        if self.grid:
            found = [windows[windows[:, 0] <= windows[:, 1]] for windows in found]
        return [windows if len(windows) else np.array([NEVER]) for windows in found]

    def _rounded(self, ranges: Sequence[tuple[float, float]]) -> Floats:
        clock = np.fromiter(chain.from_iterable(ranges), np.float64, 2 * len(ranges))
        found = (clock.reshape(-1, 2) - self.origin) / self.unit
        if self.grid:
            found[:, 0] = np.ceil(found[:, 0] - self.tolerance)
            found[:, 1] = np.floor(found[:, 1] + self.tolerance)
        return found

    def duration(self, given: float) -> float:
        """A duration, rounded up on a grid."""
        if not self.grid:
            return given
        steps = given / self.unit
        return float(math.ceil(steps - max(FORGIVEN_STEPS, FORGIVEN_SHARE * steps)))


def snapped(times: Floats, marks: Floats, distance: float) -> Floats:
    """Move each time that is within a distance of one of the sorted marks onto it."""
    if not len(marks):
        return times
    nearest = marks.take(marks.searchsorted(times - distance), mode="clip")
    return np.where(abs(nearest - times) <= distance, nearest, times)


def _breakpoints(profile: Profile) -> tuple[Floats, float]:
    """A profile's times, and the last at which a value changes (-inf if none does)."""
    if isinstance(profile, Arcs):
        varying = [arc for arc in profile.arcs if len(arc.times) > 1]
        if not varying:
            return np.empty(0), -math.inf
        times = np.concatenate([arc.times for arc in varying])
        values = np.concatenate([arc.values for arc in varying])
        changes = values != np.roll(values, 1)
        changes[np.cumsum([0, *(len(arc.times) for arc in varying[:-1])])] = False
        return times, float(times.max(initial=-math.inf, where=changes))
    if isinstance(profile, Slices):
        periods = profile.matrices
    else:
        periods = profile.factors if isinstance(profile, Factors) else profile.speeds.T
    end = len(periods) - 1
    for block in blocks_of(periods[-2::-1]):
        differs = block != periods[-1]
        if differs.flat[first := int(differs.argmax())]:
            return profile.times, float(profile.times[end - first // periods[-1].size])
        end -= len(block)
    return np.empty(0), -math.inf


def _typical_trip(profile: Profile) -> float:
    """A travel time that stays typical even if a period is all but closed."""
    if isinstance(profile, Slices):
        sample = profile.matrices[:: math.ceil(len(profile.times) / SAMPLED_PERIODS)]
        return min(filter(None, map(_typical, sample)), default=0.0)
    if isinstance(profile, Arcs):
        return _typical(np.concatenate([np.empty(0), *(arc.values for arc in profile.arcs)]))
    if isinstance(profile, Factors):
        return _typical(profile.matrix) * _typical(profile.factors)
    return _typical(profile.distances) * _typical(1 / profile.speeds)


def _typical(values: Floats) -> float:
    """The lower quartile, which stays small even if most roads are marked by a huge number."""
    if values.ndim == 2:
        values = values[:: math.ceil(len(values) / SAMPLED_ROWS)]
    usable = values[(values > 0) & (values < math.inf)]
    return float(np.partition(usable, len(usable) // 4)[len(usable) // 4]) if len(usable) else 0.0
