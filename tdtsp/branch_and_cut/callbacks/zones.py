"""A set that is entered once costs at least the cheapest path from its entry to its exit.

Each such pair gets a column, so the bound is that of a model over the sets' paths (Dantzig and
Wolfe, 1960). Subtour rows alone leave a small gap in every set, and branching multiplies those.
"""

import math

import numpy as np

from tdtsp.branch_and_cut.model import ZERO, Callback, Model
from tdtsp.kernel.calls import NO_ARC
from tdtsp.kernel.network import ROUNDING
from tdtsp.kernel.separation import MOST_IN_PATH, cheapest_paths

FEWEST = 3  # nodes; of two, the arcs are the paths


class ZonePaths(Callback):
    """Adds a set's columns and rows the first time that the solution is fractional in it."""

    name = "zones"

    def __init__(self) -> None:
        self._added: set[int] = set()

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        network = model.network
        for index, members in enumerate(network.rules.rows.entered_once):
            if index in self._added or not FEWEST <= len(members) <= MOST_IN_PATH:
                continue
            inside = model.flow[np.ix_(members, members)]
            if (np.minimum(inside, 1 - inside) > ZERO).any() and not network.optional[
                members
            ].any():
                _add_paths(model, members)
                self._added.add(index)


def _add_paths(model: Model, members: list[int]) -> None:
    lp, square, count = model.lp, np.ix_(members, members), len(members)
    roads = model.network.roads[square] & (model.x[square] != NO_ARC)
    costs = np.where(roads, model.least_cost[square], math.inf)
    paths = cheapest_paths(costs, model.search.limits)
    is_path = np.isfinite(paths)
    columns = np.append(model.x[square][roads], lp.add_columns(np.zeros(is_path.sum())))
    (tails, heads), (entries, exits) = np.nonzero(roads), np.nonzero(is_path)
    # A node is reached from inside, or is the entry; and left for inside, or is the exit.
    for owners in np.append(heads, entries), np.append(tails, exits):
        lp.add_rows(count, owners, columns, 1.0, "=", 1.0)
    lp.add_row(columns[len(tails) :], 1.0, "=", 1.0)
    if unit := abs(costs[roads]).sum() / max(len(tails), 1):
        rounding = count * ROUNDING * abs(costs[roads]).max()
        lp.add_row(columns, np.append(costs[roads], rounding - paths[is_path]) / unit, ">", 0.0)
    model.search.stats.cuts += 1
