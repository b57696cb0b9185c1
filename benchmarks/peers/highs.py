"""The full time-expanded program, on HiGHS.

A unit of flow runs from the depot to the sink through timed nodes, and enters each stop once. Trips
are binary and waiting is continuous. Every trip must take time, since nothing else bars subtours.
"""

from collections.abc import Callable

import highspy
import numpy as np

import tdtsp
from benchmarks.peers.grid import NEVER, Grid
from benchmarks.worker import Record

_STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
}


def solve(instance: tdtsp.Instance, objective: str, seconds_left: Callable[[], float]) -> Record:
    if objective != "travel_time":
        raise NotImplementedError(f"the program does not price {objective}")
    highs = highspy.Highs()
    # Costs are whole, so a gap below 1 is a proof.
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.99}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    _add_program(highs, Grid(instance))
    highs.setOptionValue("time_limit", seconds_left())
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    status = _STATUSES.get(highs.getModelStatus(), "feasible" if found else "unknown")
    cost = round(highs.getInfo().objective_function_value) if found else None
    return {"status": status, "cost": cost, "search_seconds": highs.getRunTime()}


def _add_program(highs: highspy.Highs, grid: Grid) -> None:
    """Rows: one visit for each node but the depot, then flow out minus in at each timed node."""
    counts = [table.travel.shape[1] for table in grid.departures]
    first_row = np.cumsum([grid.sink, *counts])
    sides = (np.arange(first_row[-1]) <= first_row[0]).astype(float)
    highs.addRows(len(sides), sides, sides, 0, [], [], [])

    def add_columns(costs: np.ndarray, rows: list[np.ndarray], values: list[int]) -> np.ndarray:
        count, before = len(costs), highs.getNumCol()
        starts, entries = np.arange(count) * len(rows), np.column_stack(rows).ravel()
        bounds = np.zeros(count), np.ones(count)
        highs.addCols(count, costs, *bounds, len(entries), starts, entries, np.tile(values, count))
        return before + np.arange(count)

    trips = []
    for tail, (travel, ready) in enumerate(grid.departures):
        waits = np.arange(first_row[tail], first_row[tail + 1] - 1)
        add_columns(np.zeros(len(waits)), [waits, waits + 1], [1, -1])
        for head in np.flatnonzero((travel < NEVER).any(axis=1)):
            times = np.flatnonzero(travel[head] < NEVER)
            rows = [np.full(len(times), head - 1), first_row[tail] + times]
            if head != grid.sink:
                rows.append(first_row[head] + ready[head, times] - grid.first[head])
            trips.extend(add_columns(travel[head, times], rows, [1, 1, -1][: len(rows)]))
    highs.changeColsIntegrality(len(trips), trips, [highspy.HighsVarType.kInteger] * len(trips))
