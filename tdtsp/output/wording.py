"""What is said of a plan in words, alike on the terminal and in the exports."""

import math
from collections.abc import Sequence

from tdtsp.output.plan import Plan, Row
from tdtsp.problem import Conflict, Result, Steps
from tdtsp.problem.clock import UNITS
from tdtsp.problem.display import show_cost, show_duration, show_number

_STOPPED = {
    "time_limit": "The time limit was reached",
    "memory_limit": "The memory limit was reached",
    "interrupt": "The search was interrupted",
}
SAME_COST = 1e-7  # as a share; timetables keep clear of jumps, which costs a trifle
_DECIMALS = {"milliseconds": 0, "seconds": 0, "minutes": 1, "hours": 3}


def verdict(result: Result) -> str:
    """Say what is proved, and what is not."""
    step = result.options.time_step
    grid = "" if step is None else f" on a grid of step {step:g}"
    if buffer := float(result.options.buffer):
        clock = result.instance.clock if result.instance else None
        grid += f" with a buffer of {show_duration(buffer, clock)}"
    if result.under_way is not None:
        grid = f" for the rest of the day{grid}"
    if result.status == "infeasible":
        if result.conflict is not None and _is_about_one_order(result.conflict):
            return f"This order cannot be driven{grid}."
        return f"It is proved that there is no tour{grid}."
    if result.status == "optimal":
        if result.gap is not None and result.gap > 1e-6:
            return f"This tour is proved to be within {100 * result.gap:.3g}% of the best{grid}."
        rivals = " that leaves out no more stops" * bool(result.left_out)
        return f"It is proved that no tour{rivals} is better{grid}."
    reason = _STOPPED.get(result.stopped_by or "")
    if result.status == "feasible":
        rule = "other rule" if result.left_out else "rule"
        words = f"This tour keeps every {rule}{grid}, but is not proved to be the best."
    else:
        words = f"No tour was found{grid}, and it is not proved that there is none."
    return words if reason is None else f"{words} {reason}."


def _is_about_one_order(conflict: Conflict) -> bool:
    """Tell a conflict of `schedule` by its words, which are all that a saved result keeps."""
    words = conflict.message
    for name in conflict.stops:
        words = words.replace(repr(name), "")
    return "this order" in words.lower()


def caveats(plan: Plan) -> list[str]:
    """Say what the verdict rests on, where a reader might take it for more."""
    is_estimated = plan.instance is not None and plan.instance.estimated
    return ["Travel times are estimates from straight lines, not from roads."] * is_estimated


def has_bound(result: Result) -> bool:
    """Whether the bound says more than that no cost is negative."""
    return result.bound is not None and (result.gap is None or result.gap < 1)


def time_minimised(plan: Plan) -> str | None:
    """Return the term of the objective if the cost is a time in a known unit."""
    weights, instance = plan.result.objective.to_dict(), plan.instance
    if instance is None or instance.clock is None or list(weights.values()) != [1]:
        return None
    if any(stop.skip_cost for stop in instance.stops):
        return None
    if "cost" not in weights:
        return next(iter(weights))
    is_priced = instance.cost is not None or any(
        isinstance(stop.waiting_cost, Steps)
        or stop.waiting_cost
        or stop.early_cost
        or (stop.late_cost and stop.due is not None)
        for stop in instance.stops
    )
    return None if is_priced else "travel_time"


def amount(plan: Plan, value: float) -> str:
    """Write a value of the objective, with its unit if it has one."""
    clock = plan.notation.clock
    if clock is None or time_minimised(plan) is None:
        return show_cost(value)
    if plan.notation.step is not None:
        value = round(value, _DECIMALS[clock.unit]) or value
    return f"{show_cost(value)} {UNITS[clock.unit].symbol}"


def cost(plan: Plan) -> str:
    """Write the cost, and say what it is."""
    value, notation = plan.result.cost, plan.notation
    assert value is not None
    figure, term = amount(plan, value), time_minimised(plan)
    note = {None: str(plan.result.objective), "travel_time": "driving"}.get(term, term)
    if note != "cost" and any(row.stop.skip_cost for row in plan.skipped):
        note = f"{note} + skipped"
    elif term == "makespan":
        note = f"makespan, done at {notation.moment(value)}"
    elif term in ("travel_time", "duration") and notation.step and not figure.endswith("min"):
        note = f"{note}, {notation.length(value)}"
    return figure if note == "cost" else f"{figure} ({note})"


def saving(plan: Plan, before: Result) -> str:
    """Compare a plan with the result of timing the tour that its search began with."""
    assert plan.result.cost is not None
    if before.cost is None:
        assert before.conflict is not None
        return f"The initial tour cannot be driven. {before.conflict.message}"
    saved = before.cost - plan.result.cost
    if saved <= SAME_COST * abs(before.cost):
        return "Nothing was saved: no tour better than the initial one was found."
    figure = difference(plan, saved, before.cost)
    return f"Saved {figure} against the initial tour, which costs {amount(plan, before.cost)}."


def difference(plan: Plan, change: float, cost: float) -> str:
    """Write a change in the objective's value, and its share of the earlier `cost`."""
    figure = amount(plan, change) if time_minimised(plan) is None else plan.notation.length(change)
    objective = plan.result.objective
    # A share of a time of day would depend on when the clock begins.
    has_share = cost and not objective.makespan and not objective.latency
    return f"{figure} ({change / cost:.1%})" if has_share else figure


def title(plan: Plan) -> str:
    day = plan.notation.day
    stops, trips = count(plan.totals.stops, "stop"), len(plan.trips)
    return (
        f"Plan for {stops}"
        + f" in {trips} trips" * (trips > 1)
        + (f" on {day.date()}" if day else "")
    )


def hours(plan: Plan, row: Row) -> list[str]:
    """Write each of a stop's windows, as times of day."""
    show = plan.notation.time_of_day
    return [
        f"from {show(opens)}" if closes == math.inf else f"{show(opens)}\N{EN DASH}{show(closes)}"
        for opens, closes in row.stop.windows
    ]


def breaks(plan: Plan, row: Row) -> list[str]:
    """Write each break of a row, as in ``30 min at 12:00`` or ``30 min at 12:00 on the way``."""
    notation = plan.notation
    return [
        f"{notation.total([span])} at {notation.time_of_day(span[0])}"
        + " on the way" * row.is_on_road(span)
        for span in row.breaks
    ]


def handling(row: Row) -> list[str]:
    """Write what is done with the goods, as in ``unload 3`` and ``load 12``."""
    sides = {"unload": row.unloaded, "load": row.loaded}
    return [f"{verb} {goods(moved)}" for verb, moved in sides.items() if any(moved)]


def trips(plan: Plan) -> list[str]:
    """Sum each trip up, where there are several."""
    show, lines = plan.notation.time_of_day, []
    for number, (first, *later) in enumerate(plan.trips if len(plan.trips) > 1 else [], 1):
        last = later[-1]
        finish = last.arrive if last.is_reload or last.end is None else last.end
        times = " to ".join(show(time) for time in (first.depart, finish) if time is not None)
        stops = count(sum(row.role == "stop" and not row.is_reload for row in later), "stop")
        load = f", setting out with {goods(first.load)}" if first.load else ""
        lines.append(f"Trip {first.trip or number}: {stops} from {times}{load}")
    return lines


def goods(measures: Sequence[float]) -> str:
    listed = ", ".join(map(show_number, measures))
    return f"({listed})" if len(measures) > 1 else listed


def kilometres(metres: float) -> str:
    return f"{metres / 1000:.1f} km"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
