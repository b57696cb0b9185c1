"""Algorithm 1 of the paper: dynamic discretization discovery, with a new program each round."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tdtsp.ddd import heuristics
from tdtsp.ddd.cbc_search import solve_program
from tdtsp.ddd.cuts import CutPool
from tdtsp.ddd.formulations.base import Base
from tdtsp.ddd.formulations.path import PathBased, Paths
from tdtsp.ddd.formulations.z import Z, ZAgg, ZFlow
from tdtsp.ddd.partial_network import Node, PartialNetwork
from tdtsp.ddd.program import BYTES_PER_COLUMN, Program
from tdtsp.search.state import Search

ON_ARCS: dict[str, type[Base]] = {"base": Base, "z": Z, "z-agg": ZAgg, "z-flow": ZFlow}

# A heuristic is not worth a larger network or a longer search than this.
HEURISTIC_ARCS = 10_000
HEURISTIC_TREE_NODES = 50


@dataclass
class Heuristic:
    """A primal heuristic, which rests twice as long after each run that finds no better tour."""

    timed_nodes: Callable[[PartialNetwork], set[Node]]
    due: int = 0
    pause: int = 1


class Discovery:
    """The state of Algorithm 1. Its line 1 has been done: the search's network is tightened."""

    def __init__(self, search: Search, formulation: str) -> None:
        self.search = search
        self.formulation = formulation
        self.network = PartialNetwork.of(search)  # line 2
        self.paths = Paths(self.network)  # line 3
        self.pool = CutPool(search)  # line 4: the orders in S are cut off, and the best is kept
        self.rounds = 0
        self._heuristics = [
            Heuristic(heuristics.same_nodes),
            Heuristic(heuristics.with_true_arrivals),
        ]

    def run(self) -> None:
        while not self.search.finished:  # lines 5 and 20 to 23
            for heuristic in self._heuristics:
                if heuristic.due <= self.rounds:
                    self._run_heuristic(heuristic)  # line 7
            self.bound_and_refine()
            self.rounds += 1

    def build(self) -> tuple[Program, Base]:
        """The lower-bound formulation on the network as it is now, with every cut so far."""
        program = self._new_program()
        if self.formulation == "path":
            formulation: Base = PathBased(self.paths, program, program.x)
        else:
            formulation = ON_ARCS[self.formulation](self.network, program, program.x)
        formulation.update()
        return program, formulation

    def bound_and_refine(self) -> None:
        """Lines 8 to 19."""
        program, formulation = self.build()

        def harvest(solution: list[int]) -> None:
            self.pool.harvest(program.flow(solution))
            values = np.bincount(solution, minlength=program.size).astype(float)
            self.search.stats.refinements += formulation.refine(values)

        solve_program(program, self.search, harvest, self.search.raise_bound)

    def _run_heuristic(self, heuristic: Heuristic) -> None:
        cost = self.search.cost
        room = self.search.limits.memory // BYTES_PER_COLUMN - self.network.full.roads.size
        nodes = heuristic.timed_nodes(self.network)
        arcs = heuristics.rounded_up(self.network, nodes, min(HEURISTIC_ARCS, room))
        if arcs is not None:
            program = self._new_program()
            Base(self.network, program, program.x).update(arcs)
            solve_program(
                program,
                self.search,
                lambda solution: self.pool.harvest(program.flow(solution)),
                tree_nodes=HEURISTIC_TREE_NODES,
            )
        heuristic.pause = 1 if self.search.cost < cost else 2 * heuristic.pause
        heuristic.due = self.rounds + heuristic.pause

    def _new_program(self) -> Program:
        program = Program(self.network.full.roads, self.search.limits)
        program.add_cuts(self.pool.cuts)
        return program
