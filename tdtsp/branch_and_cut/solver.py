"""The branch-and-cut put together: the model, the four families of callbacks, and the tree."""

import math
from collections.abc import Callable

from tdtsp.branch_and_cut.callbacks.paths import InfeasiblePaths
from tdtsp.branch_and_cut.callbacks.refinement import IntervalZAgg
from tdtsp.branch_and_cut.callbacks.subtours import Subtours
from tdtsp.branch_and_cut.callbacks.tours import WholeTours
from tdtsp.branch_and_cut.model import Formulation, Model
from tdtsp.branch_and_cut.tree import Tree
from tdtsp.kernel.network import Network
from tdtsp.kernel.separation import Crossing
from tdtsp.search import Search


class BranchAndCut:
    """A search over one persistent model, which can be paused for other methods to take a turn.

    Parameters
    ----------
    search
        Where tours, bounds and fixings go, and where those found by others are taken from.
    formulation
        Builds the columns and rows for time on the new model, and returns their callback.
    close_node
        Is given a node's tightened network before branching, and returns True if it has offered
        the search the best tour in there that is below the cutoff, or has proved there is none.
    """

    def __init__(
        self,
        search: Search,
        formulation: Callable[[Model], Formulation] = IntervalZAgg,
        close_node: Callable[[Network], bool] | None = None,
    ) -> None:
        self._search = search
        model = Model(search)
        refinement = formulation(model)
        self._subtours = Subtours()
        callbacks = [refinement, self._subtours, InfeasiblePaths(), WholeTours()]
        self._tree = Tree(model, refinement, callbacks, close_node)
        self._in_step = False

    def run(self, work: float = math.inf) -> None:
        """Go on until the search is finished, or for about `work` seconds' worth of effort.

        Effort is counted, not timed, so a run can be repeated exactly. Once this has raised, the
        model may be half changed: the search's tour and bound still hold, but no run may follow.
        """
        if self._in_step:
            raise RuntimeError("The branch-and-cut was cut short within a step, and cannot go on.")
        end = self._tree.work + work
        while not self._search.finished and self._tree.work < end:
            self._in_step = True
            self._tree.step()
            self._in_step = False

    def crossings(self) -> list[tuple[Crossing, float]]:
        """The subtour rows that bind in the root's latest solution, each with its dual value."""
        root = self._tree.root_solution
        return [] if root is None else self._subtours.binding(root)
