"""Runs the method that the options ask for. Those that need python-mip are imported late."""

import math
from contextvars import ContextVar
from dataclasses import replace

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import OutOfMemory
from tdtsp.search import Search
from tdtsp.solve.before_network import await_network, compile_network
from tdtsp.solve.extras import Extras
from tdtsp.solve.rounds import search_tree
from tdtsp.tree import Methods
from tdtsp.tree.late_model import load_mip
from tdtsp.tree.model_turns import ModelTurns
from tdtsp.tree.sharing import search_tours_alone

# A private switch, with which tests and benchmarks turn methods off.
METHODS: ContextVar[Methods] = ContextVar("methods", default=Methods())  # noqa: B039, it is frozen


def run_method(search: Search, extras: Extras | None = None) -> None:
    """Search until `search.finished`, the `extras` want a restart, or a limit raises."""
    extras = extras or Extras()
    if search.problem.options.follows_paper:
        _follow_paper(search, extras)
        return
    methods, heuristics = METHODS.get(), Heuristics(search)
    if not search.problem.options.labelling:
        methods = replace(methods, walks=False, plain_labelling=False)
    methods = extras.adapted(methods, search)
    model = ModelTurns(search, methods)
    try:
        await_network(search, heuristics if methods.tours else None, model, extras.has_head_start)
    except OutOfMemory:
        search_tours_alone(search, heuristics)
        if not search.finished:
            raise
        return
    if extras.model_file is not None:
        if not search.has_network and search.bound < math.inf:
            compile_network(search)
        if methods.tours:  # so that the model's root cannot take all the time there is for a tour
            heuristics.take_turn(heuristics.least_work)
    search_tree(search, methods, heuristics, model, extras)


def _follow_paper(search: Search, extras: Extras) -> None:
    options = search.problem.options
    search.limits.unless_cancelled(load_mip)
    from tdtsp import paper

    paper.require_room_for_grid(search.problem, search.limits)
    search.compile()
    if not search.has_network or (search.finished and extras.model_file is None):
        return
    if options.formulation is None:
        paper.solve_full(search)
    elif options.method == "ddd":
        paper.solve_ddd(search, options.formulation)
    else:
        heuristics = Heuristics(search)
        heuristics.take_turn(heuristics.least_work)
        if not search.finished or extras.model_file is not None:
            methods = extras.adapted(paper.persistent_methods(search, options.formulation), search)
            search_tree(search, methods, heuristics, ModelTurns(search, methods), extras)
