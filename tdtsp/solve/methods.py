"""Runs the method that the options ask for. Those that need python-mip are imported late."""

from contextvars import ContextVar
from dataclasses import replace

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import OutOfMemory
from tdtsp.search import Search
from tdtsp.solve.before_network import await_network
from tdtsp.tree import Methods, Tree
from tdtsp.tree.late_model import load_mip
from tdtsp.tree.model_turns import ModelTurns
from tdtsp.tree.sharing import search_tours_alone

# A private switch, with which tests and benchmarks turn methods off.
METHODS: ContextVar[Methods] = ContextVar("methods", default=Methods())  # noqa: B039, it is frozen


def run_method(search: Search) -> None:
    """Search until `search.finished`, or until a limit raises."""
    if search.problem.options.follows_paper:
        _follow_paper(search)
        return
    methods, heuristics = METHODS.get(), Heuristics(search)
    if not search.problem.options.labelling:
        methods = replace(methods, walks=False, plain_labelling=False)
    model = ModelTurns(search, methods)
    try:
        await_network(search, heuristics if methods.tours else None, model)
    except OutOfMemory:
        search_tours_alone(search, heuristics)
        if not search.finished:
            raise
    if not search.finished:
        Tree(search, methods, heuristics, model).run()


def _follow_paper(search: Search) -> None:
    options = search.problem.options
    search.limits.unless_cancelled(load_mip)
    from tdtsp import paper

    paper.require_room_for_grid(search.problem, search.limits)
    search.compile()
    if search.finished:
        return
    if options.formulation is None:
        paper.solve_full(search)
    elif options.method == "ddd":
        paper.solve_ddd(search, options.formulation)
    else:
        heuristics = Heuristics(search)
        heuristics.take_turn(heuristics.least_work)
        paper.solve_persistent(search, options.formulation)
