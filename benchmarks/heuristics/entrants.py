"""The peers, the days that each can model, and one attempt at a day.

The terms favour the peers. Their clock starts once their model is built, and tdtsp times their
orders off the clock: the last, and those they had on the way, of which the best counts. A peer
without threads gets a process for each thread, with another seed or strategy in each. An order that
fails in the true traffic loses its cheapest optional stops until it holds.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from itertools import accumulate
from typing import NamedTuple

import numpy as np

import tdtsp
from benchmarks import cases, full_days, measure
from benchmarks.cases import Case
from benchmarks.peers.trail import Trail
from benchmarks.worker import Record, in_worker
from tdtsp.problem import Objective
from tdtsp.problem.excusing import unserved

ORDINARY = frozenset({"plain", "driving", "slots", "soft", "toll", "latency", "lyon"})
FULL = frozenset(full_days.KINDS)
MOMENTS = np.geomspace(0.005, 1, 24)  # shares of the time limit at which a peer's order is timed


class Heuristic(NamedTuple):
    module: str  # of benchmarks.peers, imported only in the worker that runs it
    distribution: str
    kinds: frozenset[str]
    has_threads: bool = False


PEERS = {
    "PyVRP": Heuristic("vrp", "pyvrp", ORDINARY - {"latency"} | FULL - {"shops"}),
    "VROOM": Heuristic("jobs", "pyvroom", ORDINARY - {"latency"} | FULL),
    "OR-Tools": Heuristic("routing", "ortools", ORDINARY),
    "nextroute": Heuristic("time_frames", "nextroute", ORDINARY, has_threads=True),
    "kayros": Heuristic("arrival_functions", "kayros", frozenset({"plain", "slots", "lyon"})),
}


def attempt(case: Case, task: Record) -> Record:
    if task["solver"] == measure.OURS:
        return cases.solve(case, task)
    peer = PEERS[task["solver"]]
    processes, threads = (1, task["threads"]) if peer.has_threads else (task["threads"], 1)

    def one(variant: int) -> Record:
        job = partial(_search, peer, case, Trail(task["time_limit"], threads, variant))
        return in_worker(job, cases.seconds_allowed(task), task["memory_limit"])

    with ThreadPoolExecutor(processes) as pool:
        return _best_of(list(pool.map(one, range(processes))))


def _search(peer: Heuristic, case: Case, trail: Trail) -> Record:
    instance, objective = case.load(), Objective.parse(case.objective)
    import_module(f"benchmarks.peers.{peer.module}").search(instance, objective, trail)
    tours = []
    for at, order in trail.at(MOMENTS * trail.time_limit):
        if (cost := _cost_once_it_holds(instance, objective, order)) is not None:
            tours.append((at, cost))
    offset = measure.clock_offset(instance, objective)
    return {"status": "done", "tours": tours, "clock_offset": offset}


def _cost_once_it_holds(
    instance: tdtsp.Instance, objective: Objective, order: list[int]
) -> float | None:
    stops = [instance.stops[stop] for stop in order]
    if unserved(instance, [stop.name for stop in stops]):
        return None  # VROOM leaves out what it cannot fit
    optional = sorted((s for s in stops if s.skip_cost is not None), key=lambda s: -s.skip_cost)
    while True:
        cost = tdtsp.schedule(instance, [stop.name for stop in stops], objective=objective).cost
        if cost is not None or not optional:
            return cost
        stops.remove(optional.pop())


def _best_of(records: list[Record]) -> Record:
    for record in records:
        if record["status"] == "failed":
            return record
    tours = sorted(tour for record in records for tour in record["tours"])
    costs = list(accumulate((cost for _, cost in tours), min))
    return {
        "status": "feasible" if tours else "unknown",
        "cost": min(costs, default=None),
        "bound": 0.0,
        "clock_offset": records[0]["clock_offset"],
        "improvements": [(at, cost) for (at, _), cost in zip(tours, costs, strict=True)],
    }
