"""A closed tour on a constant matrix of whole numbers, as CP-SAT's circuit constraint."""

from collections.abc import Callable
from itertools import permutations

from ortools.sat.python import cp_model

import tdtsp
from benchmarks.worker import Record

_STATUSES = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "feasible"}


def solve(
    instance: tdtsp.Instance, objective: str, seconds_left: Callable[[], float], threads: int
) -> Record:
    if objective != "travel_time":
        raise NotImplementedError(f"the model does not price {objective}")
    (lengths,) = instance.travel_time.matrices.astype(int).tolist()
    model = cp_model.CpModel()
    arcs = [(i, j, model.new_bool_var("")) for i, j in permutations(range(len(lengths)), 2)]
    model.add_circuit(arcs)
    taken, costs = [arc[2] for arc in arcs], [lengths[i][j] for i, j, _ in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum(taken, costs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = seconds_left()
    # Only at this level does its LP get the subtour cuts.
    solver.parameters.linearization_level = 2
    if threads > 1:
        solver.parameters.subsolvers.append("max_lp")
    status = _STATUSES.get(solver.solve(model), "unknown")
    cost = None if status == "unknown" else round(solver.objective_value)
    return {"status": status, "cost": cost, "search_seconds": solver.wall_time}
