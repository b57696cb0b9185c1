"""One persistent linear program, re-solved from its last basis, whose bounds are proved.

CBC only proposes dual values. The bound is computed from them here, by weak duality over the
columns' ranges (Neumaier and Shcherbina, 2004), so no tolerance or failure inside CBC can raise it
above the truth. A claim of infeasibility is proved in the same way.
"""

import math
import weakref
from typing import Any, Literal, NamedTuple

import mip
import numpy as np
from numpy.typing import ArrayLike

from tdtsp.branch_and_cut.cbc import quiet_model
from tdtsp.branch_and_cut.table import Indices, Table
from tdtsp.kernel.calls import Floats, Limits, OutOfMemory

Sense = Literal["<", "=", ">"]

SLICE_SECONDS = 0.4  # CBC hands back this often, so that Ctrl-C is heard
TYPICAL_COST = 100.0  # as CBC sees it, whatever the unit: its tolerances are absolute
LARGEST_COST = 1e12  # as CBC sees it
ROUNDING = 1e-14  # of the sum of the terms' sizes
IDLE_SOLVES = 10  # a removable row goes after so many solves without a dual value
BYTES_PER_LINE, BYTES_PER_ENTRY = 800, 100  # here, in python-mip and in CBC together
WORK_PER_SOLVE, WORK_PER_ENTRY = 1e-3, 1e-6

# The column that satisfies every row on its own. It is opened only to prove infeasibility.
_ESCAPE = 0


class Solution(NamedTuple):
    """The outcome of a solve. Arrays are indexed by column or row, and costs are the caller's.

    Every feasible point v costs at least `bound` + max(`reduced_costs`, 0) . v. Nothing is promised
    of `values`: they are optimal unless CBC failed or there is no feasible point.
    """

    bound: float  # inf if there is no feasible point
    values: Floats
    reduced_costs: Floats
    duals: Floats


class LinearProgram:
    """Minimise over columns that range from 0 to a finite limit.

    Columns and rows are known by numbers that never change. Entries in a column that was dropped,
    or in a row that was removed, are ignored. Adding all new columns before all new rows is
    fastest.

    Attributes
    ----------
    work
        A count of the effort so far that does not depend on the clock; 1 is about a second.
    """

    def __init__(self, limits: Limits, typical_cost: float = 1.0) -> None:
        self.work = 0.0
        self._limits = limits
        self._unit = 2.0 ** round(math.log2(typical_cost / TYPICAL_COST))
        self._model = quiet_model()
        # Break python-mip's reference cycle, so that CBC's memory is freed with this object.
        weakref.finalize(self, setattr, self._model, "solver", None)
        self._columns = Table(
            cost=float, upper=float, loaded_upper=float, dropped=bool, loaded=bool, variable=object
        )
        self._rows = Table(
            sense="U1", limit=float, removable=bool, idle=int, loaded=bool, constraint=object
        )
        self._entries = Table(row=np.intp, column=np.intp, value=float)
        self._floor: int | None = None
        self.add_column(0.0, upper=0.0)

    @property
    def size(self) -> int:
        """The number of columns and rows ever added; it tells whether a callback added any."""
        return len(self._columns) + len(self._rows)

    @property
    def bytes(self) -> int:
        lines = len(self._model.vars) + len(self._model.constrs)
        return BYTES_PER_LINE * lines + BYTES_PER_ENTRY * (len(self._entries) + self.size)

    def add_column(
        self, cost: float, rows: ArrayLike = (), values: ArrayLike = 1.0, upper: float = 1.0
    ) -> int:
        """Add a column with entries in distinct rows, and return its number."""
        rows = np.asarray(rows, np.intp)
        return int(self.add_columns([cost], np.zeros_like(rows), rows, values, upper)[0])

    def add_columns(
        self,
        costs: ArrayLike,
        owners: ArrayLike = (),
        rows: ArrayLike = (),
        values: ArrayLike = 1.0,
        upper: float = 1.0,
    ) -> Indices:
        """Add many columns at once. Each entry belongs to the cost at the position in `owners`."""
        costs = np.asarray(costs, float) / self._unit
        owners, rows = np.asarray(owners, np.intp), np.asarray(rows, np.intp)
        values = np.full(rows.shape, values, float)
        if self._floor is not None:
            owners = np.append(owners, np.arange(len(costs)))
            rows = np.append(rows, np.full(len(costs), self._floor))
            values = np.append(values, costs / TYPICAL_COST)
        kept = np.flatnonzero(self._rows["loaded"][rows] & (values != 0))
        kept = kept[np.argsort(owners[kept], kind="stable")]
        owners, rows, values = owners[kept], rows[kept], values[kept]
        constraints, entries = self._rows["constraint"][rows].tolist(), _clipped(values)
        starts = np.searchsorted(owners, np.arange(len(costs) + 1)).tolist()
        variables = np.empty(len(costs), object)
        self._check_limits(BYTES_PER_LINE * len(costs))
        for k, cost in enumerate(_clipped(costs)):
            own = slice(starts[k], starts[k + 1])
            column = mip.Column(constraints[own], entries[own]) if entries[own] else None
            variables[k] = self._model.add_var(ub=upper, obj=cost, column=column)
        columns = self._columns.append(
            len(costs), cost=costs, upper=upper, loaded_upper=upper, loaded=True, variable=variables
        )
        self._entries.append(len(rows), row=rows, column=columns[owners], value=values)
        return columns

    def add_row(
        self,
        columns: ArrayLike,
        values: ArrayLike,
        sense: Sense,
        limit: float,
        *,
        removable: bool = False,
    ) -> int:
        """Add a row over distinct columns, and return its number. See `tidy` for `removable`."""
        self._check_limits()
        columns = np.asarray(columns, np.intp)
        values = np.full(columns.shape, values, float)
        kept = ~self._columns["dropped"][columns] & (values != 0)
        columns, values = columns[kept], values[kept]
        if limit:
            columns, values = np.append(columns, _ESCAPE), np.append(values, limit)
        variables = self._columns["variable"][columns].tolist()
        terms = dict(zip(variables, _clipped(values), strict=True))
        constraint = self._model.add_constr(mip.LinExpr(const=-limit, sense=sense, expr=terms))
        (row,) = self._rows.append(1, sense=sense, limit=limit, removable=removable, loaded=True)
        self._rows["constraint"][row] = constraint
        self._entries.append(len(columns), row=row, column=columns, value=values)
        return int(row)

    def add_floor(self, columns: Indices, costs: Floats, most: float) -> None:
        """Make the objective the greater of itself and `costs` . columns, by `most` at the most."""
        excess = self._columns["cost"].copy()
        excess[columns] -= costs / self._unit
        row = self.add_row(np.arange(len(excess)), excess / TYPICAL_COST, ">", 0.0)
        self._floor = row
        step = TYPICAL_COST * self._unit
        self.add_column(step, upper=most / step)

    def drop(self, columns: ArrayLike) -> None:
        """Fix columns to 0 for good."""
        self._columns["dropped"][np.asarray(columns, np.intp)] = True

    def holds(self, rows: Indices) -> Any:
        """Whether each row is still in the program."""
        return self._rows["loaded"][rows]

    def solve(self, closed: ArrayLike = ()) -> Solution:
        """Solve with the `closed` columns at 0, for this solve only."""
        upper = np.where(self._columns["dropped"], 0.0, self._columns["upper"])
        upper[np.asarray(closed, np.intp)] = 0.0
        self._load_bounds(upper)
        solved = self._optimize()
        dearest = np.maximum(self._columns["cost"], 0.0) @ upper
        if not solved:
            # With the escape there is a feasible point. If there is no other, the duals prove a
            # bound above anything that the other columns can cost.
            escape = self._columns["variable"][_ESCAPE]
            escape.obj, escape.ub = min(2 * dearest + TYPICAL_COST, LARGEST_COST), 1.0
            self._columns["loaded_upper"][_ESCAPE] = 1.0
            solved = self._optimize()
        values, duals = np.zeros(len(self._columns)), np.zeros(len(self._rows))
        if solved:
            solver, model = self._model.solver, self._model
            values[self._columns["loaded"]] = list(map(solver.var_get_x, model.vars[:]))
            duals[self._rows["loaded"]] = list(map(solver.constr_get_pi, model.constrs[:]))
        bound, reduced_costs = self._prove(duals, upper)
        self._rows["idle"][:] = np.where(duals == 0, self._rows["idle"] + 1, 0)
        bound = math.inf if bound > dearest + 1 else bound * self._unit
        return Solution(bound, values, reduced_costs * self._unit, duals * self._unit)

    def tidy(self) -> None:
        """Take out dropped columns and removable rows that have long been idle, if enough are."""
        columns, rows, entries = self._columns, self._rows, self._entries
        dead = columns["loaded"] & columns["dropped"]
        idle = rows["loaded"] & rows["removable"] & (rows["idle"] >= IDLE_SOLVES)
        if 10 * (dead.sum() + idle.sum()) < len(self._model.vars) + len(self._model.constrs):
            return
        for table, field, gone in (rows, "constraint", idle), (columns, "variable", dead):
            self._model.remove(table[field][gone].tolist())
            table[field][gone] = None
            table["loaded"][gone] = False
        entries.keep(rows["loaded"][entries["row"]] & columns["loaded"][entries["column"]])

    def _load_bounds(self, upper: Floats) -> None:
        columns = self._columns
        changed = np.flatnonzero(columns["loaded"] & (columns["loaded_upper"] != upper))
        for variable, limit in zip(columns["variable"][changed], upper[changed], strict=True):
            variable.ub = limit
        columns["loaded_upper"][changed] = upper[changed]

    def _optimize(self) -> bool:
        """Run the simplex method to its end, in slices; True if it claims an optimum."""
        self.work += WORK_PER_SOLVE + WORK_PER_ENTRY * len(self._entries)
        while True:
            self._check_limits()
            seconds = min(SLICE_SECONDS, max(self._limits.seconds_left, 1e-3))
            status = self._model.optimize(relax=True, max_seconds=seconds)
            if status != mip.OptimizationStatus.TRUNCATED:
                return bool(status == mip.OptimizationStatus.OPTIMAL)

    def _prove(self, duals: Floats, upper: Floats) -> tuple[float, Floats]:
        """Make the duals' signs right, in place; return their bound and the reduced costs."""
        sense, entries, cost = self._rows["sense"], self._entries, self._columns["cost"]
        wrong = ((sense == "<") & (duals > 0)) | ((sense == ">") & (duals < 0))
        duals[wrong | ~np.isfinite(duals)] = 0.0
        priced = duals[entries["row"]] * entries["value"]
        reduced = cost - np.bincount(entries["column"], priced, len(cost))
        reduced -= ROUNDING * (abs(cost) + np.bincount(entries["column"], abs(priced), len(cost)))
        terms = np.append(duals * self._rows["limit"], np.minimum(reduced, 0.0) * upper)
        return float(terms.sum() - ROUNDING * abs(terms).sum()), reduced

    def _check_limits(self, more_bytes: int = 0) -> None:
        self._limits.check()
        if self.bytes + more_bytes > self._limits.memory:
            raise OutOfMemory


def _clipped(values: Floats) -> Any:
    return np.minimum(np.maximum(values, -LARGEST_COST), LARGEST_COST).tolist()
