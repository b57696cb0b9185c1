"""An optimistic view of an instance, in which stops can be left out.

Leaving a stop out of the instance itself is no relaxation: without the triangle inequality, the
way through it may be the only quick one. Over shortest paths of least travel times it is one.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdtsp.problem import Instance
from tdtsp.problem.arrays import Floats

MAX_STOPS = 600  # shortest paths take cubic time, and cannot be interrupted
_CACHED_VALUES = 15_000  # a block of rows this small stays in the processor's cache


class Lateness(NamedTuple):
    """However the tour goes, one of `stops` is missed; at best it is `stop`, by `amount`."""

    stops: list[str]
    stop: str
    amount: float


class Shortcuts:
    """Lower bounds on the time from leaving one stop to arriving at another, by any way."""

    def __init__(self, instance: Instance, least: Floats) -> None:
        self._instance = instance
        self._times = least.copy()
        blocks = np.array_split(self._times, 1 + least.size // _CACHED_VALUES)
        for via, stop in enumerate(instance.stops):  # Floyd and Warshall
            if stop.name not in (instance.start, instance.end):
                onward = stop.service + self._times[via]
                for rows in blocks:
                    np.minimum(rows, rows[:, via, None] + onward, out=rows)

    def only(self, variant: Instance, names: Collection[str]) -> Instance:
        """Keep just these stops of a variant, and its ends. If that has no tour, nor has it.

        The variant must have none of the rules of `limits_of`, which
        a stop left out may help to keep.
        """
        wanted = {*names, variant.start, variant.end}
        kept = [index for index, stop in enumerate(variant.stops) if stop.name in wanted]
        return replace(
            variant,
            stops=tuple(variant.stops[index] for index in kept),
            travel_time=self._times[np.ix_(kept, kept)],  # type: ignore[arg-type]
            cost=None,
            precedences=tuple(pair for pair in variant.precedences if wanted.issuperset(pair)),
            distances=None,
        )

    def small_clash(self) -> Lateness | None:
        """Find one or two stops whose windows cannot be met, without solving anything."""
        instance, stops = self._instance, self._instance.stops
        start, origin = instance.index(instance.start), instance.origin
        hours = [stop.windows or ((origin, math.inf),) for stop in stops]
        opens = np.array([windows[0][0] for windows in hours]) - origin
        closes = np.array([windows[-1][1] for windows in hours]) - origin
        if instance.end != instance.start:
            closes[start] = math.inf
        service = np.array([stop.service for stop in stops])
        served = np.maximum(opens, service[start] + self._times[start])
        served[start] = 0
        reached = (served + service)[:, None] + self._times
        # late[i, j]: by how much j is missed at least, if it comes after i.
        late = np.subtract(
            reached, closes, out=np.full_like(reached, -math.inf), where=closes < math.inf
        )
        late[np.isinf(reached)] = math.inf
        np.fill_diagonal(late, -math.inf)
        optional = [stop.skip_cost is not None for stop in stops]
        late[optional] = late[:, optional] = -math.inf
        noise = 1e-7 * np.abs(served).max() + 16 * math.ulp(origin)

        if late[start, alone := int(late[start].argmax())] > noise:
            return Lateness([stops[alone].name], stops[alone].name, late[start, alone])
        late[start] = math.inf  # coming back to the start follows every other stop
        pairs = np.minimum(late, late.T)
        pairs[start, start] = -math.inf
        first, second = np.unravel_index(pairs.argmax(), pairs.shape)
        if not noise < pairs[first, second] < math.inf:
            return None
        missed = second if late[first, second] <= late[second, first] else first
        names = [stops[first].name, stops[second].name]
        return Lateness(names, stops[missed].name, pairs[first, second])
