"""A cost that no tour exceeds, so that a bound above it proves that there is no tour.

Where the day is simply too short, no few windows clash and the search may never run out of orders.
Its bound, though, soon passes the length of the day.
"""

import math

from tdtsp.kernel import Problem
from tdtsp.kernel.shortcuts import Shortcut
from tdtsp.problem import Steps, Stop
from tdtsp.problem.extremes import largest_value

_MARGIN = 1e-4  # far above the rounding in any bound


def cost_ceiling(problem: Problem) -> float:
    """What the best timing of any order costs at most, with times counted from the opening."""
    if Shortcut.CEILING not in problem.shortcuts:
        return math.inf
    instance, weights, stops = problem.instance, problem.options.objective, problem.stops
    finish = _latest_finish(problem)
    # Driving, waiting and standing idle share the one day, so the dearest rate bounds all three.
    cost = finish * max(float(instance.cost is None), *map(_dearest_rate, stops))
    if instance.cost is not None:
        cost += len(stops) * largest_value(instance.cost)
    for stop in stops:
        if stop.due is not None:
            cost += stop.late_cost * max(instance.origin + finish - stop.due, 0.0)
    visits = problem.rules.visits
    on_the_road = min(finish, problem.rules.clock.shift * problem.time.unit)
    ceiling = weights.cost * cost + (weights.makespan + weights.latency * len(stops)) * finish
    ceiling += (weights.travel_time + weights.duration) * on_the_road
    ceiling += float(visits.visit_cost.sum() + visits.skip_cost[visits.skip_cost < math.inf].sum())
    return ceiling + _MARGIN * (ceiling + finish + 1)


def _latest_finish(problem: Problem) -> float:
    time = problem.time
    last_trip = largest_value(problem.instance.travel_time) + time.grid * time.unit
    deadline = float(problem.windows[-1][0][1])
    return min(deadline * time.unit, time.horizon * time.unit + last_trip)


def _dearest_rate(stop: Stop) -> float:
    waiting = stop.waiting_cost
    return max(stop.early_cost, max(waiting.values) if isinstance(waiting, Steps) else waiting)
