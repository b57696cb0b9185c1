"""The caller's own cuts."""

from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.kernel.calls import NO_ARC


class CallersCuts(Callback):
    """Shows `lazy` the solution, and adds for good all that it has returned, here or on a tour."""

    name = "lazy"

    def __init__(self) -> None:
        self._added = 0

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        search = model.search
        assert search.lazy is not None
        search.lazy.ask(model.flow, search.order)
        for arcs, weights, most in search.lazy.rows[self._added :]:
            self._added += 1
            columns = model.x.ravel()[arcs]
            if (has_column := columns != NO_ARC).any() or most < 0:
                model.lp.add_row(columns[has_column], weights[has_column], "<", most)
                search.stats.cuts += 1
