"""Finds the reason for an infeasibility, with trial solves that stay within the time limit."""

import math
import threading
import time
from dataclasses import replace
from itertools import compress

from tdtsp.explain import advice_on_skipping, explain
from tdtsp.explain.lateness import explain_order
from tdtsp.explain.structure import required
from tdtsp.kernel import LimitReached, Limits, Network, Order, Problem
from tdtsp.problem import Conflict, InputError, Instance, Objective, Options, Visit
from tdtsp.problem.buffer import buffered
from tdtsp.search import Search
from tdtsp.solve.methods import run_method
from tdtsp.solve.setup import new_search
from tdtsp.solve.timing import best_timetable

_MOST_SECONDS = 10.0


def find_conflict(instance: Instance, options: Options, limits: Limits) -> Conflict:
    """Why the caller's own day has no tour. A limit or Ctrl-C only makes the reason less exact."""
    deadline = min(limits.deadline, time.monotonic() + _MOST_SECONDS)
    budget = replace(limits, deadline=deadline, stop=threading.Event())

    def feasible(instance: Instance, options: Options) -> bool | None:
        # At this gap the first tour ends the search.
        options = replace(options, objective=_telling(instance), gap=1.0, labelling=True)
        try:
            budget.check()
            trial = Problem(buffered(instance, float(options.buffer)), options)
            # With most windows lifted the plain order often does, and needs no whole network.
            search = new_search(trial, budget)
            search.offer(trial.order(_by_closing_time(instance), "the tour"), hasty=True)
            if search.order is None:
                run_method(search)
        except (LimitReached, MemoryError, InputError):  # lifted windows may pass a limit on size
            return None
        return search.order is not None

    def conflict() -> Conflict:
        # First the advice, which takes one quick trial: the reason may take all the time.
        advice = advice_on_skipping(instance, options, feasible)
        reason = explain(instance, options, feasible)
        return Conflict(reason.stops, reason.message + advice)

    try:
        # Its work on whole matrices looks at no limit. But callbacks stay on the caller's thread.
        return conflict() if options.reject or options.lazy else limits.unless_cancelled(conflict)
    except (KeyboardInterrupt, LimitReached):
        budget.stop.set()
        return Conflict([], "No tour keeps every rule.")


def _telling(instance: Instance) -> Objective:
    """The objective whose bound soonest shows that the shift, or else the day, is too short."""
    hours = () if instance.end is None else instance.stops[instance.index(instance.end)].windows
    length = hours[-1][1] - instance.origin if hours else math.inf
    is_shorter = instance.max_duration is not None and instance.max_duration < length
    return Objective(duration=1.0) if is_shorter else Objective(makespan=1.0)


def _by_closing_time(instance: Instance) -> list[str]:
    """The start, the other required stops as they close, and the end if there is one."""
    ends = list(dict.fromkeys(name for name in (instance.start, instance.end) if name is not None))
    others = [
        stop for stop in compress(instance.stops, required(instance)) if stop.name not in ends
    ]
    others.sort(key=lambda stop: stop.windows[-1][1] if stop.windows else math.inf)
    return [ends[0], *(stop.name for stop in others), *ends[1:]]


def conflict_in_order(network: Network, order: Order) -> Conflict:
    """Why one order cannot be driven."""
    names, options = network.problem.tour(order), network.problem.options

    def timed(day: Instance, objective: Objective) -> list[Visit] | None:
        trial = Search(Problem(day, replace(options, objective=objective)), Limits())
        trial.offer(order)
        return None if trial.best is None else best_timetable(trial.best)[0].visits

    if conflict := explain_order(network.problem.instance, names, timed):
        return conflict
    if (part := network.infeasible_part(order)) is not None:
        names = names[order.index(part[0]) :][: len(part)]
    return Conflict(
        list(dict.fromkeys(names)),
        f"No timing of this order meets every window, road and precedence: it fails along "
        f"{' -> '.join(map(repr, names))}. Another order may do.",
    )
