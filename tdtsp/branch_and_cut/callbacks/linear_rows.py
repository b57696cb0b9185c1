"""The problem's own linear rows: on arcs, on visits, and on the arcs that enter a set."""

from collections.abc import Iterator

import numpy as np

from tdtsp.branch_and_cut.model import BROKEN, Callback, Model, ScaledRow
from tdtsp.kernel.calls import Floats
from tdtsp.search import Duals


class LinearRows(Callback):
    name = "rules"

    def __init__(self) -> None:
        self._added: list[tuple[int, float, ScaledRow]] = []  # each with its index and its sign

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        for index, sign, weights, most in _broken_rows(model):
            if (row := model.limit_sum(sign * weights, sign * most)) is not None:
                self._added.append((index, sign, row))

    def with_own_duals(self, model: Model, duals: Duals) -> Duals:
        """The walks price a row on visits where the model has it on the loops."""
        rows = model.network.rules.rows
        values, visits = np.zeros(len(rows)), duals.visits.copy()
        for index, sign, row in self._added:
            if row.number < len(model.solution.duals):
                values[index] -= sign * model.solution.duals[row.number] / row.unit
        for own, value in zip(rows.on_visits, values[len(rows.on_arcs) :], strict=False):
            visits[own.nodes] += value * np.array(own.weights)
        return duals._replace(visits=visits, rows=values)


def _broken_rows(model: Model) -> Iterator[tuple[int, float, Floats, float]]:
    rows, flow = model.network.rules.rows, model.flow
    for index, (weights, most) in enumerate(rows.on_arcs):
        yield index, 1.0, weights, most
    visited = 1 - flow.diagonal()
    for index, row in enumerate(rows.on_visits, len(rows.on_arcs)):
        excess = visited[row.nodes] @ row.weights - row.most
        if excess > BROKEN or (row.is_equation and excess < -BROKEN):
            weights = np.zeros_like(flow)
            weights[row.nodes, row.nodes] = np.negative(row.weights)
            yield index, float(np.sign(excess)), weights, row.most - sum(row.weights)
    for index, members in enumerate(rows.entered_once, len(rows.on_arcs) + len(rows.on_visits)):
        if flow[:, members].sum() - flow[np.ix_(members, members)].sum() > 1 + BROKEN:
            weights = np.zeros_like(flow)
            weights[:, members] = 1.0
            weights[np.ix_(members, members)] = 0.0
            yield index, 1.0, weights, 1.0
