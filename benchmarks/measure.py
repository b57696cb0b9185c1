"""One solve as a record, and what can be read from such a record."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import tdtsp
from benchmarks.worker import Record, peak_mib


def solve(load: Callable[[], tdtsp.Instance], **options: Any) -> Record:
    """Time the way from `Instance` to `Result`; loading is off the clock."""
    instance = load()
    loaded_mib, cpu_started, started = peak_mib(), time.process_time(), time.perf_counter()
    result = tdtsp.solve(instance, **options)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    first_seen = {cost: at for at, cost, _ in reversed(result.history) if cost is not None}
    return {
        "status": result.status,
        "stopped_by": result.stopped_by,
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
        "loaded_mib": loaded_mib,
        "checked_cost": tdtsp.check(instance, result.to_dict()),
        "tour": result.tour,
        "improvements": sorted((at, cost) for cost, at in first_seen.items()),
        "stats": asdict(result.stats),
    }


def proved(record: Record) -> bool:
    return record["status"] in ("optimal", "infeasible")


def seconds_to(record: Record, cost: float = math.inf) -> float:
    """When the solve first had a tour that costs no more than this; inf if it never did."""
    return next((at for at, found in record.get("improvements", ()) if found <= cost), math.inf)


def charged_seconds(record: Record) -> float:
    """The time to a proof. A solve without one counts as its time limit."""
    return record["seconds"] if proved(record) else record["time_limit"]
