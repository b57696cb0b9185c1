"""A result in words and columns, for the terminal."""

import unicodedata
from collections.abc import Sequence

from tdtsp.output import changes, risks, surprises, wording
from tdtsp.output.plan import Activity, Plan, Row
from tdtsp.problem import Result
from tdtsp.problem.display import printable, show_cost
from tdtsp.problem.shares import show_share
from tdtsp.risk import Risk

HEADER = ("stop", "arrive", "idle", "start", "service", "wait", "depart")


def describe(result: Result, verdict: str | None = None) -> str:
    """Return the verdict, the timetable, its totals and the breakdown of the cost."""
    plan = Plan(result)
    table = aligned(timetable(plan)) if plan.rows else []
    paragraphs = [headlines(plan, verdict), table, footlines(plan)]
    if result.closest is not None:
        closest = Plan(result.closest)
        paragraphs += [closest_lines(closest), aligned(timetable(closest)), footlines(closest)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def describe_risk(risk: Risk) -> str:
    """Return how often the plan holds, and its timetable with each stop's risk."""
    plan = Plan(risk.plan, risk)
    return "\n\n".join(map("\n".join, [risks.sentences(plan), aligned(timetable(plan))]))


def headlines(plan: Plan, verdict: str | None = None) -> list[str]:
    """Return what stands above the timetable."""
    result = plan.result
    lines = [f"Status: {result.status}. {verdict or wording.verdict(result)}"]
    if result.conflict is not None:
        lines.append(printable(result.conflict.message))
    if result.cure is not None:
        lines.append(printable(result.cure))
    lines += changes.occasion(plan) + changes.left_out(plan) + wording.caveats(plan)
    figures = [] if result.cost is None else [f"Cost: {wording.cost(plan)}"]
    if result.bound is not None and wording.has_bound(result):
        figures.append(f"Bound: {wording.amount(plan, result.bound)}")
        if result.gap is not None:
            figures.append(f"Gap: {result.gap:.2%}")
    if figures:
        lines.append("   ".join([*figures, f"Time: {result.seconds:.3f} s"]))
    return lines


def closest_lines(plan: Plan) -> list[str]:
    """Return what stands above the timetable of another result's `closest` plan."""
    found = " found" * (plan.result.status != "optimal")
    return [f"The closest plan{found} costs {wording.cost(plan)}.", *changes.left_out(plan)]


def timetable(plan: Plan) -> list[tuple[str, ...]]:
    """Return the header, and the cells of each row."""
    table = [HEADER, *(_cells(plan, row) for row in plan.rows)]
    where_any = {
        "trip": [
            f"{'reload, ' * row.is_reload}{row.trip}" if row.trip else "" for row in plan.rows
        ],
        "break": [", ".join(wording.breaks(plan, row)) for row in plan.rows],
        "load": [wording.goods(row.load) for row in plan.rows],
        "change": [changes.of_visit(plan, row) for row in plan.rows],
        "late risk": ["" if r.late_risk is None else show_share(r.late_risk) for r in plan.rows],
    }
    for heading, cells in where_any.items():
        if any(cells):
            table = [(*line, cell) for line, cell in zip(table, [heading, *cells], strict=True)]
    return table


def footlines(plan: Plan) -> list[str]:
    """Return what stands below the timetable."""
    lines = [_totals(plan), *wording.trips(plan)] if plan.rows else []
    result = plan.result
    if outside := len(result.breaks) - sum(len(row.breaks) for row in plan.rows):
        lines.append(f"Outside the working day: {wording.count(outside, 'break')}")
    if skipped := [name for name in result.skipped if name not in result.left_out]:
        lines.append(f"Skipped: {printable(', '.join(skipped))}")
    lines += changes.sentences(plan)
    if result.breakdown is not None and wording.time_minimised(plan) is None:
        parts = result.breakdown.to_dict()
        if not result.objective.cost and len(parts) > 4:
            parts = dict(list(parts.items())[4:])  # the four parts of an unused `cost` are zero
        listed = " + ".join(f"{key} {show_cost(part)}" for key, part in parts.items())
        lines.append(f"Breakdown: {listed}")
    return lines + surprises.sentences(plan) + risks.price_of_safety(plan) + risks.sentences(plan)


def _cells(plan: Plan, row: Row) -> tuple[str, ...]:
    def moment(time: float | None) -> str:
        return "" if time is None else plan.notation.moment(time)

    def length(activity: Activity) -> str:
        spans = row.spans(activity)
        return (plan.notation.lasting(spans) or "-") if spans else ""

    stay = moment(row.start), length("service"), length("wait")
    if row.role == "start" and row.depart is not None:
        # The day begins with the departure, so the time before it is no wait.
        stay = (*stay[:2], "leave") if row.stop.service else ("", "", "leave")
    return printable(row.stop.name), moment(row.arrive), length("idle"), *stay, moment(row.depart)


def _totals(plan: Plan) -> str:
    totals, notation = plan.totals, plan.notation
    whole = notation.total([(totals.leave, totals.finish)])
    spells = (spell for row in plan.rows[1:] for spell in row.spells)
    # There are few of these, so a reader would notice if they did not add up.
    waiting = notation.total(spell[1:] for spell in spells if spell.activity in ("idle", "wait"))
    breaks = [span for row in plan.rows[1:] for span in row.breaks]
    distance = "" if totals.metres is None else f" for {wording.kilometres(totals.metres)}"
    return (
        f"Totals: {wording.count(totals.stops, 'stop')} in {whole}; "
        f"driving {notation.length(totals.driving)}{distance}, "
        f"service {notation.length(totals.service)}, waiting {waiting}"
    ) + (f", breaks {notation.total(breaks)}" if breaks else "")


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align the names to the left and the times to the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *times in rows:
        cells = [time.rjust(width) for time, width in zip(times, widths[1:], strict=True)]
        lines.append("  ".join([name + " " * (widths[0] - _width(name)), *cells]).rstrip())
    return lines


def _width(text: str) -> int:
    """Count the cells that a terminal gives to a text. Accents and joiners take none."""
    spacing = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
