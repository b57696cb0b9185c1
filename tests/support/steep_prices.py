"""Instances whose prices span many orders of magnitude, and an oracle that loses none of them."""

import math
import random
from dataclasses import replace

import numpy as np

from tdtsp.problem import Arcs, Factors, Options, Steps
from tests.support import exhaustive
from tests.support.functions import NOISE
from tests.support.random_instances import random_instance, random_options


def steep_case(seed, *, grid=True, orders=15):
    """A small instance and options. Each price is, by chance, scaled by up to 10 ** ±`orders`."""
    draw = random.Random(f"prices {seed}")
    instance = random_instance(seed, integer=True)
    options = random_options(seed, grid=False) | ({"time_step": 1} if grid else {})
    if draw.random() < 0.6:
        options["objective"] = "cost"
    chance = draw.choice([0.1, 0.3, 1])

    def factor(chance):
        return 10 ** draw.uniform(-orders, orders) if draw.random() < chance else 1.0

    def scaled(values):
        factors = [factor(chance / 3) for _ in range(np.size(values))]
        return values * np.reshape(factors, np.shape(values))

    def rate():
        return draw.choice([0, 0.5, 3]) * factor(chance)

    def priced(stop):
        opens = stop.windows[0][0] if stop.windows else instance.origin
        times = [opens + offset for offset in sorted(draw.sample(range(-3, 20), 3))]
        waiting = Steps(times, [rate() for _ in times]) if draw.random() < 0.3 else rate()
        due = opens + draw.randrange(20) if draw.random() < 0.4 else None
        return replace(stop, waiting_cost=waiting, early_cost=rate(), due=due, late_cost=rate())

    tolls, unit = instance.cost, factor(0.3) ** 0.8
    if isinstance(tolls, Arcs):
        arcs = [replace(arc, values=unit * scaled(arc.values)) for arc in tolls.arcs]
        tolls = replace(tolls, arcs=arcs)
    elif isinstance(tolls, Factors):
        tolls = replace(tolls, matrix=unit * scaled(tolls.matrix), factors=scaled(tolls.factors))
    elif tolls is not None:
        tolls = replace(tolls, matrices=unit * scaled(tolls.matrices))
    if isinstance(weights := options["objective"], dict):
        options["objective"] = {term: weight * factor(0.5) for term, weight in weights.items()}
    return replace(instance, stops=map(priced, instance.stops), cost=tolls), options


def precise_cost(instance, **options):
    """The least cost of any tour with times counted from the start's opening, or None."""
    search = _PreciseSearch(instance, Options(**options))
    best = search._sweep(None, search.options.wait)
    return None if best == math.inf else float(best)


class _PreciseSearch(exhaustive.Search):
    """Adds up each wait from its own parts, where the plain search subtracts two large sums."""

    def _wait(self, i, ready, costs):
        rate, times = self.instance.stops[i].waiting_cost, self.lattice
        rate = rate if isinstance(rate, Steps) else Steps([0], [rate])
        edges = [-math.inf, *np.subtract(rate.times[1:], self.instance.origin), math.inf]
        since, until = ready[:, None, None], times[:, None]
        stays = np.minimum(until, edges[1:]) - np.maximum(since, edges[:-1])
        paid = self.weight["cost"] * np.where(stays > NOISE, stays, 0) @ rate.values
        totals = np.where(times >= ready[:, None] - NOISE, costs[:, None] + paid, math.inf)
        return times, totals.min(axis=0, initial=math.inf)
