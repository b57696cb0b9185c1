"""One vehicle on the mean matrix, on the guided local search of OR-Tools' routing library.

Matrices are handed over whole, so that the search never calls Python for an arc. Time is a
dimension only where something depends on it. Due times and latency are soft bounds on it.
"""

import math

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

import tdtsp
from benchmarks.peers.mean_day import MARGINS, MeanDay
from benchmarks.peers.trail import Trail
from tdtsp.problem import Objective

_SCALE = 100
_WEIGHT_SCALE = 5  # makes the ordinary days' weights and late costs whole
_STRATEGY = routing_enums_pb2.FirstSolutionStrategy
_FIRST_TOURS = (_STRATEGY.PARALLEL_CHEAPEST_INSERTION, _STRATEGY.PATH_CHEAPEST_ARC)
_FIRST_TOURS_IN_WINDOWS = (
    _STRATEGY.PARALLEL_CHEAPEST_INSERTION,
    _STRATEGY.LOCAL_CHEAPEST_INSERTION,
)


def search(instance: tdtsp.Instance, objective: Objective, trail: Trail) -> None:
    day = MeanDay(instance, objective, _SCALE, MARGINS[trail.variant % len(MARGINS)])
    places = pywrapcp.RoutingIndexManager(len(instance.stops), 1, 0)
    model = pywrapcp.RoutingModel(places)
    # Arc costs guide the search, so driving is priced on them and only waiting on the clock.
    prices = day.price + (objective.duration + objective.latency) * day.travel
    prices = np.rint(_WEIGHT_SCALE * prices).astype(int)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(prices.tolist()))
    if day.has_windows or objective.latency or any(stop.late_cost for stop in instance.stops):
        _add_time(model, places, day, instance, objective)

    least = math.inf

    def note_tour() -> None:
        nonlocal least
        if (cost := model.CostVar().Min()) < least:
            least, order = cost, [model.Start(0)]
            while not model.IsEnd(following := model.NextVar(order[-1]).Value()):
                order.append(following)
            if len(order) == len(instance.stops):
                trail.add(map(places.IndexToNode, order))

    model.AddAtSolutionCallback(note_tour)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    first_tours = _FIRST_TOURS_IN_WINDOWS if day.has_windows else _FIRST_TOURS
    parameters.first_solution_strategy = first_tours[trail.variant % len(first_tours)]
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.time_limit.FromMilliseconds(round(1000 * trail.time_limit))
    model.CloseModelWithParameters(parameters)
    trail.start()
    model.SolveWithParameters(parameters)


def _add_time(
    model: pywrapcp.RoutingModel,
    places: pywrapcp.RoutingIndexManager,
    day: MeanDay,
    instance: tdtsp.Instance,
    objective: Objective,
) -> None:
    opens, closes = day.windows[0]
    transit = model.RegisterTransitMatrix((day.travel + np.c_[day.service]).tolist())
    model.AddDimension(transit, closes * day.has_windows, closes, False, "time")
    time = model.GetDimensionOrDie("time")
    time.SetSlackCostCoefficientForAllVehicles(round(_WEIGHT_SCALE * objective.duration))
    for place, stop in enumerate(instance.stops):
        index = places.NodeToIndex(place)
        time.CumulVar(index).SetRange(*day.windows[place])
        if place and day.has_windows:
            # No first tour meets every window, so stops may be left out, at a prohibitive price.
            model.AddDisjunction([index], _WEIGHT_SCALE * (closes - opens))
        if place and objective.latency:
            time.SetCumulVarSoftUpperBound(index, opens, round(_WEIGHT_SCALE * objective.latency))
        elif stop.due is not None:
            rate = round(_WEIGHT_SCALE * objective.cost * stop.late_cost)
            time.SetCumulVarSoftUpperBound(index, int(day.whole(stop.due)), rate)
