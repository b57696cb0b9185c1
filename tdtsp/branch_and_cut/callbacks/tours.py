"""Whole tours: timed exactly, offered as the incumbent, and cut off."""

from tdtsp.branch_and_cut.model import Callback, Model

# Taking two arcs out of a tour leaves only one way to join its parts, so another differs in three.
DIFFERING_ARCS = 3
DIFFERING_WITH_LOOPS = 2  # to leave out one more node, or one less


class WholeTours(Callback):
    """Deals with a solution that is a tour, whatever the model makes of its timing."""

    name = "tours"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        order = model.order
        if order is None:
            return
        rejected = model.search.offer(order, by="model")
        if rejected is not None:
            model.forbid(rejected, removable=False)
            return
        differing = DIFFERING_WITH_LOOPS if model.network.optional.any() else DIFFERING_ARCS
        taken = model.x[model.flow > 0.5]
        model.add_cut(taken, len(taken) - differing)
