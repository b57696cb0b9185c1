"""One vehicle with time windows, on PyVRP's search as it comes. Travel times must be constant."""

from collections.abc import Callable

import numpy as np
import pyvrp

import tdtsp
from benchmarks.worker import Record

_SCALE = 10**5  # PyVRP takes whole numbers, and the static files have up to five decimals


def solve(instance: tdtsp.Instance, objective: str, seconds_left: Callable[[], float]) -> Record:
    times = _whole(instance.travel_time.matrices[0])
    np.fill_diagonal(times, 0)
    windows = _whole([stop.windows[0] for stop in instance.stops]).tolist()
    depot, *clients = ({"tw_early": opens, "tw_late": closes} for opens, closes in windows)
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in windows],
        clients=[pyvrp.Client(place, **hours) for place, hours in enumerate(clients, 1)],
        depots=[pyvrp.Depot(0, **depot)],
        vehicle_types=[pyvrp.VehicleType(1, **depot)],
        distance_matrices=[times],
        duration_matrices=[times],
    )
    best = pyvrp.solve(problem, lambda _: seconds_left() == 0, collect_stats=False).best
    if not best.is_feasible():
        return {"status": "unknown", "cost": None}
    places = [0, *(visit.idx + 1 for visit in best.routes()[0] if visit.is_client())]
    # Its tour is priced on the instance as given, so that the scaling cannot flatter it.
    timed = tdtsp.schedule(
        instance, [instance.stops[at].name for at in places], objective=objective
    )
    return {"status": "unknown" if timed.cost is None else "feasible", "cost": timed.cost}


def _whole(values: object) -> np.ndarray:
    return np.rint(np.multiply(values, _SCALE)).astype(np.int64)
