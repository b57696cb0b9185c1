"""Whole tours: timed exactly, offered as the incumbent, and cut off."""

from tdtsp.branch_and_cut.model import Callback, Model

# Taking two arcs out of a tour leaves only one way to join its parts, so another differs in three.
DIFFERING_ARCS = 3


class WholeTours(Callback):
    """Deals with a solution that is a tour, whatever the model makes of its timing."""

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        order = model.order
        if order is None:
            return
        rejected = model.search.offer(order)
        if rejected is not None:
            model.forbid(rejected, removable=False)
        else:
            model.add_cut(model.x[order[:-1], order[1:]], len(order) - 1 - DIFFERING_ARCS)
