"""The branch-and-cut put together: the model, the families of callbacks, and the tree."""

import math
from collections.abc import Callable

from tdtsp.branch_and_cut.callbacks.blossoms import Blossoms
from tdtsp.branch_and_cut.callbacks.dependencies import Dependencies
from tdtsp.branch_and_cut.callbacks.hours import Hours
from tdtsp.branch_and_cut.callbacks.loads import Loads
from tdtsp.branch_and_cut.callbacks.paths import InfeasiblePaths
from tdtsp.branch_and_cut.callbacks.refinement import IntervalZAgg
from tdtsp.branch_and_cut.callbacks.subtours import Subtours
from tdtsp.branch_and_cut.callbacks.tours import WholeTours
from tdtsp.branch_and_cut.model import Callback, Formulation, Model
from tdtsp.branch_and_cut.tree import Tree
from tdtsp.kernel.network import Network, NetworkRules
from tdtsp.search import Search

_MOST_OPENING_SOLVES = 30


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

    least_work = 0.05

    def __init__(
        self,
        search: Search,
        formulation: Callable[[Model], Formulation] = IntervalZAgg,
        close_node: Callable[[Network], bool] | None = None,
    ) -> None:
        self._search = search
        model = Model(search)
        self._subtours = Subtours()
        self._timeless_families = [self._subtours, *_families_of(search.network.rules)]
        callbacks = [*self._timeless_families, Blossoms(), WholeTours()]
        if formulation is IntervalZAgg and search.whole_network.is_timeless:
            refinement = Formulation()
        else:
            refinement = formulation(model)
            callbacks = [refinement, *callbacks, InfeasiblePaths()]
        self._tree = Tree(model, refinement, callbacks, close_node, self._open)
        self._in_step = False

    @property
    def bound(self) -> float:
        return max(self._tree.bound, 0.0)

    def take_turn(self, work: float) -> float:
        before = self._tree.work
        self.run(work)
        return self._tree.work - before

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
            self._tree.step(work)
            self._in_step = False

    def _open(self, model: Model, solves: int) -> bool:
        """Add rows that need no timed nodes until none is broken; then pass on the duals."""
        size = model.lp.size
        if solves <= _MOST_OPENING_SOLVES:
            for family in self._timeless_families:
                family.generate_constrs(model)
        if model.lp.size == size:
            self._search.duals = self._subtours.duals(model)
        return model.lp.size > size


def _families_of(rules: NetworkRules) -> list[Callback]:
    """Breaks have none of their own: they make paths infeasible, and change a whole tour's cost."""
    needed = {
        Hours: rules.has_optional or rules.limits_day,
        Loads: len(rules.capacity),
        Dependencies: rules.dependencies,
    }
    return [family() for family, is_needed in needed.items() if is_needed]
