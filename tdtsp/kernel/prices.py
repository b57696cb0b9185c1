"""Prices so steep that they would drown a tour's other costs, and the cap that tames them.

A cost that changes with time is held as a line, whose rounding error is about 1e-16 of its rise
over the whole day. A waiting cost of 1e9 would so blur every toll, though no good tour pays it.
Hence the kernel gets such prices capped. Bounds then stay true, and a best tour that pays no capped
price is the best at the true ones too. If it pays one, its cost is large, so the cap can be raised.

The skip cost of a `one_of` list is capped too, since a search charges it for each unchosen stop.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.problem import Arcs, Factors, Instance, Objective, Profile, Slices, Steps, Stop
from tdtsp.problem.extremes import largest_value, least_positive, least_positive_value, least_values

# Rises over the whole day, as multiples of a tour's cost.
_SAFE_RISE = 1e5  # keeps rounding well below the tolerance on costs
_FIRST_RISE = 1e3  # already deters, and leaves bounds in single precision sharp
_LEAST_GROWTH = 30
_ROUNDING = 1e-15  # of a rise


@dataclass(frozen=True)
class Prices:
    """The stops' rates and the tolls, none of which adds more than `cap` over the day.

    Attributes
    ----------
    scale
        The size of a cheap tour's cost; 0 if no price depends on time.
    steepest
        What the steepest price as given adds to the objective over the day.
    dearest_list
        The most that it costs to leave out a `one_of` list.
    """

    instance: Instance
    weight: float
    day: float
    scale: float
    steepest: float
    dearest_list: float
    cap: float

    @classmethod
    def of(cls, instance: Instance, objective: Objective, day: float) -> "Prices":
        rises = [max(map(max, rates_of(stop))) * day for stop in instance.stops]
        if (tolls := _sloped(instance.cost)) is not None:
            rises.append(largest_value(tolls))
        steepest = objective.cost * max(rises)
        dearest_list = max(_skip_costs_of_lists(instance), default=0.0)
        largest = max(steepest, dearest_list)
        scale = _scale(instance, objective, day) if largest else 0.0
        cap = math.inf if largest <= _SAFE_RISE * scale else _FIRST_RISE * scale
        return cls(
            instance, objective.cost, day, scale if steepest else 0.0, steepest, dearest_list, cap
        )

    @property
    def are_capped(self) -> bool:
        return self.cap < max(self.steepest, self.dearest_list)

    @property
    def rise(self) -> float:
        """What the steepest price adds over the day, once capped."""
        return min(self.cap, self.steepest)

    @property
    def rounding(self) -> float:
        """How far rounding can move a cost that is computed with these prices."""
        return _ROUNDING * self.rise

    def raised(self, least_cost: float) -> "Prices":
        """With a higher cap, now that tours are known to cost at least so much."""
        return replace(self, cap=max(_LEAST_GROWTH * self.cap, _SAFE_RISE * least_cost))

    def stop(self, stop: Stop) -> Stop:
        if self.cap >= self.steepest:
            return stop
        most = self.cap / self.weight / self.day
        waiting = stop.waiting_cost
        if isinstance(waiting, Steps):
            waiting = Steps(waiting.times, np.minimum(waiting.values, most))
        else:
            waiting = min(waiting, most)
        early, late = min(stop.early_cost, most), min(stop.late_cost, most)
        return replace(stop, waiting_cost=waiting, early_cost=early, late_cost=late)

    @property
    def tolls(self) -> Profile | None:
        tolls = _sloped(self.instance.cost)
        if tolls is None or self.cap >= self.steepest:
            return self.instance.cost
        most = self.cap / self.weight
        if isinstance(tolls, Arcs):
            arcs = (replace(arc, values=_capped(arc.values, most)) for arc in tolls.arcs)
            return replace(tolls, arcs=tuple(arcs))
        if isinstance(tolls, Slices):
            return replace(tolls, matrices=_capped(tolls.matrices, most))
        if not largest_value(tolls):
            return tolls
        matrix = _capped(tolls.matrix, most / least_positive(tolls.factors))
        factors = _capped(tolls.factors, most / least_positive(tolls.matrix))
        return replace(tolls, matrix=matrix, factors=factors)


def rates_of(stop: Stop) -> Iterator[tuple[float, ...]]:
    """The values of each price of a unit of time that can be paid at a stop."""
    waiting = stop.waiting_cost
    yield waiting.values if isinstance(waiting, Steps) else (waiting,)
    yield (stop.early_cost,)
    if stop.due is not None:
        yield (stop.late_cost,)


def _skip_costs_of_lists(instance: Instance) -> Iterator[float]:
    for names in (names for names in instance.one_of if len(names) > 1):
        given = (instance.stops[instance.index(name)].skip_cost for name in names)
        yield min((cost for cost in given if cost is not None), default=0.0)


def _sloped(tolls: Profile | None) -> Slices | Factors | Arcs | None:
    if isinstance(tolls, Slices | Factors | Arcs) and tolls.between == "linear":
        return tolls
    return None


def _capped(values: Floats, most: float) -> Floats:
    return np.where(values < math.inf, np.minimum(values, most), values)


def _scale(instance: Instance, objective: Objective, day: float) -> float:
    """What the cheapest ways out of the stops cost; if nothing, the least price that there is."""
    on_time = objective.travel_time + objective.makespan + objective.duration + objective.latency
    tolls = instance.cost or instance.travel_time
    terms = [term for term in [(on_time, instance.travel_time), (objective.cost, tolls)] if term[0]]
    roads = np.sum([weight * least_values(instance, profile) for weight, profile in terms], axis=0)
    exits = roads.min(axis=1)
    if total := float(np.sort(exits[exits < math.inf])[:-1].sum()):  # One stop may be the last.
        return total
    rates = np.concatenate([values for stop in instance.stops for values in rates_of(stop)])
    prices = [weight * least_positive_value(profile) for weight, profile in terms]
    if objective.cost * day:
        prices.append(objective.cost * day * least_positive(rates))
    return min(prices, default=math.inf)
