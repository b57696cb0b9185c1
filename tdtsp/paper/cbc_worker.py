"""The script that runs CBC's own MIP search, in a process that may crash or be killed.

It reads pickled jobs from standard input and writes pickled replies, and it ends when that input
closes. It imports nothing of tdtsp, so it starts quickly and needs no main guard in the caller.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import mip
import numpy as np
from mip.cbc import cbc_set_parameter, cbclib, ffi

if TYPE_CHECKING:
    from tdtsp.paper.cbc_process import Job, Reply

TOLERANCE = 1e-6
# No presolve and no cuts, which leaves CBC the fewest ways to be wrong. On the paper's programs it
# is also faster than CBC's defaults.
PLAIN_SEARCH = {
    "preprocess": "off",
    "cuts": "off",
    "cgraph": "off",
    "clqstr": "off",
    "depthMiniBab": "-999",
}
# python-mip leaves this one out. It comes first, since it makes cffi forget what it has looked up.
ffi.cdef("int Cbc_getNodeCount(Cbc_Model *model);", override=True)
_DESTRUCTOR = cbclib.Cbc_deleteModel  # looked up early; `branch_and_cut/cbc.py` says why


def build(job: Job) -> mip.Model:
    model = mip.Model(solver_name="CBC")
    model.verbose = 0
    columns = [model.add_var(obj=cost, var_type=mip.BINARY) for cost in job["costs"].tolist()]
    by_row = np.argsort(job["rows"], kind="stable")
    ends = np.cumsum(np.bincount(job["rows"], minlength=len(job["sides"])))
    terms = np.split(by_row, ends[:-1])
    for row, sense, side in zip(terms, job["senses"], job["sides"].tolist(), strict=True):
        variables = [columns[column] for column in job["columns"][row].tolist()]
        model.add_constr(mip.LinExpr(variables, job["values"][row].tolist(), -side, sense))
    return model


def satisfies(job: Job, values: Any) -> bool:
    """Whether the values are binary and meet every row, so that nothing rests on CBC's word."""
    point = np.rint(values)
    products = job["values"] * point[job["columns"]]
    excess = np.bincount(job["rows"], products, len(job["sides"])) - job["sides"]
    senses = np.array(list(job["senses"]))
    broken = ((excess > 0.5) & (senses != ">")) | ((excess < -0.5) & (senses != "<"))
    return bool(np.abs(values - point).max() < 10 * TOLERANCE and not broken.any())


def ones(values: Any) -> list[int]:
    return [int(column) for column in np.flatnonzero(values > 0.5)]


def nodes_below_root(model: mip.Model) -> int:
    return int(cbclib.Cbc_getNodeCount(model.solver._model))


def solve(job: Job) -> Iterator[Reply]:
    """Yield the LP's bound as soon as it is known, then what the search finds."""
    deadline = time.monotonic() + job["seconds"]
    model, cutoff = build(job), job["cutoff"]

    status = model.optimize(relax=True)
    if status == mip.OptimizationStatus.INFEASIBLE:
        yield np.inf, [], 1
        return
    if status == mip.OptimizationStatus.OPTIMAL:
        values = np.array([column.x for column in model.vars])
        if satisfies(job, values):
            yield float(job["costs"] @ np.rint(values)), [ones(values)], 1
            return
        bound = model.objective_value - TOLERANCE * (1 + abs(model.objective_value))
        yield bound, [], 1
        if bound >= cutoff:
            return
    is_root_counted = status == mip.OptimizationStatus.OPTIMAL

    model.seed = job["seed"]
    model.max_mip_gap, model.max_mip_gap_abs = job["gap"], 0
    if cutoff < np.inf:
        model.cutoff = cutoff
    for name, value in PLAIN_SEARCH.items():
        cbc_set_parameter(model.solver, name, value)
    if not job["heuristics"]:
        cbc_set_parameter(model.solver, "heuristicsOnOff", "off")
    seconds = max(deadline - time.monotonic(), 0.01)
    status = model.optimize(max_seconds=seconds, max_nodes=job["nodes"] or mip.INT_MAX)
    nodes = nodes_below_root(model) + (not is_root_counted)

    found = []
    if status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        found.append(np.array([column.x for column in model.vars]))
        for rank in range(1, model.num_solutions):
            found.append(np.array([column.xi(rank) for column in model.vars]))
    solutions = [ones(values) for values in found if satisfies(job, values)]

    # A search that ran out of time can take a truncated LP for a proof.
    finished = time.monotonic() < deadline
    if finished and status == mip.OptimizationStatus.INFEASIBLE:
        yield np.inf, [], nodes
    elif finished and status == mip.OptimizationStatus.OPTIMAL and satisfies(job, found[0]):
        least = min(float(job["costs"][solution].sum()) for solution in solutions)
        yield least * (1 - job["gap"]), solutions, nodes
    elif finished and not job["nodes"] and not solutions:
        raise RuntimeError(f"CBC ended with {status} and no valid solution")
    else:
        yield -np.inf, solutions, nodes


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # CBC puts its own in place while it searches
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the caller is gone, maybe in the middle of a search

    def send(reply: Reply | None) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            for reply in solve(jobs.get()):
                send(reply)
            send(None)
    finally:
        os._exit(1)


if __name__ == "__main__":
    main()
