"""What is said of a plan for the rest of a day, and of one that leaves required stops out."""

from collections.abc import Iterable

from tdtsp.output import wording
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.display import printable

_INSTANT = 1e-5


def occasion(plan: Plan) -> list[str]:
    """Say when and where the day was planned again."""
    if (under_way := plan.result.under_way) is None:
        return []
    place = f"{'after' if len(under_way.done) > 1 else 'at'} {printable(under_way.done[-1])}"
    return [f"Planned again at {plan.notation.time_of_day(under_way.now)}, {place}."]


def left_out(plan: Plan) -> list[str]:
    names = plan.result.left_out
    return [f"Leaves out {wording.count(len(names), 'required stop')}: {_listed(names)}."] * bool(
        names
    )


def kind(plan: Plan, row: Row) -> str | None:
    """Return "new", "dropped", "earlier" or "later"; None if the plan shows the same time."""
    if (change := row.change) is None:
        return None
    if change.was is None or change.now is None:
        return "new" if change.was is None else "dropped"
    if plan.notation.time_of_day(change.was) == plan.notation.time_of_day(change.now):
        return None
    return "earlier" if change.now < change.was else "later"


def is_broken_promise(plan: Plan, row: Row) -> bool:
    under_way, change = plan.result.under_way, row.change
    if under_way is None or under_way.keep_within is None or change is None:
        return False
    if change.was is None or change.now is None:
        return False
    return abs(change.now - change.was) > under_way.keep_within + _INSTANT


def of_visit(plan: Plan, row: Row) -> str:
    """Write how a visit has changed, as in ``new`` or ``12 min later``; or nothing."""
    how, change = kind(plan, row), row.change
    if change is None or change.was is None or change.now is None or how is None:
        return how or ""
    first, last = sorted((change.was, change.now))
    return f"{plan.notation.total([(first, last)])} {how}"


def dropped(plan: Plan) -> list[str]:
    """Name the stops of the earlier plan that this one lacks."""
    return [change.stop for change in plan.result.changes if change.now is None]


def sentences(plan: Plan) -> list[str]:
    """Sum the changes up, but for stops that are named as left out."""
    result = plan.result
    if result.under_way is None or not plan.rows:
        return []
    kinds = [kind(plan, row) for row in plan.rows]
    lines = []
    if gone := [name for name in dropped(plan) if name not in result.left_out]:
        lines.append(f"No longer on the tour: {_listed(gone)}.")
    if new := [row.stop.name for row, how in zip(plan.rows, kinds, strict=True) if how == "new"]:
        lines.append(f"New: {_listed(new)}.")
    if broken := [row.stop.name for row in plan.rows if is_broken_promise(plan, row)]:
        within = plan.notation.length(result.under_way.keep_within or 0.0)
        lines.append(f"Moved by more than {within}: {_listed(broken)}.")
    return lines if lines or any(kinds) or result.left_out else ["No visit has changed."]


def _listed(names: Iterable[str]) -> str:
    return printable(", ".join(names))
