"""Subtour rows, lifted with the precedences that the time windows imply."""

from typing import Literal

import numpy as np

from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.kernel.calls import NO_ARC, Flags, Indices
from tdtsp.kernel.separation import Crossing, subtour_cuts
from tdtsp.search import Duals

VIOLATION = 0.02
ROWS_PER_PASS, NODES_PER_ROW = 20, 3  # whichever allows more

# The degree rows make three rows the same: some arc goes across; not all the tails' arcs go
# elsewhere; not all the heads' arcs come from elsewhere. A witness's loop counts as across.
Form = Literal["across", "tails", "heads"]


class Subtours(Callback):
    """Adds the most violated crossings, and remembers those of the root for their duals."""

    name = "subtours"

    def __init__(self) -> None:
        self._root_rows: dict[int, tuple[Crossing, Form]] = {}

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        network = model.network
        arcs, most = np.nonzero(network.arcs), max(ROWS_PER_PASS, network.nodes // NODES_PER_ROW)
        for crossing in _unlike(subtour_cuts(network, model.flow, VIOLATION))[:most]:
            model.search.limits.check()  # each row reads every arc
            row, form = _add(model, crossing, *arcs)
            if depth == 0:
                self._root_rows[row] = crossing, form

    def duals(self, model: Model) -> Duals:
        """Of the latest solution, as if each row had the form "across".

        They say most while the model has only degree and subtour rows.
        """
        solution, crossings = model.solution, []
        visits = model.visit_duals()
        for row, (crossing, form) in self._root_rows.items():
            if row < len(solution.duals) and (value := abs(float(solution.duals[row]))):
                if crossing.witness is None:
                    crossings.append((crossing, value))
                if form != "across":
                    visits[crossing.tails if form == "tails" else crossing.heads] -= value
        reduced_costs = np.where(model.x == NO_ARC, np.inf, solution.reduced_costs[model.x])
        return Duals(solution.bound, visits, crossings, reduced_costs, np.zeros(0))


def _unlike(crossings: list[Crossing]) -> list[Crossing]:
    """Without the rows that enter a set where an earlier one leaves it, which mostly agree."""
    distinct: dict[bytes, Crossing] = {}
    for crossing in crossings:
        members: Flags = crossing.tails if crossing.leaving else crossing.heads
        others = (crossing.heads if crossing.leaving else crossing.tails)[1:-1]
        distinct.setdefault(members.tobytes() + others.tobytes(), crossing)
    return list(distinct.values())


def _add(
    model: Model, crossing: Crossing, origins: Indices, destinations: Indices
) -> tuple[int, Form]:
    """Add the row over these arcs, in its sparsest form."""
    tails, heads, leaving, witness = crossing
    x, leaves, enters = model.x[origins, destinations], tails[origins], heads[destinations]
    crosses = leaves & enters
    if witness is not None:
        crosses |= (origins == witness) & (destinations == witness)
    forms: dict[Form, Indices] = {"across": x[crosses]}
    if witness is None or leaving:
        forms["tails"] = x[leaves & ~crosses]
    if witness is None or not leaving:
        forms["heads"] = x[enters & ~crosses]
    form = min(forms, key=lambda form: len(forms[form]))
    if form == "across":
        model.search.stats.cuts += 1
        return model.lp.add_row(forms[form], 1.0, ">", 1.0, removable=True), form
    return model.add_cut(forms[form], (tails if form == "tails" else heads).sum() - 1), form
