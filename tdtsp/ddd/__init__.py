"""The methods of Vu, Hewitt and Vu (arXiv 2311.08111) as printed; see docs/method.md.

Each takes a search on a grid, reports to it, and returns once it is finished. Equation, line,
property and lemma numbers in this package are the paper's.
"""

from tdtsp.ddd.algorithm import Discovery
from tdtsp.ddd.formulations.z import ZAgg, ZFlow
from tdtsp.ddd.full_program import solve_full
from tdtsp.ddd.partial_network import PartialNetwork
from tdtsp.search.state import Search

__all__ = ["solve_ddd", "solve_full", "solve_persistent"]


def solve_ddd(search: Search, formulation: str) -> None:
    """Run Algorithm 1 with one of the lower-bound formulations."""
    Discovery(search, formulation).run()


def solve_persistent(search: Search, formulation: str = "z-agg") -> None:
    """Run the branch-and-cut with the printed Z-Agg, or with its strengthening "z-flow"."""
    network = PartialNetwork.of(search)

    # These import python-mip, which is slow and which the other methods need only in their worker.
    from tdtsp.branch_and_cut import BranchAndCut
    from tdtsp.ddd.persistent import Refinement

    kind = {"z-agg": ZAgg, "z-flow": ZFlow}[formulation]
    BranchAndCut(search, lambda model: Refinement(model, network, kind)).run()
