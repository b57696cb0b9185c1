"""The branch-and-cut: one persistent model, its callbacks, and a tree of our own.

Importing this package imports python-mip, which is slow, so import it only when it is needed.
"""

from tdtsp.branch_and_cut.model import Callback, Formulation, Model
from tdtsp.branch_and_cut.solver import BranchAndCut

__all__ = ["BranchAndCut", "Callback", "Formulation", "Model"]
