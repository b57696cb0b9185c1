"""Runs the method that the options ask for. Those that need python-mip are imported late."""

from tdtsp.heuristics.first_tours import find_first_tour
from tdtsp.kernel import Limits, Problem
from tdtsp.problem import Options
from tdtsp.search import Search
from tdtsp.solve.late_imports import load_mip
from tdtsp.solve.turns import solve_with_labelling, solve_without_labelling


def require_room(problem: Problem, limits: Limits) -> None:
    """Refuse at once a grid that is too fine for the paper's methods, which expand it."""
    if problem.options.formulation != "interval-z-agg":
        load_mip()
        from tdtsp import paper

        paper.require_room_for_grid(problem, limits)


def run_method(search: Search, options: Options) -> None:
    """Search until `search.finished`, or until a limit raises."""
    if search.finished:
        return
    if options.formulation == "interval-z-agg":
        if options.labelling and options.reject is None:
            solve_with_labelling(search)
        else:
            solve_without_labelling(search)
        return

    from tdtsp import paper

    if options.method == "full":
        paper.solve_full(search)
        return
    assert options.formulation is not None
    if options.method == "ddd":
        paper.solve_ddd(search, options.formulation)
    else:
        find_first_tour(search)
        paper.solve_persistent(search, options.formulation)
