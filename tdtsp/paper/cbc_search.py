"""Hands a binary program to CBC's own search, and its solutions and bounds to ours."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.paper.cbc_process import Solutions, SolverFailed, Worker
from tdtsp.paper.cuts import CutPool
from tdtsp.paper.program import Program
from tdtsp.search import Search

# Costs as CBC sees them, whatever the caller's unit, because its tolerances are absolute.
TOUR_COST = 1e6
DEAREST_COLUMN = 1e8  # lowering a cost keeps the program a relaxation
RESOLUTION = 1e-2  # CBC tells apart costs that differ by this much


def solve_program(
    program: Program, pool: CutPool, gap: float = 0.0, heuristics: bool = False
) -> Solutions:
    """Minimise a relaxation below the search's cutoff, and raise the search's bound with it.

    Returns the solutions that CBC came across, the best first. The pool has harvested each.
    CBC's own `heuristics` pay on the full program, and cost time on the small partial ones.
    """
    return _run(program, pool, gap, heuristics)


def sample_program(program: Program, pool: CutPool, tree_nodes: int) -> None:
    """Harvest the solutions in a few nodes of the tree of a program that bounds nothing."""
    with contextlib.suppress(SolverFailed):  # a heuristic can be done without
        _run(program, pool, tree_nodes=tree_nodes)


class Scale(NamedTuple):
    """The cost that CBC sees as 1, and whether all costs are whole multiples of it."""

    unit: float
    whole: bool

    @classmethod
    def of(cls, costs: Floats, search: Search) -> "Scale":
        tour_cost = search.cutoff
        if tour_cost == math.inf:
            paid = costs[costs > 0]
            tour_cost = search.network.nodes * float(np.median(paid)) if paid.size else 1.0
        if tour_cost <= TOUR_COST and (costs == np.rint(costs)).all():
            return cls(1.0, True)  # CBC prunes more with whole costs
        return cls(2.0 ** round(math.log2(tour_cost / TOUR_COST)), False)

    def bound(self, claimed: float) -> float:
        """CBC's bound in the search's unit. One far below TOUR_COST may be mostly tolerance."""
        doubtful = not self.whole and claimed < TOUR_COST / 10
        return self.unit * (claimed - RESOLUTION * doubtful)


def _run(
    program: Program, pool: CutPool, gap: float = 0.0, heuristics: bool = False, tree_nodes: int = 0
) -> Solutions:
    search = pool.search
    if search.finished:
        return []
    job = program.arrays()
    scale = Scale.of(job["costs"], search)
    job |= {
        "costs": job["costs"].clip(0.0, DEAREST_COLUMN * scale.unit) / scale.unit,
        "cutoff": search.cutoff / scale.unit,
        "gap": gap,
        "heuristics": heuristics,
        "nodes": tree_nodes,
        "seed": search.seed % 2**31,
    }
    search.stats.models_built += 1
    found: Solutions = []

    def report(bound: float, solutions: Solutions, nodes: int) -> None:
        search.stats.nodes += nodes
        search.stats.lp_solves += nodes  # CBC tells no more: not those of its strong branching
        for solution in solutions:
            pool.harvest(program.flow(solution))
        found.extend(solutions)
        if not tree_nodes:
            search.raise_bound(scale.bound(bound), "model")

    Worker.idle_or_new().run(job, search.limits, report)
    return found
