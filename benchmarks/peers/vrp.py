"""One vehicle on the mean matrix, on PyVRP's search as it comes. It has no due times or breaks."""

from collections.abc import Callable

import pyvrp

import tdtsp
from benchmarks.peers.mean_day import MARGINS, MeanDay, parcels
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
    names = [instance.stops[at].name for at in _order(problem, best)]
    timed = tdtsp.schedule(instance, names, objective=objective)
    return {"status": "unknown" if timed.cost is None else "feasible", "cost": timed.cost}


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    """A working day. A break only shortens the shift."""

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: pyvrp.Solution) -> None:
            trail.add(_order(problem, best))

    day = MeanDay(instance, objective, _DAY_SCALE, MARGINS[trail.variant % len(MARGINS)])
    if day.longest_shift:
        day.longest_shift -= int(day.whole(sum(rest.duration for rest in instance.breaks)))
    prizes = [round(_WEIGHT_SCALE * _DAY_SCALE * (stop.skip_cost or 0)) for stop in instance.stops]
    weights = _WEIGHT_SCALE, round(_WEIGHT_SCALE * objective.duration)
    problem = _problem(day, *weights, prizes=prizes if any(prizes) else None)
    if instance.precedences:
        problem = _with_shipments(problem, instance, day.capacity)
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Callbacks()))
    trail.start()
    result = pyvrp.solve(
        problem,
        lambda _: trail.seconds() >= trail.time_limit,
        seed=trail.variant,
        collect_stats=False,
        params=params,
    )
    trail.add(_order(problem, result.best))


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
    return _order(problem, best) if best.is_feasible() else [0]


def _problem(
    day: MeanDay, price_weight: int = 1, duration_weight: int = 0, prizes: list[int] | None = None
) -> pyvrp.ProblemData:
    prices, travel, service = day.price, day.travel, day.service
    hours = [{} for _ in service]
    shift = {"shift_duration": day.longest_shift} if day.longest_shift else {}
    if day.has_windows or shift:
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
        vehicle_types=[pyvrp.VehicleType(1, **hours[0], **weights, **shift)],
        distance_matrices=[prices],
        duration_matrices=[travel],
    )


def _with_shipments(
    problem: pyvrp.ProblemData, instance: tdtsp.Instance, capacity: list[int]
) -> pyvrp.ProblemData:
    """For a day without windows."""
    pairs = parcels(instance)
    paired = {place for first, then, _ in pairs for place in (first, then)}
    return problem.replace(
        clients=[
            pyvrp.Client(client.location, delivery=[0], pickup=[0])
            for client in problem.clients()
            if client.location not in paired
        ],
        vehicle_types=[problem.vehicle_type(0).replace(capacity=capacity)],
        shipments=[pyvrp.Shipment(first, then, amount=[size]) for first, then, size in pairs],
    )


def _order(problem: pyvrp.ProblemData, solution: pyvrp.Solution) -> list[int]:
    def place(visit: pyvrp.Activity) -> int:
        if visit.is_client():
            return problem.client(visit.idx).location
        shipment = problem.shipment(visit.idx)
        return (shipment.pickup if visit.is_pickup() else shipment.delivery).location

    visits = [visit for route in solution.routes() for visit in route if not visit.is_depot()]
    return [0, *map(place, visits)]
