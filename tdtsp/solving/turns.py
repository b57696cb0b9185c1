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
_SHARE_OF_HEURISTICS = 0.1
_LEAST_SHARE_OF_TREE, _MOST_SHARE_OF_TREE = 1 / 16, 4.0


def solve_with_labelling(search: Search) -> None:
    """The labelling leads. The tree gets more of the work for as long as it raises the bound."""
    labelling, tree, share = None, None, 1 / 4
    try:
        label_plainly(search)
        if not search.finished:
            find_first_tour(search)
            search.shrink(search.network.tightened(search.limits, cutoff=search.cutoff))
        if search.finished:
            return
        labelling, heuristics, work = Labelling(search), Heuristics(search), _FIRST_TURN
        while not search.finished:
            labelling.run(work, tree.crossings() if tree else ())
            if search.order is None:
                heuristics.run(work)
            polish(search, _SHARE_OF_HEURISTICS * work)
            if work >= _FIRST_TURN_OF_TREE and not search.finished:
                bound, paused, tree = search.bound, tree or _new_tree(search, labelling), None
                paused.run(share * work)
                tree, share = paused, share * (4 if search.bound > bound else 1 / 2)
                share = min(max(share, _LEAST_SHARE_OF_TREE), _MOST_SHARE_OF_TREE)
            work *= _GROWTH
    except OutOfMemory:
        pass  # the tree needs far less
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
        heuristics.run(work * (1 if search.order is None else _SHARE_OF_HEURISTICS))
        tree.run(work)
        work *= _GROWTH


def _new_tree(search: Search, labelling: Labelling | None) -> "BranchAndCut":
    from tdtsp.branch_and_cut import BranchAndCut

    return BranchAndCut(search, close_node=None if labelling is None else labelling.close)
