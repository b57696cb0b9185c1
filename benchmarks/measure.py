"""One solve as a record, and what can be read from such a record."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import tdtsp
from benchmarks.markdown import number, share
from benchmarks.public import PAPER_SIZES, Known, size
from benchmarks.worker import Record, cpu_seconds, peak_mib
from tdtsp.problem import Objective

OURS = "tdtsp"
FAULTS = "Faults: a failed solve, or a claim that a known value contradicts."
WARM_UP_SECONDS = 10.0  # to allow a worker on top of its time limit


def solve(load: Callable[[], tdtsp.Instance], **options: Any) -> Record:
    """Time the way from `Instance` to `Result`; loading is off the clock."""
    instance = load()
    loaded_mib, cpu_started, started = peak_mib(), cpu_seconds(), time.perf_counter()
    result = tdtsp.solve(instance, **options)
    seconds, cpu_spent = time.perf_counter() - started, cpu_seconds() - cpu_started
    first_seen = {cost: at for at, cost, _ in reversed(result.history) if cost is not None}
    return {
        "status": result.status,
        "stopped_by": result.stopped_by,
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": seconds,
        "cpu_seconds": cpu_spent,
        "loaded_mib": loaded_mib,
        "checked_cost": tdtsp.check(instance, result.to_dict()),
        "tour": result.tour,
        "clock_offset": clock_offset(instance, result.objective),
        "improvements": sorted((at, cost) for cost, at in first_seen.items()),
        "stats": asdict(result.stats),
    }


def clock_offset(instance: tdtsp.Instance, objective: Objective) -> float:
    """The part of every tour's cost that is only the time of day at which the start opens."""
    return instance.origin * (objective.makespan + objective.latency * (len(instance.stops) - 1))


def warm_up(**options: Any) -> None:
    """Load CBC off the clock, by a tiny solve with options that need it."""
    stops = [tdtsp.Stop(name, [(0, 30)]) for name in "abcd"]
    minutes = [[0, 1, 5, 6], [1, 0, 7, 5], [5, 7, 0, 1], [6, 5, 1, 0]]
    tdtsp.solve(tdtsp.Instance(stops, minutes), **options)


def fault(record: Record, known: Known | None) -> str | None:
    """Why the solve failed, or which of its claims the known value contradicts."""
    if record["status"] == "failed":
        return record["error"]
    if known and known.contradicts(record["cost"], record["bound"]):
        claim = f"cost {number(record['cost'])}, bound {number(record['bound'])}"
        return f"{record['status']}, {claim}; but {number(known.cost)} is known"
    return None


def proved(record: Record) -> bool:
    return record["status"] in ("optimal", "infeasible")


def seconds_to(record: Record, cost: float = math.inf) -> float:
    """When the solve first had a tour that costs no more than this; inf if it never did."""
    return next((at for at, found in record.get("improvements", ()) if found <= cost), math.inf)


def cost_at(record: Record, seconds: float) -> float | None:
    """The cost of the best tour that the solve had by then."""
    return min((cost for at, cost in record.get("improvements", ()) if at <= seconds), default=None)


def charged_seconds(record: Record) -> float:
    """The time to a proof. A solve without one counts as its time limit."""
    return record["seconds"] if proved(record) else record["time_limit"]


def shares_by_size(records: Sequence[Record], holds: Callable[[Record], bool]) -> Record:
    """A cell for each of the paper's sizes: of how many of its records something holds."""
    return {
        f"n = {n}": share(holds(record) for record in records if size(record["file"]) == n)
        for n in PAPER_SIZES
    }
