"""Runs the method that the options ask for. Those that need python-mip are imported late."""

import math
from collections.abc import Callable

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import Network, OutOfMemory
from tdtsp.labelling import Labelling, Walks, label_plainly
from tdtsp.search import Method, Search
from tdtsp.solve.late_imports import load_mip
from tdtsp.solve.turns import Turns

_WORK_PER_BYTE = 1.2e-8  # to compile and tighten a network
_SLIGHT_WORK = 0.06  # a wait for the first tour that nobody notices
# A network is of no use until a method has built on it, which takes several times as long.
_USE_OF_NETWORK = 3
# Loading CBC takes longer than most proofs by labelling.
_WORK_TO_LOAD_CBC, _WORK_PER_COLUMN = 0.3, 1e-5
# A widening beam gains little until it is nearly wide enough, and then it ends the search.
_LEAST_SHARE_OF_LABELLING = 0.35


def run_method(search: Search) -> None:
    """Search until `search.finished`, or until a limit raises."""
    if search.problem.options.follows_paper:
        _follow_paper(search)
    else:
        _take_turns(search)


def _take_turns(search: Search) -> None:
    """Tours come first, unless the network is small; then every method takes its turns."""
    options, heuristics = search.problem.options, Heuristics(search)
    turns = Turns(search, heuristics)
    _await_network(search, turns)
    labelling = None
    if options.labelling and options.reject is None and not search.finished:
        label_plainly(search)
        if not search.finished:
            turns.add(walks := Walks(search))
            turns.add(
                labelling := Labelling(search, walks), _LEAST_SHARE_OF_LABELLING, partner=walks
            )
    if not search.finished:
        turns.add(_LateModel(search, None if labelling is None else labelling.close))
        turns.run()


def _await_network(search: Search, turns: Turns) -> None:
    """Look for tours for as long as the network will take, and then compile it if there is room."""
    try:
        work = _WORK_PER_BYTE * Network.foreseen_bytes(search.problem, search.limits)
        if work > _SLIGHT_WORK:
            turns.run(until=_USE_OF_NETWORK * (work - _SLIGHT_WORK))
            # No proof could follow in the time that is left, so this changes no solve that ends.
            if search.order is not None and work > 2 * search.limits.seconds_left:
                turns.run(until=math.inf)
        if not search.finished:
            search.compile()
        if not search.finished and search.network.is_timeless:
            search.shrink(search.network.counting_stops().tightened(search.limits))
    except OutOfMemory:
        turns.run()


class _LateModel:
    """The branch-and-cut, which is loaded and built at its first turn."""

    def __init__(self, search: Search, close_node: Callable[[Network], bool] | None) -> None:
        self._search, self._close_node = search, close_node
        self._model: Method | None = None

    @property
    def least_work(self) -> float:
        if self._model is not None:
            return self._model.least_work
        return _WORK_TO_LOAD_CBC + _WORK_PER_COLUMN * int(self._search.network.arcs.sum())

    @property
    def bound(self) -> float | None:
        return 0.0 if self._model is None else self._model.bound

    def take_turn(self, work: float) -> float:
        spent = 0.0
        if self._model is None:
            spent = self.least_work
            load_mip()
            from tdtsp.branch_and_cut import BranchAndCut

            self._model = BranchAndCut(self._search, close_node=self._close_node)
        return spent + self._model.take_turn(work / 2 if spent else work)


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
