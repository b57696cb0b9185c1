"""The roads between the stops that are left."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from tdtsp.problem import Arc, Arcs, Factors, Instance, Limit, Profile, Slices, Speeds
from tdtsp.problem.arrays import Floats


class Roads:
    """Keeps the roads between `names`, but for those that lead to a `barred` stop.

    Unless `here` is the start, the start's only road leads there, in no time and for nothing.
    So does a road home from a reload stop at the start's place, which `--reload` gives none.
    """

    def __init__(
        self, instance: Instance, names: Sequence[str], here: str, barred: Collection[str]
    ) -> None:
        self._instance, self._names, self._here, self._barred = instance, names, here, barred
        self._rows = np.array([instance.index(name) for name in names])
        self._hop = names.index(instance.start), names.index(here)
        self._has_left = here != instance.start
        self._is_home = self._has_left and _reloads_at_start(instance, here)

    def of(self, profile: Profile) -> Profile:
        if isinstance(profile, Arcs):
            return self._arcs(profile)
        if isinstance(profile, Slices):
            return Slices(profile.times, self._open(self._kept(profile.matrices)), profile.between)
        if isinstance(profile, Speeds):
            distances, classes = self._kept(profile.distances), self._kept(profile.classes)
            return Speeds(self._open(distances), profile.times, profile.speeds, classes)
        matrix, factors = self._kept(profile.matrix), profile.factors[:, None, None]
        if factors.max() < math.inf:
            return Factors(self._open(matrix), profile.times, profile.factors, profile.between)
        # Such a factor closes every road, and would close the start's too.
        matrices = np.full((len(factors), *matrix.shape), math.inf)
        np.multiply(factors, matrix, out=matrices, where=(factors + matrix) < math.inf)
        return Slices(profile.times, self._open(matrices), profile.between)

    def limit(self, limit: Limit, done: Sequence[str]) -> Limit:
        """The way to where the vehicle stands counts as much as all trips so far."""
        per_arc, known = self._kept(limit.per_arc), {stop.name for stop in self._instance.stops}
        driven = pairwise(self._instance.index(name) for name in done if name in known)
        per_arc[self._hop] = math.fsum(limit.per_arc[trip] for trip in driven)
        return Limit(per_arc, limit.most, limit.name)

    def _kept(self, matrices: np.ndarray) -> Floats:
        return np.asarray(matrices[..., self._rows[:, None], self._rows], float)

    def _open(self, matrices: Floats) -> Floats:
        start, here = self._hop
        matrices[..., [self._names.index(name) for name in self._barred]] = math.inf
        if self._has_left:
            matrices[..., start, :] = matrices[..., here] = math.inf
            matrices[..., start, here] = 0.0
        if self._is_home:
            matrices[..., here, start] = 0.0
        return matrices

    def _arcs(self, profile: Arcs) -> Arcs:
        start, origins = self._instance.start, set(self._names)
        destinations = origins.difference(self._barred)
        hops = []
        if self._has_left:
            origins.remove(start)
            destinations.remove(self._here)
            hops.append(Arc(start, self._here, [0], [0]))
        kept = [a for a in profile.arcs if a.origin in origins and a.destination in destinations]
        if self._is_home:
            kept = [a for a in kept if (a.origin, a.destination) != (self._here, start)]
            hops.append(Arc(self._here, start, [0], [0]))
        return Arcs([*hops, *kept], profile.between)


def _reloads_at_start(instance: Instance, name: str) -> bool:
    """Whether a reload stop has no road to the start, and otherwise the start's own roads."""
    start, opens = instance.start, instance.origin
    if not instance.stops[instance.index(name)].reload:
        return False
    others = [stop.name for stop in instance.stops if not stop.reload and stop.name != start]
    return instance.travel(name, start, opens) == math.inf and all(
        instance.travel(name, other, opens) == instance.travel(start, other, opens)
        for other in others
    )
