"""The default method: labelling, heuristics and the tree take ever longer turns at one search.

Turns are measured in counted work, never by the clock, so a solve that finishes can be repeated.
"""

from typing import TYPE_CHECKING

from tdtsp.heuristics.first_tours import Heuristics, find_first_tour, polish
from tdtsp.kernel import OutOfMemory
from tdtsp.labelling.solver import Labelling, label_plainly
from tdtsp.search import Search
from tdtsp.solve.late_imports import load_mip

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import BranchAndCut

_FIRST_TURN = 0.05
_GROWTH = 1.7
# Loading CBC alone takes longer than most proofs by labelling.
_FIRST_TURN_OF_TREE, _FIRST_TURN_IF_TIMELESS = 3.0, 0.1


class _Share:
    """A part of each turn's work, which grows while it pays and shrinks while it does not."""

    def __init__(self, first: float, least: float, most: float) -> None:
        self.size, self._least, self._most = first, least, most

    def learn(self, paid: bool) -> None:
        self.size = min(max(self.size * (2 if paid else 1 / 2), self._least), self._most)


def solve_with_labelling(search: Search) -> None:
    """The labelling leads, and gives way to the tree if it runs out of memory."""
    labelling, tree = None, None
    try:
        label_plainly(search)
        if not search.finished:
            find_first_tour(search)
            search.shrink(search.network.tightened(search.limits, cutoff=search.cutoff))
        if search.finished:
            return
        labelling, heuristics = Labelling(search), Heuristics(search)
        of_polish, of_tree = _Share(1 / 8, 1 / 16, 1 / 2), _Share(1 / 16, 1 / 32, 4)
        first_turn_of_tree = _FIRST_TURN_OF_TREE
        if _is_timeless(search):
            of_tree, first_turn_of_tree = _Share(16, 4, 16), _FIRST_TURN_IF_TIMELESS
        work = _FIRST_TURN * max(search.network.nodes / 100, 1)
        while not search.finished:
            if search.order is None or not labelling.can_start(work):
                heuristics.run(work)
            cost = search.cost
            polish(search, of_polish.size * work)
            of_polish.learn(search.cost < cost)
            if labelling.can_start(work):
                labelling.run(work, tree.crossings() if tree else ())
            if work >= first_turn_of_tree and not search.finished:
                bound, running, tree = search.bound, tree or _new_tree(search, labelling), None
                running.run(of_tree.size * work)
                tree = running  # one that was cut short cannot go on
                of_tree.learn(search.bound > bound)
            work *= _GROWTH
    except OutOfMemory:
        pass
    if not search.finished:
        _finish(search, tree or _new_tree(search, labelling))


def solve_without_labelling(search: Search) -> None:
    """Heuristics supply tours; every bound and proof is the tree's."""
    find_first_tour(search)
    if not search.finished:
        _finish(search, _new_tree(search, None))


def _is_timeless(search: Search) -> bool:
    """Whether time hardly bears on cost or order. A linear program is at its best then."""
    if search.order is None:
        return False
    tables = search.network.tables
    least = search.whole_network.tables.least_cost[search.order[:-1], search.order[1:]]
    return bool(least.sum() >= 0.99 * search.cost and tables.precedes[1:-1, 1:-1].mean() < 0.02)


def _finish(search: Search, tree: "BranchAndCut") -> None:
    heuristics, work = Heuristics(search), 4 * _FIRST_TURN
    while not search.finished:
        heuristics.run(work * (1 if search.order is None else 1 / 10))
        tree.run(work)
        work *= _GROWTH


def _new_tree(search: Search, labelling: Labelling | None) -> "BranchAndCut":
    load_mip()
    from tdtsp.branch_and_cut import BranchAndCut

    return BranchAndCut(search, close_node=None if labelling is None else labelling.close)
