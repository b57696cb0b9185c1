"""One vehicle on the mean matrix, on PyVRP's search as it comes. It has no due times."""

from collections.abc import Callable

import pyvrp

import tdtsp
from benchmarks.peers.mean_day import MARGINS, MeanDay
from benchmarks.peers.trail import Trail
from benchmarks.worker import Record
from tdtsp.problem import Objective

_STATIC_SCALE = 10**5  # PyVRP takes whole numbers, and the static files have up to five decimals
_DAY_SCALE = 100
# Driving keeps a small price beside the prizes, which leads the search to tours with time to spare.
_PRIZE_SCALE = 10_000
_WEIGHT_SCALE = 5  # makes the ordinary days' weights whole


def solve(instance: tdtsp.Instance, objective: str, seconds_left: Callable[[], float]) -> Record:
    """A static file, with the set-up on the clock."""
    problem = _problem(MeanDay(instance, Objective.parse(objective), _STATIC_SCALE))
    best = pyvrp.solve(problem, lambda _: seconds_left() == 0, collect_stats=False).best
    if not best.is_feasible():
        return {"status": "unknown", "cost": None}
    # Its tour is priced on the instance as given, so that the scaling cannot flatter it.
    names = [instance.stops[at].name for at in _order(best)]
    timed = tdtsp.schedule(instance, names, objective=objective)
    return {"status": "unknown" if timed.cost is None else "feasible", "cost": timed.cost}


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    """An ordinary day."""

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: pyvrp.Solution) -> None:
            trail.add(_order(best))

    day = MeanDay(instance, objective, _DAY_SCALE, MARGINS[trail.variant % len(MARGINS)])
    problem = _problem(day, _WEIGHT_SCALE, round(_WEIGHT_SCALE * objective.duration))
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Callbacks()))
    trail.start()
    result = pyvrp.solve(
        problem,
        lambda _: trail.seconds() >= trail.time_limit,
        seed=trail.variant,
        collect_stats=False,
        params=params,
    )
    trail.add(_order(result.best))


def collect_prizes(instance: tdtsp.Instance, trail: Trail) -> list[int]:
    """An orienteering file, whose times have at most two decimals. It gives the best order."""
    day = MeanDay(instance, Objective.parse("travel_time"), _DAY_SCALE)
    prizes = [round(_PRIZE_SCALE * (stop.skip_cost or 0)) for stop in instance.stops]
    problem = _problem(day, prizes=prizes)
    trail.start()
    best = pyvrp.solve(
        problem,
        lambda _: trail.seconds() >= trail.time_limit,
        seed=trail.variant,
        collect_stats=False,
    ).best
    return _order(best) if best.is_feasible() and best.routes() else [0]


def _problem(
    day: MeanDay, price_weight: int = 1, duration_weight: int = 0, prizes: list[int] | None = None
) -> pyvrp.ProblemData:
    prices, travel, service = day.price, day.travel, day.service
    hours = [{} for _ in service]
    if day.has_windows:
        hours = [{"tw_early": opens, "tw_late": closes} for opens, closes in day.windows]
    else:
        # Nothing makes the vehicle wait, and PyVRP is far quicker when it has no clock to keep.
        prices = price_weight * prices + duration_weight * travel
        travel, service = 0 * travel, [0 for _ in service]
        price_weight, duration_weight = 1, 0
    weights = {"unit_distance_cost": price_weight, "unit_duration_cost": duration_weight}
    extras = [{"prize": prize, "required": False} for prize in prizes or ()] or [{}] * len(hours)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in hours],
        clients=[
            pyvrp.Client(place, service_duration=service[place], **hours[place], **extras[place])
            for place in range(1, len(hours))
        ],
        depots=[pyvrp.Depot(0, **hours[0])],
        vehicle_types=[pyvrp.VehicleType(1, **hours[0], **weights)],
        distance_matrices=[prices],
        duration_matrices=[travel],
    )


def _order(solution: pyvrp.Solution) -> list[int]:
    return [0, *(visit.idx + 1 for visit in solution.routes()[0] if visit.is_client())]
