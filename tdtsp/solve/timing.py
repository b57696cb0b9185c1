"""From an order to its timetable on the instance's clock, and what it costs."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice

import numpy as np

from tdtsp.kernel import LimitReached, Limits, Network, Order, Problem
from tdtsp.kernel.network import Timing
from tdtsp.kernel.timescale import CLEARANCE, snapped
from tdtsp.problem import Breakdown, Rest, Steps, Stop, Visit
from tdtsp.problem.along import left_out, on_board
from tdtsp.problem.arrays import Floats
from tdtsp.search import COST_TOLERANCE, Timed
from tdtsp.solve.rests import delays_of, place_breaks

# Keeping clear of a jump costs a millionth of a time unit's worth, which is far below this share.
_PRICE_OF_CLEARANCE = 1e-4
# Standing for the whole tour is made to cost this share of it, which can only break a tie.
_PRICE_OF_IDLING = 1e-7
# How far a timetable's cost may be from the network's before that is a fault.
_LARGEST_DISAGREEMENT = 1e-5


def best_timetable(timed: Timed, limits: Limits | None = None) -> tuple["Timetable", bool]:
    """The best timetable of an order at the true prices, and whether its network has it.

    It has not if its own best timing pays a price that it has capped. What cannot be improved
    within the limits and their grace stays as it was timed.
    """
    problem, order, best = timed
    limits = (limits or Limits()).with_grace()
    uncapped = problem.with_higher_cap()
    while True:
        timing = _least_idle(order, *_clear_of_jumps(problem, order, best, limits), limits)
        table = Timetable(problem, order, timing)
        cost = table.cost_in(problem)
        _check_agreement(problem, order, cost, timing.cost)
        true = table if problem is uncapped else Timetable(uncapped, order, timing)
        if true.cost_in(problem) <= cost * (1 + COST_TOLERANCE):
            return true, best is timed.timing
        problem = problem.with_higher_cap(cost)
        if (retimed := next(_timings(problem, order, limits), None)) is None:
            return true, False
        best = retimed


def _check_agreement(problem: Problem, order: Order, cost: float, priced: float) -> None:
    """The checker vouches for the timetable; this, for the network that the proof was about."""
    blur = 4 * problem.nodes * problem.tolerance / problem.time.span * problem.prices.rise
    if not abs(cost - priced) <= _LARGEST_DISAGREEMENT * cost + _trifle(problem) + blur:
        raise RuntimeError(
            f"The tour {problem.tour(order)} costs {cost}, but was priced at {priced}. "
            "This is a fault in tdtsp; please report it with the instance."
        )


def _trifle(problem: Problem) -> float:
    """What keeping clear of jumps may add even to a cost of 0, in the objective's own unit."""
    weights, prices = problem.options.objective, problem.prices
    rate = weights.travel_time + weights.makespan + weights.duration + weights.latency
    rate += weights.cost * (problem.instance.cost is None) + prices.scale / prices.day
    return _PRICE_OF_CLEARANCE * rate * min(prices.day, 1.0)


def _clear_of_jumps(
    problem: Problem, order: Order, best: Timing, limits: Limits
) -> tuple[Problem, Timing]:
    """The best timing that keeps visibly clear of each jump, if that costs next to nothing."""
    if not _may_graze_a_jump(problem, best.departures):
        return problem, best
    clear = problem.clear_of_jumps()
    route_cost = abs(best.cost - problem.rules.visits.cost_of_choice(order))
    affordable = best.cost + _PRICE_OF_CLEARANCE * route_cost + _trifle(problem)
    found: list[Timing] = []
    for first_start in _first_starts(problem, float(best.departures[0])):
        timings = _timings(clear, order, limits, first_start)
        found += islice((timing for timing in timings if timing.cost <= affordable), 1)
        if found and found[-1].cost <= best.cost + COST_TOLERANCE * route_cost:
            break
    return (clear, min(found, key=lambda timing: timing.cost)) if found else (problem, best)


def _first_starts(problem: Problem, start: float) -> Iterator[float]:
    """Haste misses the best start where the rules hinge on it, unless it is the first of all."""
    yield -math.inf
    if problem.rules.clock.is_tied_to_start:
        yield start
        if not problem.grid:
            yield start - 4 * max(CLEARANCE, 2 * problem.tolerance)


def _may_graze_a_jump(problem: Problem, departures: Floats) -> bool:
    """Jumps lie at the profiles' breakpoints, and where one of several windows closes."""
    if any(len(windows) > 1 for windows in problem.windows):
        return True
    breakpoints = problem.time.of_clock(problem.time.breakpoints)
    distance = 2 * CLEARANCE + 4 * problem.tolerance
    distances = abs(snapped(departures, breakpoints, distance) - departures)
    return bool((distances > problem.tolerance / 2).any())


def _least_idle(order: Order, problem: Problem, best: Timing, limits: Limits) -> Timing:
    """Of the timings that cost as little and are done as soon, the one that stands least."""

    def start_and_driving(timing: Timing) -> float:
        return float(timing.departures[0] + problem.drive(order, timing.departures)[0].sum())

    finish = best.departures[-1]
    standing = finish - start_and_driving(best) - sum(problem.service[node] for node in order[1:])
    if finish > 0 and standing > problem.tolerance:
        route_cost = abs(best.cost - problem.rules.visits.cost_of_choice(order))
        rate = _PRICE_OF_IDLING * (route_cost or _trifle(problem) or 1.0) / finish
        # To start no sooner keeps a shift, and spares the search for the best start within it.
        first_start = best.departures[0] if problem.rules.clock.is_tied_to_start else -math.inf
        for timing in _timings(
            problem.with_idling_priced(rate, finish), order, limits, first_start
        ):
            cost = timing.cost + rate * start_and_driving(timing)
            noise = 1e-4 * rate * finish + 4 * math.ulp(best.cost)
            if cost <= best.cost + noise:
                was_hasty = cost < best.cost - noise
                return timing._replace(cost=cost if was_hasty else best.cost)
    return best


def _timings(
    problem: Problem, order: Order, limits: Limits, first_start: float = -math.inf
) -> Iterator[Timing]:
    """A hasty timing, and then the exact one unless that may take far longer; none at a limit."""
    is_dear = problem.rules.clock.breaks or problem.rules.clock.shift < math.inf
    try:
        network = Network.compile(problem, limits, only=order)
        for hasty in (True,) if is_dear else (True, False):
            if timing := network.schedule(order, limits, first_start=first_start, hasty=hasty):
                yield timing
    except LimitReached:
        return


class Timetable:
    """The visits of an order under a timing.

    Attributes
    ----------
    value
        Of the objective. Times count from the start's opening, where `breakdown` has them on the
        clock.
    """

    def __init__(self, problem: Problem, order: Order, timing: Timing) -> None:
        self._problem, self.order, self._timing = problem, order, timing
        time, departures = problem.time, timing.departures
        self._travel, _ = problem.drive(order, departures)
        # Tolls are read where the timetable shows a departure, since they may be steep.
        shown = snapped(departures, time.of_clock(time.breakpoints), problem.tolerance)
        _, self._tolls = problem.drive(order, shown)
        arrive = np.append(0.0, departures[:-1] + self._travel + delays_of(problem, timing))
        self._start = np.array(list(map(self._served, order, arrive.tolist())))
        self._end = self._start + np.take(problem.service, order)
        # What is at once but for rounding is shown as at once.
        self._arrive = np.where(self._start - arrive <= problem.tolerance / 2, self._start, arrive)
        self._depart = np.where(
            departures - self._end <= problem.tolerance / 2, self._end, departures
        )
        self.skipped, self._skip_costs = left_out(problem.instance, problem.tour(order))
        self.breakdown, self.value = self._priced()

    def cost_in(self, problem: Problem) -> float:
        """As a search of that problem counts it. The overcharge grows with the cap on prices."""
        return self.value + problem.rules.visits.overcharge

    @property
    def visits(self) -> list[Visit]:
        problem = self._problem
        rows = self._on_the_clock().T.tolist()
        rows[0][0] = None
        if problem.closed:
            rows[-1][1:] = None, None, None
        else:
            rows.pop()
            rows[-1][3] = None
        names = problem.tour(self.order)
        loads = on_board(problem.instance, names)
        return [
            Visit(name, arrive, start, end, depart, load)
            for name, (arrive, start, end, depart), load in zip(names, rows, loads, strict=True)
        ]

    @property
    def breaks(self) -> list[Rest]:
        times = np.array([self._arrive, self._start, self._end, self._depart])
        return place_breaks(self._problem, self.order, self._timing, times)

    def _on_the_clock(self) -> Floats:
        times = np.array([self._arrive, self._start, self._end, self._depart])
        return self._problem.time.to_clock(times)

    def _served(self, node: int, arrival: float) -> float:
        """The first open moment from the arrival on."""
        windows = self._problem.windows[node]
        missed = arrival - 1.5 * self._problem.tolerance
        opens, closes = windows[bisect_left(windows[:, 1], missed, hi=len(windows) - 1)].tolist()
        return float(min(max(arrival, opens), closes))

    def _priced(self) -> tuple[Breakdown, float]:
        problem, weights = self._problem, self._problem.options.objective
        origin, unit = problem.time.origin, problem.time.unit
        arrive, start, end, depart = (
            (unit * times).tolist()
            for times in (self._arrive, self._start, self._end, self._depart)
        )
        driven = unit * float(self._travel.sum())
        stops = [problem.stops[node] for node in self.order[:-1]]
        clock = self._on_the_clock()
        idles, waits = np.flatnonzero(clock[0] != clock[1]), np.flatnonzero(clock[2] != clock[3])
        noise = unit * problem.tolerance / 2
        costs = {
            "arcs": driven if problem.instance.cost is None else float(self._tolls.sum()),
            "waiting": math.fsum(
                _waiting(stops[k], origin, end[k], depart[k], noise)
                for k in waits[waits < len(stops)]
            ),
            "early": math.fsum(
                stops[k].early_cost * (start[k] - arrive[k]) for k in idles[idles < len(stops)]
            ),
            "late": math.fsum(
                stop.late_cost * lateness
                for k, stop in enumerate(stops)
                if stop.due is not None and (lateness := start[k] - (stop.due - origin)) > noise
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
        if self._skip_costs is not None:
            parts["skipped"] = self._skip_costs
            cost += problem.rules.visits.value_of_choice(self.order)
        return Breakdown(**parts), cost


def _waiting(stop: Stop, origin: float, since: float, until: float, noise: float) -> float:
    """What it costs to stay between two times, counted from the origin."""
    rate = stop.waiting_cost
    if not isinstance(rate, Steps):
        return rate * (until - since)
    first, end = (
        bisect_right(rate.times, t, 1, key=lambda at: at - origin) for t in (since, until)
    )
    stays = np.diff(np.subtract(rate.times[first:end], origin), prepend=since, append=until)
    return float(np.where(stays > noise, stays, 0.0) @ rate.values[first - 1 : max(first, end)])
