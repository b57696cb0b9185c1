"""What is said of a plan's risk, alike on the terminal and in the exports."""

import math
from typing import Any

from tdtsp.output import wording
from tdtsp.output.columns import Kind
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.shares import show_share
from tdtsp.risk import Risk

FAILURES = {
    "window": "a stop is reached after it closes",
    "max_duration": "the shift is too long",
    "break": "a break begins too late",
    "road": "a road is closed",
    "capacity": "the load does not fit",
    "precedence": "a stop comes before one that it must follow",
    "all_or_none": "a list of all_or_none is visited in part",
    "one_of": "a list of one_of has no stop visited, or several",
    "zones": "a zone is left and entered again",
    "limits": "the trips add up to more than a limit",
}
INDEPENDENCE = "Trips are taken as independent, which understates a bad day."

_WORTH_A_NOTE = 0.01


def sentences(plan: Plan) -> list[str]:
    """Say how often the plan holds, why it fails, and when it finishes."""
    if (risk := plan.risk) is None:
        return []
    first, last = (_time(plan, time) for time in risk.finish_range)
    if not risk.spread:
        failures = "; ".join(FAILURES[rule] for rule in risk.broken)
        return [f"Driven once, with no spread: {failures or 'every rule is kept'}. Finish: {last}."]
    lines = [
        f"On time on {show_share(risk.on_time)} of {len(risk.finish):,} simulated days, at a "
        f"spread of {risk.spread:.0%}. Nine days in ten finish between {first} and {last}."
    ]
    if risk.broken.keys() - {"window"}:
        lines += (
            f"On {show_share(share)}, {FAILURES[rule]}." for rule, share in risk.broken.items()
        )
    return [*lines, INDEPENDENCE]


def price_of_safety(plan: Plan) -> list[str]:
    """Compare a plan that was made for ``on_time`` with the tightest one."""
    result, tightest = plan.result, plan.result.tightest
    if tightest is None or result.cost is None:
        return []
    if result.on_time == tightest.on_time:
        return ["This is the tightest plan, so its safety costs nothing."]
    extra = result.cost - tightest.cost
    price = "no more"
    if extra > wording.SAME_COST * abs(tightest.cost):
        price = f"{wording.difference(plan, extra, tightest.cost)} more"
    return [
        f"This plan costs {price} than the tightest, which is on time on "
        f"{show_share(tightest.on_time)} of days."
    ]


def figures(plan: Plan) -> dict[str, str]:
    """Return the headline of the driver's page."""
    return {} if plan.risk is None else {"On time": f"{show_share(plan.risk.on_time)} of days"}


def notes(row: Row) -> list[str]:
    """Return what the driver is told at a stop."""
    share = row.late_risk or 0.0
    return [f"Late on {show_share(share)} of days"] * (share >= _WORTH_A_NOTE)


def summary(plan: Plan) -> list[tuple[str, Kind, object]]:
    """Return the lines of the workbook's summary."""
    if (risk := plan.risk) is None:
        return []
    first, last = (time if time < math.inf else None for time in risk.finish_range)
    return [
        ("on time (% of days)", "number", round(100 * risk.on_time, 1)),
        ("early finish", "moment", first),
        ("late finish", "moment", last),
        ("risk", "text", " ".join(price_of_safety(plan) + sentences(plan))),
    ]


def as_json(risk: Risk) -> dict[str, Any]:
    def plain(times: Any) -> list[float | None]:
        return [float(time) if time < math.inf else None for time in times]

    return {
        "late": risk.late,
        "late_at": risk.late_at,
        "broken": risk.broken,
        "spread": risk.spread,
        "finish_range": plain(risk.finish_range),
        "finish": plain(risk.finish),
    }


def _time(plan: Plan, time: float) -> str:
    return plan.notation.time_of_day(time) if time < math.inf else "never"
