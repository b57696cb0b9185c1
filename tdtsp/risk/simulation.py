"""`simulate`: from a plan and the traffic to the risk."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tdtsp.problem import InputError, Instance, Result, Visit, scalars
from tdtsp.problem.along import goods_along
from tdtsp.problem.breaches import broken_lists, passed_limits
from tdtsp.problem.errors import quote, warn
from tdtsp.problem.result import restated
from tdtsp.problem.shares import read_spread
from tdtsp.remainder import as_posed
from tdtsp.risk.days import Days
from tdtsp.risk.itinerary import departure_of, steps_of
from tdtsp.risk.outcome import Risk

DEFAULT_DAYS, MAX_DAYS = 1000, 10_000_000

_TIME_TOLERANCE = 1e-8  # of the plan's span; a little more than the checker forgives
_LOAD_TOLERANCE = 1e-9  # of the goods moved


def simulate(
    instance: Instance,
    plan: Result | Mapping[str, Any],
    spread: float | str | None = None,
    days: int = DEFAULT_DAYS,
    seed: int | None = 0,
) -> Risk:
    """Drive a plan on many days, on each of which every trip has its own luck.

    The driver keeps the plan's order, and leaves the start when planned. Where the plan stays
    after a service, the driver leaves no earlier than planned; elsewhere as soon as served. A break
    is taken where it was planned, and not before its `earliest`; on the road, as soon as it may be.
    A stop that is reached after its last closing is served at once, and is late.

    Trips are taken as independent. That understates a bad day, on which all are slow together.

    Parameters
    ----------
    instance
        The traffic and the rules. It need not be the one that was planned for.
    plan
        A `Result` with a tour, or its JSON as a mapping.
    spread
        Each trip's time is multiplied by a lognormal factor of mean 1, whose logarithm has this
        standard deviation: 0.2 or ``"20%"``. By default the instance's. 0 replays the plan once.
    days, seed
        How many days to draw, and from which seed.

    Raises
    ------
    InputError
        If the plan has no tour, or not the instance's stops and breaks.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"simulate needs an Instance first, not {quote(instance)}.")
    plan = plan if isinstance(plan, Result) else Result.from_dict(plan)
    if not (visits := plan.schedule):
        raise InputError(f"The plan is {plan.status!r} and has no tour to simulate.")
    own = restated(plan, instance=instance)
    plan = as_posed(instance, restated(plan, options=replace(plan.options, buffer=0)))
    instance, visits = plan.instance or instance, plan.schedule or visits
    tour = [visit.stop for visit in visits]
    instance.order(tour, "the plan")
    days = scalars.whole(days, "days", 1, MAX_DAYS)
    seed = 0 if seed is None else scalars.whole(seed, "seed", 0, 2**64 - 1)
    spread = _spread(spread, instance)
    departure = departure_of(instance, visits)

    count, tolerance = days if spread else 1, _tolerance(instance, visits)
    driven = Days(instance, departure, count=count, spread=spread, seed=seed, tolerance=tolerance)
    for step in steps_of(instance, plan, tolerance):
        driven.take(step)
    broken = driven.broken | {rule: np.ones(count, bool) for rule in _broken_by(tour, instance)}
    return Risk(
        late=float(np.logical_or.reduce([np.zeros(count, bool), *broken.values()]).mean()),
        late_at=driven.late_at,
        finish=driven.finish,
        broken={rule: float(when.mean()) for rule, when in broken.items() if when.any()},
        spread=spread,
        plan=own,
    )


def _spread(given: object, instance: Instance) -> float:
    if given is not None:
        return read_spread(given)
    if instance.spread is None:
        warn(
            "The instance has no spread, so the plan is replayed once, with no bad luck. Give one, "
            "as in --spread 20%, or fit it to past trips with --trips."
        )
    return instance.spread or 0.0


def _tolerance(instance: Instance, visits: list[Visit]) -> float:
    times = [instance.origin, *(t for v in visits for t in (v.arrive, v.end) if t is not None)]
    rounding = 8 * len(visits) * math.ulp(max(map(abs, times)))
    return max(_TIME_TOLERANCE * (max(times) - instance.origin), rounding)


def _broken_by(tour: list[str], instance: Instance) -> Iterator[str]:
    """Yield the rules that the order breaks whatever the traffic, as one for another day may."""
    positions = {name: position for position, name in enumerate(dict.fromkeys(tour))}
    pairs = ((first, then) for first, then in instance.precedences if then in positions)
    if any(positions.get(first, math.inf) > positions[then] for first, then in pairs):
        yield "precedence"
    if instance.capacity is not None:
        most, (loads, *others) = np.array(instance.capacity), goods_along(instance, tour)
        slack = _LOAD_TOLERANCE * (most + abs(np.diff(loads, axis=0, prepend=0)).sum(axis=0))
        if ((loads < -slack) | (loads + sum(others) > most + slack)).any():
            yield "capacity"
    yield from (breach.kind for breach in broken_lists(instance, tour))
    yield from ("limits" for _ in passed_limits(instance, tour))
