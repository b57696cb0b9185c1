"""Algorithm 1 of the paper: dynamic discretization discovery, with a new program each round."""

from collections.abc import Callable
from dataclasses import dataclass

from tdtsp.paper import heuristics
from tdtsp.paper.cbc_search import sample_program, solve_program
from tdtsp.paper.cuts import CutPool
from tdtsp.paper.formulations.base import Base
from tdtsp.paper.formulations.path import PathBased, Paths
from tdtsp.paper.formulations.z import ARC_BASED
from tdtsp.paper.partial_network import Node, PartialNetwork
from tdtsp.paper.program import BYTES_PER_COLUMN, Program
from tdtsp.search import Search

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
            self.look_for_tours()
            self.bound_and_refine()
            self.rounds += 1

    def look_for_tours(self) -> None:
        """Line 7."""
        for heuristic in self._heuristics:
            if heuristic.due <= self.rounds:
                self._run_heuristic(heuristic)

    def build(self) -> tuple[Program, Base]:
        """The lower-bound formulation on the network as it is now, with every cut so far."""
        program = self._new_program()
        if self.formulation == "path":
            formulation: Base = PathBased(self.paths, program, program.x)
        else:
            kind = Base if self.formulation == "base" else ARC_BASED[self.formulation]
            formulation = kind(self.network, program, program.x)
        formulation.update()
        return program, formulation

    def bound_and_refine(self) -> None:
        """Lines 8 to 19; the pool does lines 10 to 17 as the solutions come in."""
        program, formulation = self.build()
        for solution in solve_program(program, self.pool):
            if not self.search.finished:
                self.search.stats.refinements += formulation.refine(program.values(solution))

    def _run_heuristic(self, heuristic: Heuristic) -> None:
        cost = self.search.cost
        roads = int(self.network.full.roads.sum())
        room = min(HEURISTIC_ARCS, self.search.limits.memory // BYTES_PER_COLUMN - roads)
        if roads <= room and (
            arcs := heuristics.rounded_up(self.network, heuristic.timed_nodes(self.network), room)
        ):
            program = self._new_program()
            Base(self.network, program, program.x).update(arcs)
            sample_program(program, self.pool, HEURISTIC_TREE_NODES)
        heuristic.pause = 1 if self.search.cost < cost else 2 * heuristic.pause
        heuristic.due = self.rounds + heuristic.pause

    def _new_program(self) -> Program:
        program = Program(self.network.full.roads, self.search.limits)
        program.add_cuts(self.pool.cuts)
        return program
