"""A day as VROOM's jobs, shipments and breaks, on the mean matrix.

VROOM serves the most priority first and then drives least, and its shift has fixed hours. It ends
when its search is done, so the time that is left goes to other hours for the shift.
"""

import itertools
from datetime import timedelta

import numpy as np
import vroom

import tdtsp
from benchmarks.peers.mean_day import MARGINS, MeanDay, parcels
from benchmarks.peers.trail import Trail
from tdtsp.problem import Objective

_SCALE = 100
_DEEPEST, _HIGHEST_PRIORITY = 5, 100
_HOURS_LATER = (1, 2, 0, 3)  # than the start opens, at which a shift of limited length may begin


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    day = MeanDay(instance, objective, _SCALE, MARGINS[trail.variant % len(MARGINS)])
    delays = _HOURS_LATER if day.longest_shift else (0,)
    problems = [_problem(instance, objective, day, 60 * _SCALE * hours) for hours in delays]
    trail.start()
    for problem in itertools.takewhile(lambda _: trail.seconds() < trail.time_limit, problems):
        left = timedelta(seconds=trail.time_limit - trail.seconds())
        steps = problem.solve(_DEEPEST, nb_threads=1, timeout=left).routes
        visits = steps[steps["type"].isin(["job", "pickup", "delivery"])]
        trail.add([0, *map(int, visits["id"])])


def _problem(
    instance: tdtsp.Instance, objective: Objective, day: MeanDay, delay: int
) -> vroom.Input:
    problem = vroom.Input()
    prices = day.price + np.rint(objective.duration * day.travel)
    problem.set_durations_matrix("car", day.travel.astype(np.uint32))
    problem.set_costs_matrix("car", prices.astype(np.uint32))
    problem.add_vehicle(_vehicle(instance, day, delay))

    def visit(place: int) -> dict[str, object]:
        hours = [vroom.TimeWindow(*window) for window in day.hours[place]]
        return {"location": place, "default_service": day.service[place], "time_windows": hours}

    unpaired = set(range(1, len(instance.stops)))
    for *places, size in parcels(instance):
        unpaired -= set(places)
        steps = (vroom.ShipmentStep(place, **visit(place)) for place in places)
        problem.add_shipment(*steps, amount=vroom.Amount([size]), priority=_HIGHEST_PRIORITY)
    dearest = max(stop.skip_cost or 1 for stop in instance.stops)
    nothing = vroom.Amount([0] * len(day.capacity))
    for place in sorted(unpaired):
        price = instance.stops[place].skip_cost
        priority = round(_HIGHEST_PRIORITY * (1 if price is None else price / dearest))
        goods = {"delivery": nothing, "pickup": nothing}
        problem.add_job(vroom.Job(place, priority=priority, **goods, **visit(place)))
    return problem


def _vehicle(instance: tdtsp.Instance, day: MeanDay, delay: int) -> vroom.Vehicle:
    opens, closes = day.windows[0]
    if day.longest_shift:
        closes = min(closes, opens + delay + day.longest_shift)
    breaks = [
        vroom.Break(
            number,
            [vroom.TimeWindow(*day.whole([rest.earliest, rest.latest]).tolist())],
            int(day.whole(rest.duration)),
        )
        for number, rest in enumerate(instance.breaks, 1)
    ]
    hours = vroom.TimeWindow(opens + delay, closes)
    return vroom.Vehicle(1, start=0, end=0, capacity=day.capacity, time_window=hours, breaks=breaks)
