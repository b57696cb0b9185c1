"""The least and the largest values that a profile takes."""

import math
from collections.abc import Iterator

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.problem.instance import Instance
from tdtsp.problem.profiles import Arcs, Factors, Profile, Slices

_VALUES_PER_BLOCK = 1 << 18


def blocks_of(periods: Floats) -> Iterator[Floats]:
    """Some periods at a time: enough to be quick, and few enough to keep any mask small."""
    count = math.ceil(_VALUES_PER_BLOCK / math.prod(periods.shape[1:]))
    return (periods[first : first + count] for first in range(0, len(periods), count))


def largest_value(profile: Profile) -> float:
    """A value that no road exceeds at any time."""
    if isinstance(profile, Arcs):
        return _largest(np.concatenate([np.empty(0), *(arc.values for arc in profile.arcs)]))
    if isinstance(profile, Slices):
        return max(map(_largest, blocks_of(profile.matrices)))
    if isinstance(profile, Factors):
        return _largest(profile.matrix) * _largest(profile.factors)
    return _largest(profile.distances) / float(profile.speeds.min())


def least_positive_value(profile: Profile) -> float:
    """The least of the values that are given, other than 0; inf if there is none."""
    if isinstance(profile, Arcs):
        return min((least_positive(arc.values) for arc in profile.arcs), default=math.inf)
    if isinstance(profile, Slices):
        return min(map(least_positive, blocks_of(profile.matrices)))
    if isinstance(profile, Factors):
        return least_positive(profile.matrix) * least_positive(profile.factors)
    return least_positive(profile.distances) / float(profile.speeds.max())


def least_positive(values: Floats) -> float:
    return float(values.min(initial=math.inf, where=values > 0))


def least_values(instance: Instance, profile: Profile) -> Floats:
    """By origin and destination: a value that the road never falls below; inf for no road."""
    least = np.full((len(instance.stops),) * 2, math.inf)
    if isinstance(profile, Arcs):
        for arc in profile.arcs:
            least[instance.index(arc.origin), instance.index(arc.destination)] = arc.values.min()
    elif isinstance(profile, Slices):
        profile.matrices.min(axis=0, out=least)
    elif isinstance(profile, Factors):
        if (factor := profile.factors.min()) < math.inf:
            np.multiply(profile.matrix, factor, out=least, where=profile.matrix < math.inf)
    else:
        np.divide(profile.distances, profile.speeds.max(axis=1)[profile.classes], out=least)
    np.fill_diagonal(least, math.inf)
    return least


def _largest(values: Floats) -> float:
    if (largest := values.max(initial=0.0)) < math.inf:  # several times quicker than with a mask
        return float(largest)
    return float(values.max(initial=0.0, where=values < math.inf))
