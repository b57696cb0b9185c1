"""Infeasible paths, as tournament rows."""

from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.kernel.separation import infeasible_paths

VIOLATION = 0.05


class InfeasiblePaths(Callback):
    """Forbids the paths of the solution that miss a window, or make the tour miss one."""

    name = "paths"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        for path in infeasible_paths(model.network, model.flow, VIOLATION):
            model.forbid(path)
