"""From an order to its timetable on the instance's clock, and what it costs."""

import math

import numpy as np

from tdtsp.kernel import Limits, Network, Order, Problem
from tdtsp.kernel.network import Timing
from tdtsp.problem import Breakdown, Steps, Stop, Visit

# Keeping clear of a jump costs a millionth of a time unit's worth, which is far below this share.
_PRICE_OF_CLEARANCE = 1e-4
# Standing for the whole tour is made to cost this share of it, which can only break a tie.
_PRICE_OF_IDLING = 1e-7


def preferred_timing(network: Network, order: Order) -> Timing:
    """The cheapest timing of a feasible order; of ties, the first done, then the least idle."""
    problem, best = network.problem, network.schedule(order)
    assert best is not None
    clear = problem.clear_of_jumps()
    timing = _timing(clear, order)
    if timing and timing.cost <= best.cost + _PRICE_OF_CLEARANCE * (1 + abs(best.cost)):
        problem, best = clear, timing

    finish = best.departures[-1]
    if finish > 0:
        rate = _PRICE_OF_IDLING * (abs(best.cost) or 1.0) / finish
        timing = _timing(problem.with_idling_priced(rate, finish), order)
        if timing:
            driven = problem.drive(order, timing.departures)[0].sum()
            cost = timing.cost + rate * (timing.departures[0] + driven)
            if cost <= best.cost + 1e-4 * rate * finish:
                return Timing(best.cost, timing.departures)
    return best


def _timing(problem: Problem, order: Order) -> Timing | None:
    return Network.compile(problem, Limits(), only=order).schedule(order)


class Timetable:
    """The visits of an order that leaves its nodes at the given network times.

    Attributes
    ----------
    cost
        With times counted from the start's opening; `breakdown` has them on the clock.
    """

    def __init__(self, problem: Problem, order: Order, departures: np.ndarray) -> None:
        self._problem, self._order = problem, order
        self._travel, self._tolls = problem.drive(order, departures)
        arrive = [0.0, *(departures[:-1] + self._travel).tolist()]
        served = [self._served(node, time) for node, time in zip(order, arrive, strict=True)]
        self._start = np.array(served)
        self._arrive = np.minimum(arrive, self._start)
        self._end = self._start + np.take(problem.service, order)
        # A departure that is at once but for rounding is shown as at once.
        at_once = departures - self._end <= problem.tolerance / 2
        self._depart = np.where(at_once, self._end, departures)
        self.breakdown, self.cost = self._priced()

    @property
    def visits(self) -> list[Visit]:
        problem = self._problem
        times = np.array([self._arrive, self._start, self._end, self._depart])
        rows = problem.time.to_clock(times).T.tolist()
        rows[0][0] = None
        if problem.closed:
            rows[-1][1:] = None, None, None
        else:
            rows.pop()
            rows[-1][3] = None
        return [
            Visit(name, *row) for name, row in zip(problem.tour(self._order), rows, strict=True)
        ]

    def _served(self, node: int, arrival: float) -> float:
        """The first open moment from the arrival on."""
        windows = self._problem.windows[node]
        missed = arrival - 1.5 * self._problem.tolerance
        opens, closes = next((window for window in windows if window[1] >= missed), windows[-1])
        return min(max(arrival, opens), closes)

    def _priced(self) -> tuple[Breakdown, float]:
        problem, weights = self._problem, self._problem.options.objective
        origin, unit = problem.time.origin, problem.time.unit
        arrive, start, end, depart = (
            (unit * times).tolist()
            for times in (self._arrive, self._start, self._end, self._depart)
        )
        driven = unit * float(self._travel.sum())
        stops = [problem.stops[node] for node in self._order[:-1]]
        costs = {
            "arcs": driven if problem.instance.cost is None else float(self._tolls.sum()),
            "waiting": sum(
                _waiting(stop, origin, end[k], depart[k]) for k, stop in enumerate(stops)
            ),
            "early": sum(stop.early_cost * (start[k] - arrive[k]) for k, stop in enumerate(stops)),
            "late": sum(
                stop.late_cost * max(start[k] - (stop.due - origin), 0.0)
                for k, stop in enumerate(stops)
                if stop.due is not None
            ),
        }
        parts = {key: weights.cost * part for key, part in costs.items()}
        terms = {
            "travel_time": (driven, 0.0),
            "makespan": (end[-1], origin),
            "duration": (end[-1] - depart[0], 0.0),
            "latency": (math.fsum(start[1:-1]), origin * (len(stops) - 1)),
        }
        cost = sum(parts.values())
        for term, (value, offset) in terms.items():
            if weight := getattr(weights, term):
                cost += weight * value
                parts[term] = weight * (value + offset)
        return Breakdown(**parts), cost


def _waiting(stop: Stop, origin: float, since: float, until: float) -> float:
    """What it costs to stay between two times, counted from the origin."""
    rate = stop.waiting_cost
    if not isinstance(rate, Steps):
        return rate * (until - since)
    edges = np.clip([-math.inf, *np.subtract(rate.times[1:], origin), math.inf], since, until)
    return float(np.diff(edges) @ rate.values)
