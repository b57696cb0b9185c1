"""Where a plan keeps the shift or a break in a way that the planner may not have meant."""

from tdtsp.output.plan import Plan

_INSTANT = 1e-5


def sentences(plan: Plan) -> list[str]:
    if not plan.rows or plan.is_under_way:
        return []
    return [*_uncounted_loading(plan), *_breaks_before_the_day(plan)]


def _uncounted_loading(plan: Plan) -> list[str]:
    shift = plan.instance.max_duration if plan.instance else None
    loads, finish = plan.span
    if shift is None or not plan.rows[0].stop.service or finish - loads <= shift + _INSTANT:
        return []
    notation = plan.notation
    return [
        f"The shift counts from the departure at {notation.moment(plan.totals.leave)}. With the "
        f"loading at {notation.moment(loads)}, the day takes {notation.total([plan.span])}. "
        "To count that too, give --shift-includes-loading."
    ]


def _breaks_before_the_day(plan: Plan) -> list[str]:
    first, show = plan.rows[0], plan.notation.moment
    begins = plan.span[0] if first.stop.service else plan.totals.leave
    return [
        f"The break at {show(rest.start)} falls before the start at {show(begins)}, so the driver "
        "does not get it on the way. For that, let it begin only later."
        for rest in plan.result.breaks
        if rest.end <= begins + _INSTANT
    ]
