"""Doubt a sampled function whose samples end before the day does."""

import math
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from tdtsp.problem.display import show_time
from tdtsp.problem.errors import warn
from tdtsp.problem.profiles import Profile, Slices

if TYPE_CHECKING:
    from tdtsp.problem.instance import Instance


def with_samples_checked(instance: "Instance", profile: Profile, role: str) -> Profile:
    """Return the profile without its mark, so that copies of the instance do not warn again."""
    if not isinstance(profile, Slices) or not getattr(profile, "is_sampled", False):
        return profile
    times, end = profile.times, _end_of_day(instance)
    if len(times) > 1 and times[-1] + (times[-1] - times[-2]) * (profile.between == "step") < end:
        last, end_shown = (show_time(time, instance.clock) for time in (times[-1], end))
        warn(
            f"The samples of {role} end at {last}, before the day does: it may last until "
            f"{end_shown} or longer. The last sample holds from then on, so the tour may be wrong. "
            "Give Slices.sample times up to the day's end."
        )
    return copy(profile)


def _end_of_day(instance: "Instance") -> float:
    """The start's closing, or else a time that the day is known to reach."""
    hours = instance.stops[instance.index(instance.start)].windows
    if hours and hours[-1][1] < math.inf and instance.end == instance.start:
        return hours[-1][1]
    ends = [end for stop in instance.stops for window in stop.windows for end in window]
    work = [stop.service for stop in instance.stops if stop.skip_cost is None]
    if isinstance(instance.travel_time, Slices):
        least = instance.travel_time.matrices.min(axis=0)
        np.fill_diagonal(least, math.inf)
        work += [
            drive
            for stop, drive in zip(instance.stops, least.min(axis=0), strict=True)
            if stop.skip_cost is None and stop.name != instance.start and drive < math.inf
        ]
    return max([instance.origin + sum(work), *filter(math.isfinite, ends)])
