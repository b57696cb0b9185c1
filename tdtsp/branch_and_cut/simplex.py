"""The part of a linear program that CBC holds, and the simplex method on it."""

import weakref
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import mip
import numpy as np

from tdtsp.branch_and_cut.cbc import duals_of, quiet_model, values_of
from tdtsp.branch_and_cut.table import Table
from tdtsp.kernel.calls import Flags, Floats, Indices, Limits

LARGEST_VALUE = 1e12
LINES_BETWEEN_CHECKS = 64

# CBC hands back after so many pivots times entries, so that Ctrl-C is heard. Unlike the seconds,
# which are there for the worst case, that count leaves a run the same on any machine.
SLICE_EFFORT, LEAST_SLICE_PIVOTS, SLICE_SECONDS = 2e7, 200, 0.6
SLICE_GROWTH = 1.1  # slices of one length could go round in circles
WORK_PER_SOLVE, WORK_PER_ENTRY, WORK_PER_SLICE = 3e-3, 2e-7, 0.05
# CBC does not tell its pivots, so they are judged by the lines that come into use or go out of it.
WORK_PER_ROW_AND_CHANGE, IN_USE = 2.5e-7, 1e-9


class Entries(NamedTuple):
    row: Indices
    column: Indices
    value: Floats


class Simplex:
    """One `mip.Model`, whose columns and rows go by the caller's numbers.

    Attributes
    ----------
    columns, rows
        What is loaded, in CBC's order; the field "number" is the caller's.
    work
        The effort so far, counted and not timed; 1 is about a second.
    """

    def __init__(self, limits: Limits) -> None:
        self.model = quiet_model()
        # Break python-mip's reference cycle, so that CBC's memory is freed with this object.
        weakref.finalize(self, setattr, self.model, "solver", None)
        self.columns = Table(number=np.intp, upper=float, handle=object, in_use=bool)
        self.rows = Table(number=np.intp, handle=object, in_use=bool)
        self.work = 0.0
        self._limits = limits

    @property
    def lines(self) -> int:
        return len(self.columns) + len(self.rows)

    def add_columns(self, numbers: Indices, costs: Floats, upper: Floats, entries: Entries) -> None:
        """Load columns, in ascending order, with their entries in rows that are loaded."""
        rows = _handles(self.rows, entries.row)
        lines = self._lines(numbers, entries.column, rows, entries.value)
        handles = [
            self.model.add_var(ub=most, obj=cost, column=mip.Column(*line) if line[0] else None)
            for line, cost, most in zip(lines, _clipped(costs), upper.tolist(), strict=True)
        ]
        self.columns.append(len(numbers), number=numbers, upper=upper, handle=_objects(handles))

    def add_rows(self, numbers: Indices, senses: Any, limits: Floats, entries: Entries) -> None:
        """Load rows, in ascending order, with their entries in columns that are loaded."""
        columns = _handles(self.columns, entries.column)
        lines = self._lines(numbers, entries.row, columns, entries.value)
        handles = [
            self.model.add_constr(
                mip.LinExpr(const=-limit, sense=sense, expr=dict(zip(*line, strict=True)))
            )
            for line, sense, limit in zip(lines, senses.tolist(), limits.tolist(), strict=True)
        ]
        self.rows.append(len(numbers), number=numbers, handle=_objects(handles))

    def remove(self, columns: Flags, rows: Flags) -> None:
        """Unload the columns and rows that are flagged, by number."""
        for table, flags in (self.rows, rows), (self.columns, columns):
            gone = flags[table["number"]]
            self.model.remove(table["handle"][gone].tolist())
            table.keep(~gone)

    def set_upper(self, upper: Floats) -> None:
        """Set every loaded column's upper bound, from an array by number."""
        wanted = upper[self.columns["number"]]
        changed = wanted != self.columns["upper"]
        handles = self.columns["handle"][changed]
        deque(map(self.model.solver.var_set_ub, handles, wanted[changed].tolist()), maxlen=0)
        self.columns["upper"][:] = wanted

    def set_cost(self, column: int, cost: float) -> None:
        _handles(self.columns, np.array([column]))[0].obj = min(cost, LARGEST_VALUE)

    def optimize(self) -> bool:
        """Go on from the last basis to the end; True if CBC claims an optimum."""
        entries = self.model.num_nz + 1
        self.work += WORK_PER_SOLVE + WORK_PER_ENTRY * entries
        pivots = max(SLICE_EFFORT / entries, LEAST_SLICE_PIVOTS)
        while True:
            self._limits.check()
            self.model.max_iter = int(pivots)
            seconds = min(SLICE_SECONDS, max(self._limits.seconds_left, 1e-3))
            status = self._limits.unless_cancelled(partial(self._slice, seconds))
            if status != mip.OptimizationStatus.TRUNCATED:
                return bool(status == mip.OptimizationStatus.OPTIMAL)
            self.work += WORK_PER_SLICE
            pivots = min(SLICE_GROWTH * pivots, 1e9)

    def _slice(self, seconds: float) -> Any:
        """A method, so that a slice that is left to end alone keeps the model from being freed."""
        return self.model.optimize(relax=True, max_seconds=seconds)

    def read_duals(self, duals: Floats) -> None:
        """Write the optimum's duals into an array by number."""
        self._read(self.rows, duals_of(self.model, len(self.rows)), duals)

    def read_values(self, values: Floats) -> None:
        """Write the optimum's values into an array by number."""
        self._read(self.columns, values_of(self.model, len(self.columns)), values)

    def _read(self, lines: Table, found: Floats, by_number: Floats) -> None:
        by_number[lines["number"]] = found
        in_use = abs(found) > IN_USE
        changes = int((in_use != lines["in_use"]).sum())
        self.work += WORK_PER_ROW_AND_CHANGE * len(self.rows) * changes
        lines["in_use"][:] = in_use

    def _lines(
        self, numbers: Indices, owners: Indices, others: Any, values: Floats
    ) -> Iterator[tuple[list[Any], list[float]]]:
        """For each number, the handles and values of the entries that it owns."""
        ranked = np.argsort(owners, kind="stable")
        handles, sizes = others[ranked].tolist(), _clipped(values[ranked])
        start = 0
        for k, end in enumerate(np.searchsorted(owners[ranked], numbers, "right").tolist()):
            if k % LINES_BETWEEN_CHECKS == 0:
                self._limits.check()
            yield handles[start:end], sizes[start:end]
            start = end


def _handles(table: Table, numbers: Indices) -> Any:
    positions = np.empty(table["number"].max(initial=0) + 1, np.intp)
    positions[table["number"]] = np.arange(len(table))
    return table["handle"][positions[numbers]]


def _objects(handles: list[Any]) -> Any:
    return np.fromiter(handles, object, len(handles))


def _clipped(values: Floats) -> Any:
    return np.minimum(np.maximum(values, -LARGEST_VALUE), LARGEST_VALUE).tolist()
