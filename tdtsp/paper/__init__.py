"""The methods of Vu, Hewitt and Vu (arXiv 2311.08111) as printed.

Each takes a search on a grid, reports to it, and returns once it is finished. Equation, line,
property and lemma numbers in this package are the paper's. python-mip is slow to import, so the
modules that need it are imported late.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from tdtsp.paper.algorithm import Discovery
from tdtsp.paper.cbc_process import SolverFailed
from tdtsp.paper.formulations.z import ARC_BASED
from tdtsp.paper.full_program import solve_whole_program
from tdtsp.paper.partial_network import PartialNetwork
from tdtsp.paper.size import require_room_for_grid
from tdtsp.problem.errors import warn
from tdtsp.search import Search
from tdtsp.tree import Methods, Tree
from tdtsp.tree.methods import MODEL_ALONE

__all__ = ["persistent_methods", "require_room_for_grid", "solve_ddd", "solve_full"]


def solve_full(search: Search) -> None:
    """Solve the whole time-expanded program."""
    with _own_tree_if_cbc_fails(search):
        solve_whole_program(search)


def solve_ddd(search: Search, formulation: str) -> None:
    """Run Algorithm 1 with one of the lower-bound formulations."""
    with _own_tree_if_cbc_fails(search):
        Discovery(search, formulation).run()


def persistent_methods(search: Search, formulation: str = "z-agg") -> Methods:
    """Of a branch-and-cut with the printed Z-Agg, or with its strengthening "z-flow"."""
    network = PartialNetwork.of(search)

    from tdtsp.paper.persistent import Refinement

    printed = partial(Refinement, network=network, kind=ARC_BASED[formulation])
    return replace(MODEL_ALONE, formulation=printed)


@contextmanager
def _own_tree_if_cbc_fails(search: Search) -> Iterator[None]:
    """A crash of CBC's search must cost the caller neither the tour so far nor the proof."""
    try:
        yield
    except SolverFailed as failure:
        message = f"CBC's search failed ({failure}), so the branch-and-cut takes over."
        warn(message, RuntimeWarning)
        Tree(search, MODEL_ALONE).run()
