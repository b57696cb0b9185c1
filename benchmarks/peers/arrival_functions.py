"""The least duration of one vehicle, on the iterated local search of kayros, with exact traffic.

Its public entry reads files and converts them on the clock, so this calls the core behind it, with
the default parameters.
"""

from collections.abc import Iterator
from itertools import permutations

import kayros
import numpy as np
from kayros import _core

import tdtsp
from benchmarks.peers.trail import Trail
from tdtsp.problem import Objective


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    if objective != Objective(duration=1):
        raise NotImplementedError(f"kayros does not price {objective}")
    stops, shift = instance.stops, instance.stops[0].windows[0]
    # Its first tour is greedy, and misses windows. So it gets more vehicles, at a high price.
    fleet = {"num_vehicles": 1}
    if any(stop.windows not in ((), (shift,)) for stop in stops):
        fleet = {"num_vehicles": None, "fixed_route_cost": shift[1] - shift[0]}
    core = _core.Instance(
        num_customers=len(stops) - 1,
        vehicle_capacity=1,
        horizon=shift,
        time_windows=[(stop.windows or [shift])[0] for stop in stops],
        demands=[0] * len(stops),
        service_times=[stop.service for stop in stops],
        arcs=[
            (i, j, times.tolist(), np.maximum.accumulate(times + lengths).tolist())
            for i, j, times, lengths in _roads(instance, *shift)
        ],
        **fleet,
    )

    def note_tour(_: object, routes: list[list[int]]) -> None:
        if len(routes) == 1:
            trail.add([0, *routes[0]])

    parameters = kayros.Params()._to_ils_core()
    trail.start()
    _core.solve_ils(core, parameters, trail.variant, trail.time_limit, note_tour)


def _roads(
    instance: tdtsp.Instance, opens: float, closes: float
) -> Iterator[tuple[int, int, np.ndarray, np.ndarray]]:
    """Each road's ends, and its travel time at each breakpoint within the shift."""
    profile = instance.travel_time
    if isinstance(profile, tdtsp.Arcs):
        for arc in profile.arcs:
            within = (opens <= arc.times) & (arc.times <= closes)
            ends = instance.index(arc.origin), instance.index(arc.destination)
            yield *ends, arc.times[within], arc.values[within]
        return
    times = np.unique(np.clip([opens, *profile.times, closes], opens, closes))
    for i, j in permutations(range(len(instance.stops)), 2):
        yield i, j, times, np.interp(times, profile.times, profile.matrices[:, i, j])
