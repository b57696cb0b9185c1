"""The default method: labelling, heuristics and the tree take ever longer turns at one search.

Turns are measured in counted work, never by the clock, so a solve that finishes can be repeated.
"""

from typing import TYPE_CHECKING

from tdtsp.kernel import OutOfMemory
from tdtsp.search.first_tours import Heuristics, find_first_tour, polish
from tdtsp.search.labelling import Labelling, label_plainly
from tdtsp.search.state import Search

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import BranchAndCut

_FIRST_TURN = 0.05
_GROWTH = 1.7
_FIRST_TURN_OF_TREE = 1.0  # loading CBC alone takes longer than most proofs by labelling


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
        of_polish, of_tree = _Share(1 / 8, 1 / 16, 1 / 2), _Share(1 / 4, 1 / 16, 4)
        work = _FIRST_TURN * max(search.network.nodes / 100, 1)
        while not search.finished:
            if search.order is None:
                heuristics.run(work)
            cost = search.cost
            polish(search, of_polish.size * work)
            of_polish.learn(search.cost < cost)
            labelling.run(work, tree.crossings() if tree else ())
            if work >= _FIRST_TURN_OF_TREE and not search.finished:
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


def _finish(search: Search, tree: "BranchAndCut") -> None:
    heuristics, work = Heuristics(search), 4 * _FIRST_TURN
    while not search.finished:
        heuristics.run(work * (1 if search.order is None else 1 / 10))
        tree.run(work)
        work *= _GROWTH


def _new_tree(search: Search, labelling: Labelling | None) -> "BranchAndCut":
    from tdtsp.branch_and_cut import BranchAndCut

    return BranchAndCut(search, close_node=None if labelling is None else labelling.close)
