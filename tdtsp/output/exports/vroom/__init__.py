"""A reply in the shape of VROOM's, for programs that were written against it."""

from __future__ import annotations

import numpy as np

from tdtsp.formats.services.vroom.echo import Json, TaskEcho
from tdtsp.output.exports.vroom.steps import route_steps
from tdtsp.output.exports.vroom.tasks import ReplyTasks
from tdtsp.output.plan import Plan
from tdtsp.output.writing import inert_json

_SUMMED = ("setup", "service", "waiting_time")


def render(plan: Plan) -> str:
    """Without a tour the route is the closest plan's; without that, every task is unassigned."""
    outcome = plan.result
    plan = plan if outcome.closest is None else Plan(outcome.closest)
    result, tasks = plan.result, ReplyTasks(plan)
    served = [tasks.by_name[name] for name in tasks.served]
    steps = route_steps(plan, tasks) if served or plan.is_under_way else []
    skipped = result.breakdown.skipped if result.breakdown else None
    totals: Json = {
        "cost": round((result.cost or 0) - (skipped or 0)) if steps else 0,
        **{key: sum(step[key] for step in steps) for key in _SUMMED},
        "duration": steps[-1]["duration"] if steps else 0,
        "priority": sum(task.priority for task in served),
        "violations": [],
        **_goods(served, tasks),
    }
    totals["waiting_time"] += sum(map(_stay_after, steps))
    if steps and "distance" in steps[-1]:
        totals["distance"] = steps[-1]["distance"]
    routes = [tasks.vehicle | totals | {"steps": steps}] if steps else []
    unassigned = [tasks.by_name[name].shown for name in tasks.unassigned]
    summary = totals | {
        "routes": len(routes),
        "unassigned": len(unassigned),
        "computing_times": {"loading": 0, "solving": round(1000 * outcome.seconds), "routing": 0},
    }
    reply = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    own = {key: getattr(outcome, key) for key in ("status", "stopped_by", "warnings")}
    reason = {"reason": outcome.conflict.message} if outcome.conflict else {}
    return inert_json(reply | {"tdtsp": own | reason}) + "\n"


def _stay_after(step: Json) -> int:
    done = step["arrival"] + sum(step[key] for key in _SUMMED)
    return int(step.get("departure", done) - done)


def _goods(served: list[TaskEcho], tasks: ReplyTasks) -> Json:
    """A shipment counts in both sums."""
    if tasks.echo is None or not tasks.echo.measures:
        return {}
    delivered, picked_up = np.zeros((2, tasks.echo.measures))
    for task in served:
        if task.brought is not None and task.gained is not None:
            delivered += task.brought + np.maximum(-task.gained, 0)
            picked_up += np.maximum(task.gained, 0)
    delivery = tasks.amounts(delivered)
    return {"delivery": delivery, "amount": delivery, "pickup": tasks.amounts(picked_up)}
