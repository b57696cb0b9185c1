"""One persistent linear program, re-solved from its last basis, whose bounds are proved.

CBC only proposes dual values. The bound is computed from them here, by weak duality over the
columns' ranges (Neumaier and Shcherbina, 2004), so no tolerance or failure inside CBC can raise it
above the truth. A claim of infeasibility is proved in the same way.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tdtsp.branch_and_cut.simplex import Entries, Simplex
from tdtsp.branch_and_cut.table import Table
from tdtsp.kernel.calls import Flags, Floats, Indices, Limits, OutOfMemory
from tdtsp.kernel.network import ROUNDING

Sense = Literal["<", "=", ">"]

TYPICAL_COST = 100.0  # as CBC sees it, whatever the unit: its tolerances are absolute
NEGLIGIBLE = 1e-6  # a reduced cost or a slack, as CBC sees it
IDLE_SOLVES = 8  # a removable row goes after so many solves without a dual value
IDLE_SOLVES_IF_TIGHT = 20
TIDIED_SHARE = 0.1  # of the columns and rows; fewer are not worth taking out
BYTES_PER_LINE, BYTES_PER_ENTRY = 800, 100  # here, in python-mip and in CBC together
WORK_PER_ENTRY = 6e-8  # at each solve, beside what CBC does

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


class Contents(NamedTuple):
    """A copy of the program as it stands. Costs are the caller's."""

    columns: Indices
    costs: Floats
    upper: Floats
    rows: Indices
    senses: Any
    limits: Floats
    entries: Entries


class LinearProgram:
    """Minimise over columns that range from 0 to a finite limit.

    Columns and rows are known by numbers that never change. Entries in a column that was dropped,
    or in a row that was removed, are ignored. What is added reaches CBC at the next solve.
    """

    def __init__(self, limits: Limits, typical_cost: float = 1.0) -> None:
        self._limits = limits
        self._unit = 2.0 ** round(math.log2(typical_cost / TYPICAL_COST))
        self._simplex = Simplex(limits)
        self._columns = Table(
            cost=float, upper=float, dropped=bool, spare=bool, loaded=bool, nonbasic=bool
        )
        self._rows = Table(
            sense="U1", limit=float, removable=bool, removed=bool, loaded=bool, idle=int, slack=bool
        )
        self._entries = Table(row=np.intp, column=np.intp, value=float)
        self._floor: int | None = None
        self._gone = 0  # columns whose entries have been deleted
        self._work = 0.0
        self.add_column(0.0, upper=0.0)

    @property
    def size(self) -> int:
        """The number of columns and rows ever added; it tells whether a callback added any."""
        return len(self._columns) + len(self._rows)

    @property
    def rows_added(self) -> int:
        return len(self._rows)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns that it has now."""
        return int((~self._rows["removed"]).sum()), int((~self._columns["dropped"]).sum()) - 1

    @property
    def bytes(self) -> int:
        return BYTES_PER_LINE * self._simplex.lines + BYTES_PER_ENTRY * (
            len(self._entries) + self.size
        )

    @property
    def work(self) -> float:
        """A count of the effort so far that does not depend on the clock; 1 is about a second."""
        return self._work + self._simplex.work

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
        *,
        spare: ArrayLike = False,
    ) -> Indices:
        """Add many columns at once. Each entry belongs to the cost at the position in `owners`.

        A `spare` column counts in every bound, but CBC gets it only once its reduced cost is
        negative.
        """
        costs = np.asarray(costs, float) / self._unit
        columns = self._columns.append(len(costs), cost=costs, upper=upper, spare=spare)
        self._enter(rows, columns[np.asarray(owners, np.intp)], values)
        if self._floor is not None:
            self._enter(np.full(len(costs), self._floor), columns, costs / TYPICAL_COST)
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
        owners = np.zeros(np.size(columns), np.intp)
        return int(self.add_rows(1, owners, columns, values, sense, limit, removable=removable)[0])

    def add_rows(
        self,
        count: int,
        owners: Indices,
        columns: ArrayLike,
        values: ArrayLike,
        sense: Sense,
        limit: float,
        *,
        removable: bool = False,
    ) -> Indices:
        """Add many rows at once. Each entry belongs to the one at the position in `owners`."""
        rows = self._rows.append(count, sense=sense, limit=limit, removable=removable)
        self._enter(rows[owners], columns, values)
        if limit:
            self._entries.append(count, row=rows, column=_ESCAPE, value=limit)
        return rows

    def add_floor(self, columns: Indices, costs: Floats, most: float) -> None:
        """Make the objective the greater of itself and `costs` . columns, by `most` at the most."""
        excess = self._columns["cost"].copy()
        excess[columns] -= costs / self._unit
        self._floor = self.add_row(np.arange(len(excess)), excess / TYPICAL_COST, ">", 0.0)
        step = TYPICAL_COST * self._unit
        self.add_column(step, upper=most / step)

    def drop(self, columns: ArrayLike) -> None:
        """Fix columns to 0 for good."""
        self._columns["dropped"][np.asarray(columns, np.intp)] = True

    def keep_rows(self) -> None:
        """None of the rows so far is removable any more."""
        self._rows["removable"][:] = False

    def contents(self) -> Contents:
        columns, rows = self._columns, self._rows
        live, held = ~columns["dropped"], ~rows["removed"]
        live[_ESCAPE] = False
        of_columns = columns["cost"][live] * self._unit, columns["upper"][live]
        of_rows = np.flatnonzero(held), rows["sense"][held], rows["limit"][held]
        return Contents(np.flatnonzero(live), *of_columns, *of_rows, self._entries_in(held, live))

    def holds(self, rows: Indices) -> Any:
        """Whether each row is still in the program."""
        return ~self._rows["removed"][rows]

    def solve(self, closed: ArrayLike = ()) -> Solution:
        """Solve with the `closed` columns at 0, for this solve only."""
        columns = self._columns
        upper = np.where(columns["dropped"], 0.0, columns["upper"])
        upper[np.asarray(closed, np.intp)] = 0.0
        # Not a dot product: BLAS would wake its threads, which then spin on the other cores.
        dearest = (np.maximum(columns["cost"], 0.0) * upper).sum()
        while True:
            duals = np.zeros(len(self._rows))
            if solved := self._optimize(upper, dearest):
                self._simplex.read_duals(duals)
            bound, reduced_costs = self._prove(duals, upper)
            wanted = np.flatnonzero(columns["spare"] & (reduced_costs * upper < -NEGLIGIBLE))
            if bound > dearest + 1 or not len(wanted):
                break
            ranked = wanted[np.argsort(reduced_costs[wanted], kind="stable")]
            columns["spare"][ranked[: len(self._simplex.rows) + 1]] = False
        values = np.zeros(len(columns))
        if solved:
            self._simplex.read_values(values)
            values[upper == 0] = 0.0
        self._note_use(values, reduced_costs, duals)
        bound = math.inf if bound > dearest + 1 else bound * self._unit
        return Solution(bound, values, reduced_costs * self._unit, duals * self._unit)

    def tidy(self) -> None:
        """Take out dropped columns and removable rows that have long been idle, if enough are.

        To take out a basic column or a tight row spoils the basis, so those get longer.
        """
        columns, rows, entries = self._columns, self._rows, self._entries
        dead = columns["loaded"] & columns["dropped"]
        if 2 * dead.sum() < len(self._simplex.columns):
            dead &= columns["nonbasic"]
        patience = np.where(rows["slack"], IDLE_SOLVES, IDLE_SOLVES_IF_TIGHT)
        idle = rows["loaded"] & rows["removable"] & (rows["idle"] >= patience)
        if removing := dead.sum() + idle.sum() >= TIDIED_SHARE * self._simplex.lines:
            self._simplex.remove(dead, idle)
            columns["loaded"][dead] = rows["loaded"][idle] = False
            rows["removed"][idle] = True
        gone = columns["dropped"] & ~columns["loaded"]
        if removing or gone.sum() - self._gone > TIDIED_SHARE * (len(columns) - self._gone):
            self._gone = int(gone.sum())
            entries.keep(~(rows["removed"][entries["row"]] | gone[entries["column"]]))

    def _enter(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        rows, columns = np.asarray(rows, np.intp), np.asarray(columns, np.intp)
        values = np.full(rows.shape, values, float)
        kept = ~(self._rows["removed"][rows] | self._columns["dropped"][columns] | (values == 0))
        rows, columns, values = rows[kept], columns[kept], values[kept]
        self._check_memory(BYTES_PER_ENTRY * len(rows))
        self._entries.append(len(rows), row=rows, column=columns, value=values)

    def _load(self, upper: Floats) -> None:
        """Bring CBC up to date."""
        columns, rows = self._columns, self._rows
        new_columns = ~(columns["loaded"] | columns["dropped"] | columns["spare"])
        new_rows = ~(rows["loaded"] | rows["removed"])
        self._check_memory(BYTES_PER_LINE * int(new_columns.sum() + new_rows.sum()))
        if len(new := np.flatnonzero(new_columns)):
            entries = self._entries_in(rows["loaded"], new_columns)
            self._simplex.add_columns(new, columns["cost"][new], upper[new], entries)
            columns["loaded"][new] = True
        if len(new := np.flatnonzero(new_rows)):
            entries = self._entries_in(new_rows, columns["loaded"])
            self._simplex.add_rows(new, rows["sense"][new], rows["limit"][new], entries)
            rows["loaded"][new] = True
        self._simplex.set_upper(upper)

    def _entries_in(self, rows: Flags, columns: Flags) -> Entries:
        row, column, value = (self._entries[name] for name in Entries._fields)
        chosen = np.flatnonzero(rows[row] & columns[column])
        return Entries(row[chosen], column[chosen], value[chosen])

    def _optimize(self, upper: Floats, dearest: float) -> bool:
        """Whether CBC has values and duals to propose."""
        self._load(upper)
        self._work += WORK_PER_ENTRY * len(self._entries)
        if self._simplex.optimize():
            return True
        # With the escape there is a feasible point. If there is no other, the duals prove a bound
        # above anything that the other columns can cost.
        self._simplex.set_cost(_ESCAPE, 2 * dearest + TYPICAL_COST)
        self._simplex.set_upper(np.where(np.arange(len(upper)) == _ESCAPE, 1.0, upper))
        return self._simplex.optimize()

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

    def _note_use(self, values: Floats, reduced_costs: Floats, duals: Floats) -> None:
        """Record what `tidy` may take out."""
        columns, rows, entries = self._columns, self._rows, self._entries
        filled = np.bincount(
            entries["row"], values[entries["column"]] * entries["value"], len(rows)
        )
        rows["slack"][:] = abs(filled - rows["limit"]) > NEGLIGIBLE
        rows["idle"][:] = np.where(abs(duals) < NEGLIGIBLE, rows["idle"] + 1, 0)
        columns["nonbasic"][:] = (abs(reduced_costs) > NEGLIGIBLE) & (values == 0)

    def _check_memory(self, more_bytes: int) -> None:
        if self.bytes + more_bytes > self._limits.memory:
            raise OutOfMemory
