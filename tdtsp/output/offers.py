"""What each slot that a stop could be promised would add to the day."""

from collections.abc import Sequence
from typing import Any

from tdtsp.output import wording
from tdtsp.output.plan import Plan, Span
from tdtsp.output.text import aligned
from tdtsp.problem import Result
from tdtsp.problem.display import printable

_WITHOUT_TOUR = {"infeasible": "impossible", "unknown": "no tour found"}


def describe_offers(
    name: str, day: Result, windows: Sequence[Span], results: Sequence[Result]
) -> str:
    """`day` is the result with no promise."""
    best = _best(day, results)
    plan = Plan(best)
    show = plan.notation.time_of_day
    table = [("slot", "served", "adds", "")]
    for (opens, closes), result in zip(windows, results, strict=True):
        slot = f"{show(opens)}\N{EN DASH}{show(closes)}"
        if (more := _added(result, best)) is None:
            table.append((slot, "", "", _WITHOUT_TOUR[result.status]))
            continue
        starts = (visit.start for visit in result.schedule or () if visit.stop == name)
        served = next((show(start) for start in starts if start is not None), "skipped")
        adds = wording.amount(plan, more) if more else "nothing"
        table.append((slot, served, adds, "not proved" * (result.status != "optimal")))
    heading = f"Slots for {printable(name)}."
    if best.cost is not None:
        doubt = " found" * (day.status != "optimal")
        heading += f" With no promise, the best day{doubt} costs {wording.cost(plan)}."
    return "\n".join([heading, "", *aligned(table)])


def as_json(
    name: str, day: Result, windows: Sequence[Span], results: Sequence[Result]
) -> dict[str, Any]:
    best = _best(day, results)
    offers = [
        {"window": list(window), "adds": _added(result, best), "result": result.to_dict()}
        for window, result in zip(windows, results, strict=True)
    ]
    return {"stop": name, "status": day.status, "cost": best.cost, "slots": offers}


def _best(day: Result, results: Sequence[Result]) -> Result:
    """Unless the day's tour is proved best, that of a slot may be better."""
    toured = [result for result in (day, *results) if result.cost is not None]
    if day.status == "optimal" and not day.gap:
        return day
    return min(toured, key=lambda result: result.cost or 0.0, default=day)


def _added(result: Result, best: Result) -> float | None:
    if result.cost is None or best.cost is None:
        return None
    more = result.cost - best.cost
    return more if abs(more) > min(wording.SAME_COST * abs(best.cost), 1e-4) else 0.0
