"""The whole time-expanded program, equations (1) to (4)."""

import numpy as np

from tdtsp.kernel import Limits
from tdtsp.kernel.calls import Indices
from tdtsp.paper.cbc_search import solve_program
from tdtsp.paper.cuts import CutPool
from tdtsp.paper.full_network import SOURCE, FullNetwork
from tdtsp.paper.program import Program
from tdtsp.paper.size import require_room
from tdtsp.search import Search


def solve_whole_program(search: Search) -> None:
    """Solve the whole program. It needs no FIFO.

    One solve is enough unless the solution has a subtour of zero travel times, breaks a precedence
    or is rejected by the caller. It is then cut off, and the program is solved again.
    """
    require_room(search.network, search.limits, whole=True)
    program = full_program(FullNetwork(search.network, search.limits), search.limits)
    pool = CutPool(search)
    gap = 0.999 * search.gap  # so that rounding cannot leave the search just short of its own
    while not search.finished:
        known = len(pool.cuts)
        solve_program(program, pool, gap, heuristics=True)
        program.add_cuts(pool.cuts[known:])


def full_program(full: FullNetwork, limits: Limits) -> Program:
    """The columns x_a, and the rows that balance them (3) and add them up to x_ij (2)."""
    program = Program(full.roads, limits)
    balance: list[Indices] = []  # by city and time: flow out minus flow in
    for city in range(full.sink):
        supply = np.zeros(full.closes[city] - full.opens[city] + 1)
        supply[0] = city == SOURCE
        balance.append(program.add_equations(supply))

    for city, table in enumerate(full.departures):
        if full.may_wait(city):
            times = np.arange(full.opens[city], full.closes[city], dtype=float)
            x = program.add_columns(full.waiting_cost(city, times, times + 1))
            program.add_entries(balance[city][:-1], x, 1.0)
            program.add_entries(balance[city][1:], x, -1.0)
        for head, ready, cost in zip(full.heads[city], table.ready.T, table.cost.T, strict=True):
            feasible = np.isfinite(cost)
            x = program.add_columns(cost[feasible] + (full.fixed_cost if city == SOURCE else 0.0))
            program.add_entries(balance[city][feasible], x, 1.0)
            if head != full.sink:
                arrivals = ready[feasible].astype(np.intp) - full.opens[head]
                program.add_entries(balance[head][arrivals], x, -1.0)
            copies = program.add_row(x, 1.0, "=", 0.0)
            program.add_entries(copies, [program.x[city, head]], -1.0)
    return program
