"""Add one rule to an instance, so that it tells against the best tour and another still keeps it.

    plain = Plain.solved(instance, {"travel_time": 1})
    harder = RULES["capacity"](plain)

Each function gives the same instance for the same `Plain`, or None if its rule cannot bind.
"""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, product
from statistics import mean
from typing import NamedTuple

import tdtsp
from benchmarks import measure
from benchmarks.cases import Case
from benchmarks.public import NOISE
from benchmarks.worker import Record

OPTIONAL_SHARE = 0.1
PRICES = (0.6, 1.5)  # in turn, of what skipping the stop saves the best tour
LOADS = [load for load in range(-9, 10) if load]
DRAWS = 20  # of loads, of which the worst for the best tour is kept
MOVES = 200  # tried on the way from the best tour to another
SHIFT_SLACK = 0.25  # of the way from the quickest tour's duration to the best tour's
BREAK_SHARES = (0.06, 0.03, 0.015)  # of the tour's duration; the first is 30 minutes in 8 hours
# Of the way through the tour, from the middle outward.
BREAK_PLACES = sorted((step / 20 for step in range(2, 19)), key=lambda place: abs(place - 0.5))


class Plain(NamedTuple):
    """An instance without the rules, its best known tour, and the tour of least duration."""

    instance: tdtsp.Instance
    objective: dict[str, float]
    best: list[str]
    quickest: list[str]

    @classmethod
    def solved(
        cls, instance: tdtsp.Instance, objective: dict[str, float], time_limit: float = 2
    ) -> "Plain":
        best, quickest = (
            tdtsp.solve(instance, objective=goal, time_limit=time_limit).tour
            for goal in (objective, "duration")
        )
        return cls(instance, objective, best, quickest)

    def cost(self, tour: list[str], instance: tdtsp.Instance | None = None) -> float:
        """Of an order's best timing; inf if it has none."""
        cost = tdtsp.schedule(instance or self.instance, tour, objective=self.objective).cost
        return math.inf if cost is None else cost

    def span(self) -> tuple[float, float]:
        """When the best tour leaves, and when it is back."""
        visits = tdtsp.schedule(self.instance, self.best, objective=self.objective).schedule
        return visits[0].depart, visits[-1].arrive


def with_optional_stops(plain: Plain) -> tdtsp.Instance | None:
    """A tenth of the stops get a price; for every other one it is below what skipping saves."""
    customers = plain.best[1:-1]
    chosen = random.Random(0).sample(sorted(customers), math.ceil(OPTIONAL_SHARE * len(customers)))
    free, whole = (
        _changed(plain.instance, skip_cost=dict.fromkeys(chosen, 0)),
        plain.cost(plain.best),
    )
    savings = {
        name: whole - plain.cost([other for other in plain.best if other != name], free)
        for name in chosen
    }
    if not (gains := [saving for saving in savings.values() if saving > NOISE]):
        return None
    prices = {
        name: PRICES[rank % 2] * (savings[name] if savings[name] > NOISE else mean(gains))
        for rank, name in enumerate(sorted(chosen, key=savings.get, reverse=True))
    }
    return _changed(plain.instance, skip_cost=prices)


def with_capacity(plain: Plain) -> tdtsp.Instance | None:
    """Pickups and deliveries at every stop, in a van that just holds them along another tour."""
    draw, other = random.Random(0), _another_tour(plain)

    def extremes(tour: list[str], loads: dict[str, int]) -> tuple[int, int]:
        sums = list(accumulate((loads[name] for name in tour[1:-1]), initial=0))
        return min(sums), max(sums)

    def overload(loads: dict[str, int]) -> int:
        (least, most), (floor, ceiling) = extremes(plain.best, loads), extremes(other, loads)
        return max(most - ceiling, floor - least)

    names = sorted(other[1:-1])
    loads = max(({name: draw.choice(LOADS) for name in names} for _ in range(DRAWS)), key=overload)
    if overload(loads) <= 0:
        return None
    floor, ceiling = extremes(other, loads)
    loaded = _changed(plain.instance, load=loads | {other[0]: -floor})
    return replace(loaded, capacity=ceiling - floor)


def with_shift(plain: Plain) -> tdtsp.Instance | None:
    """A shift that the quickest tour keeps, and the best tour's best timetable does not."""
    least = tdtsp.schedule(plain.instance, plain.quickest, objective="duration").cost
    leaves, returns = plain.span()
    if "duration" in plain.objective and len(plain.objective) == 1:
        return None  # a shift that rules out the best tour rules out all
    shift = least + SHIFT_SLACK * (returns - leaves - least)
    harder = replace(plain.instance, max_duration=shift + NOISE)
    return harder if _is_dearer(plain, harder) else None


def with_break(plain: Plain) -> tdtsp.Instance | None:
    """A break near the middle of the day, which may begin within twice its length."""
    witnesses = (plain.best, plain.quickest, _another_tour(plain))
    for harder in _with_each_break(plain):
        if _is_dearer(plain, harder) and any(plain.cost(t, harder) < math.inf for t in witnesses):
            return harder
    return None


RULES: dict[str, Callable[[Plain], tdtsp.Instance | None]] = {
    "optional": with_optional_stops,
    "capacity": with_capacity,
    "shift": with_shift,
    "break": with_break,
}


def solve_with(
    add: Callable[[Plain], tdtsp.Instance | None], case: Case, tours: list[list[str]], task: Record
) -> Record:
    """Add a rule, fitted to these tours, and solve."""
    instance = add(Plain(case.load(), case.objective, *tours))
    if instance is None:
        return {"status": "left out", "cost": None}
    limits = {key: task[key] for key in ("threads", "time_limit", "memory_limit")}
    return measure.solve(lambda: instance, objective=case.objective, **limits)


def _with_each_break(plain: Plain) -> Iterator[tdtsp.Instance]:
    leaves, returns = plain.span()
    for share, place in product(BREAK_SHARES, BREAK_PLACES):
        length, middle = share * (returns - leaves), leaves + place * (returns - leaves)
        yield replace(
            plain.instance, breaks=[tdtsp.Break(middle - length, middle + length, length)]
        )


def _is_dearer(plain: Plain, harder: tdtsp.Instance) -> bool:
    return plain.cost(plain.best, harder) > plain.cost(plain.best) + NOISE


def _another_tour(plain: Plain) -> list[str]:
    """Move single stops by a few places, for as long as the order can be driven."""
    draw, tour = random.Random(0), plain.best
    for _ in range(MOVES):
        moved, place = list(tour), draw.randrange(1, len(tour) - 1)
        name = moved.pop(place)
        moved.insert(min(max(place + draw.choice((-2, -1, 1, 2)), 1), len(tour) - 2), name)
        if plain.cost(moved) < math.inf:
            tour = moved
    return tour


def _changed(instance: tdtsp.Instance, **fields: dict[str, float]) -> tdtsp.Instance:
    """Each keyword is a field of `Stop`, with its values by name."""
    stops = [
        replace(stop, **{key: of[stop.name] for key, of in fields.items() if stop.name in of})
        for stop in instance.stops
    ]
    return replace(instance, stops=stops)
