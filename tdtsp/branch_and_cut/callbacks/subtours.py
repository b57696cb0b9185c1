"""Subtour rows, lifted with the precedences that the time windows imply."""

import numpy as np

from tdtsp.branch_and_cut.lp import Solution
from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.branch_and_cut.table import Indices
from tdtsp.kernel.separation import Crossing, subtour_cuts

VIOLATION = 0.02
ROWS_PER_PASS = 20


class Subtours(Callback):
    """Adds the most violated crossings, and remembers those of the root for their duals."""

    def __init__(self) -> None:
        self._root_rows: dict[int, Crossing] = {}

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        arcs = np.nonzero(model.network.arcs)
        for crossing in subtour_cuts(model.network, model.flow, VIOLATION)[:ROWS_PER_PASS]:
            row = _add(model, crossing, *arcs)
            if depth == 0:
                self._root_rows[row] = crossing

    def binding(self, root: Solution) -> list[tuple[Crossing, float]]:
        """The crossings that have a dual value in a solution of the root, with that value."""
        return [
            (crossing, abs(float(root.duals[row])))
            for row, crossing in self._root_rows.items()
            if row < len(root.duals) and root.duals[row]
        ]


def _add(model: Model, crossing: Crossing, origins: Indices, destinations: Indices) -> int:
    """Add the row over these arcs, in the sparsest of three forms that the degree rows equate."""
    tails, heads, _ = crossing
    x, leaves, enters = model.x[origins, destinations], tails[origins], heads[destinations]
    across, not_out, not_in = x[leaves & enters], x[leaves & ~enters], x[~leaves & enters]
    if len(across) <= min(len(not_out), len(not_in)):
        model.search.stats.cuts += 1
        return model.lp.add_row(across, 1.0, ">", 1.0, removable=True)
    if len(not_out) <= len(not_in):
        return model.add_cut(not_out, tails.sum() - 1)
    return model.add_cut(not_in, heads.sum() - 1)
