"""A result in words and columns, for people."""

import unicodedata
from collections.abc import Sequence

from tdtsp.problem.clock import Clock
from tdtsp.problem.display import printable, show_cost, show_duration, show_number, show_time
from tdtsp.problem.records import Visit
from tdtsp.problem.result import Result

_HEADER = ("stop", "arrive", "idle", "start", "service", "wait", "depart")
_STOPPED = {
    "time_limit": "The time limit was reached",
    "memory_limit": "The memory limit was reached",
    "interrupt": "The search was interrupted",
}


def describe(result: Result) -> str:
    """Return the verdict, the timetable and the breakdown of the cost."""
    clock = result.instance.clock if result.instance else None
    lines = [f"Status: {result.status}. {_verdict(result)}"]
    if result.conflict is not None:
        lines.append(printable(result.conflict.message))
    if figures := _figures(result, clock):
        lines.append(figures)
    if result.schedule:
        lines += ["", *_columns([_HEADER, *(_row(visit, clock) for visit in result.schedule)])]
    if result.breakdown is not None:
        parts = result.breakdown.to_dict()
        if not result.objective.cost and len(parts) > 4:
            parts = dict(list(parts.items())[4:])  # the four parts of an unused `cost` are zero
        listed = " + ".join(f"{key} {show_number(part)}" for key, part in parts.items())
        lines += ["", f"Breakdown: {listed}"]
    return "\n".join(lines)


def _verdict(result: Result) -> str:
    step = result.options.time_step
    grid = "" if step is None else f" on a grid of step {step:g}"
    if result.status == "infeasible":
        return f"It is proved that there is no tour{grid}."
    if result.status == "optimal":
        if result.gap is not None and result.gap > 1e-6:
            return f"This tour is proved to be within {100 * result.gap:.3g}% of the best{grid}."
        return f"It is proved that no tour is better{grid}."
    reason = _STOPPED.get(result.stopped_by or "")
    if result.status == "feasible":
        verdict = f"This tour keeps every rule{grid}, but is not proved to be the best."
    else:
        verdict = f"No tour was found{grid}, and it is not proved that there is none."
    return verdict if reason is None else f"{verdict} {reason}."


def _figures(result: Result, clock: Clock | None) -> str:
    figures = []
    if result.cost is not None:
        objective = str(result.objective)
        notes = [] if objective == "cost" else [objective]
        if clock is not None and objective == "makespan":
            notes.append(clock.show(result.cost))
        elif clock is not None and objective in ("duration", "travel_time"):
            notes.append(clock.show_duration(result.cost))
        note = f" ({', '.join(notes)})" if notes else ""
        figures.append(f"Cost: {show_cost(result.cost)}{note}")
    if result.bound is not None:
        figures.append(f"Bound: {show_cost(result.bound)}")
    if result.gap is not None:
        figures.append(f"Gap: {result.gap:.2%}")
    return "   ".join([*figures, f"Time: {result.seconds:.3f} s"]) if figures else ""


def _row(visit: Visit, clock: Clock | None) -> tuple[str, ...]:
    def moment(time: float | None) -> str:
        return "" if time is None else show_time(time, clock)

    def span(first: float | None, last: float | None) -> str:
        if first is None or last is None:
            return ""
        return "-" if show_number(last - first) == "0" else show_duration(last - first, clock)

    return (
        printable(visit.stop),
        moment(visit.arrive),
        span(visit.arrive, visit.start),
        moment(visit.start),
        span(visit.start, visit.end),
        span(visit.end, visit.depart),
        moment(visit.depart),
    )


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align the names to the left and the times to the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *times in rows:
        cells = [time.rjust(width) for time, width in zip(times, widths[1:], strict=True)]
        lines.append("  ".join([name + " " * (widths[0] - _width(name)), *cells]).rstrip())
    return lines


def _width(text: str) -> int:
    """Count the cells that a terminal gives to a text."""
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
