"""A longest distance, as a limit."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tdtsp.problem import InputError, Instance, Limit
from tdtsp.problem.arrays import Floats
from tdtsp.problem.trip_limits import LONGEST_DISTANCE


def limit_over_roads(per_arc: Floats, most: float, name: str) -> Limit:
    """Where `per_arc` has no road, a limit needs a number: one that rules the trip out."""
    return Limit(np.where(per_arc < math.inf, per_arc, 2 * most + 1), most, name)


def with_max_distance(instance: Instance, metres: float) -> Instance:
    """Put the limit in the place of an earlier one of its kind."""
    if instance.distances is None:
        raise InputError(
            "--max-distance needs the lengths of the roads. They come with --osrm URL, with "
            "--speed and its unit, as in 30km/h, with a routing service's reply that holds "
            "distances, or under 'distances' in an instance's JSON."
        )
    others = (limit for limit in instance.limits if limit.name != LONGEST_DISTANCE)
    limit = limit_over_roads(instance.distances, metres, LONGEST_DISTANCE)
    return replace(instance, limits=(*others, limit))
