"""Runs the method that the options ask for. Those that need python-mip are imported late."""

import math
from contextvars import ContextVar
from dataclasses import replace

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import Network, OutOfMemory
from tdtsp.search import Search
from tdtsp.tree import Methods, Tree
from tdtsp.tree.late_model import load_mip
from tdtsp.tree.sharing import search_tours_alone

# A private switch, with which tests and benchmarks turn methods off.
METHODS: ContextVar[Methods] = ContextVar("methods", default=Methods())  # noqa: B039, it is frozen

_WORK_PER_BYTE = 1.2e-8  # to compile and tighten a network
_SLIGHT_WORK = 0.06  # a wait for the first tour that nobody notices
# A network is of no use until a method has built on it, which takes several times as long.
_USE_OF_NETWORK = 3


def run_method(search: Search) -> None:
    """Search until `search.finished`, or until a limit raises."""
    if search.problem.options.follows_paper:
        _follow_paper(search)
        return
    methods, heuristics = METHODS.get(), Heuristics(search)
    if not search.problem.options.labelling:
        methods = replace(methods, walks=False, plain_labelling=False)
    try:
        _await_network(search, heuristics if methods.tours else None)
    except OutOfMemory:
        search_tours_alone(search, heuristics)
        if not search.finished:
            raise
    if not search.finished:
        Tree(search, methods, heuristics).run()


def _await_network(search: Search, heuristics: Heuristics | None) -> None:
    """Look for tours for as long as the network will take, and then compile it if there is room."""
    foreseen = Network.foreseen_bytes(search.problem, search.limits)
    work = _WORK_PER_BYTE * min(foreseen, search.limits.room)  # compiling ends where the room does
    if work > _SLIGHT_WORK and heuristics is not None:
        search_tours_alone(search, heuristics, _USE_OF_NETWORK * (work - _SLIGHT_WORK))
        # No proof could follow in the time that is left, so this changes no solve that ends.
        if search.order is not None and work > 2 * search.limits.seconds_left:
            search_tours_alone(search, heuristics, math.inf)
    if not search.finished:
        search.compile()
    if not search.finished and search.network.is_timeless:
        search.shrink(search.network.counting_stops().tightened(search.limits))


def _follow_paper(search: Search) -> None:
    options = search.problem.options
    load_mip()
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
