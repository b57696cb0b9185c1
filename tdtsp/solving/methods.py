"""Runs the method that the options ask for. Those that need python-mip are imported late."""

import math

from tdtsp.kernel import Limits, Problem
from tdtsp.kernel.tours import label
from tdtsp.problem import Options
from tdtsp.search.first_tours import beam, find_first_tour, polish
from tdtsp.search.state import Search


def require_room(problem: Problem, limits: Limits) -> None:
    """Refuse at once a grid that is too fine for the paper's methods, which expand it."""
    if problem.options.formulation != "interval-z-agg":
        from tdtsp import ddd

        ddd.require_room_for_grid(problem, limits)


def run_method(search: Search, options: Options) -> None:
    """Search until `search.finished`, or until a limit raises."""
    if search.finished:
        return
    if options.formulation == "interval-z-agg":
        if options.labelling and options.reject is None:
            found = label(search.network, search.limits, 10**6)
            search.stats.labels += found.labels
            if found.order:
                search.offer(found.order)
            search.raise_bound(found.bound)
            if search.finished:
                return
        find_first_tour(search)
        beam(search, 1000)
        polish(search, 100)
        from tdtsp.branch_and_cut import BranchAndCut

        if not search.finished:
            BranchAndCut(search).run(math.inf)
        return

    from tdtsp import ddd

    if options.method == "full":
        ddd.solve_full(search)
        return
    assert options.formulation is not None
    if options.method == "ddd":
        ddd.solve_ddd(search, options.formulation)
    else:
        find_first_tour(search)
        ddd.solve_persistent(search, options.formulation)
