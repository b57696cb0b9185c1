"""Let a route begin at any stop, by a start from which every stop is no way off."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tdtsp.formats.source import Source
from tdtsp.problem import Arc, Arcs, Factors, Instance, Profile, Slices, Speeds, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.extremes import least_values

ANYWHERE = "(anywhere)"


def starting_anywhere(instance: Instance, source: Source, *, is_end_given: bool) -> Instance:
    """Put a new start first, which takes over the old one's load and opens with the first stop.

    Unless `is_end_given`, a closed tour becomes an open route, having no place to return to.
    """
    end = instance.end
    if end == instance.start and not is_end_given:
        source.warn(
            f"With --start-anywhere, {end!r} is a stop like any other, and the route ends at "
            "whichever stop is best. Say so with --open-route, or name the last stop with --end."
        )
        end = None
    if _is_no_way_off(instance):  # As an ordinary stop, it would be a short cut to anywhere.
        return replace(instance, end=end)
    old = instance.stops[instance.index(instance.start)]
    dawn = min([instance.origin, *(stop.windows[0][0] for stop in instance.stops if stop.windows)])
    stops = [replace(stop, load=0, pickup=0) if stop is old else stop for stop in instance.stops]
    names = [stop.name for stop in stops]
    start = Stop(ANYWHERE, [(dawn, None)] if dawn else [], load=old.load, pickup=old.pickup)
    return replace(
        instance,
        stops=(start, *stops),
        travel_time=_with_free_start(instance.travel_time, names),
        cost=instance.cost and _with_free_start(instance.cost, names),
        distances=None if instance.distances is None else _bordered(instance.distances),
        limits=tuple(replace(one, per_arc=np.pad(one.per_arc, (1, 0))) for one in instance.limits),
        start=ANYWHERE,
        end=end,
    )


def _is_no_way_off(instance: Instance) -> bool:
    """Whether the start is such a one already, as in a file that `convert` wrote."""
    start = instance.index(instance.start)
    if instance.stops[start].location is not None or instance.stops[start].service:
        return False
    profiles = filter(None, (instance.travel_time, instance.cost))
    return not any(np.delete(least_values(instance, p)[start], start).any() for p in profiles)


def _with_free_start(profile: Profile, names: Sequence[str]) -> Profile:
    if isinstance(profile, Arcs):
        free = (Arc(ANYWHERE, name, [0], [0]) for name in names)
        return Arcs([*free, *profile.arcs], profile.between)
    if isinstance(profile, Slices):
        return Slices(profile.times, _bordered(profile.matrices), profile.between)
    if isinstance(profile, Factors):
        return Factors(_bordered(profile.matrix), profile.times, profile.factors, profile.between)
    classes = np.pad(profile.classes, (1, 0))
    return Speeds(_bordered(profile.distances), profile.times, profile.speeds, classes)


def _bordered(matrices: Floats) -> Floats:
    """Add a first row of zeros, and a first column with no road."""
    wider = np.pad(matrices, [(0, 0)] * (matrices.ndim - 2) + [(1, 0)] * 2)
    wider[..., 1:, 0] = math.inf
    return wider
