"""A printed formulation inside the persistent model, refined through a lazy callback."""

from tdtsp.branch_and_cut import Formulation, Model
from tdtsp.paper.formulations.z import ArcBased
from tdtsp.paper.partial_network import PartialNetwork

# The least value in a fractional solution for which an arc is lengthened.
LENGTHEN_FROM = 0.15


class Refinement(Formulation):
    """Lengthens the arcs of each solution: their columns are fixed to 0 and new ones are added."""

    def __init__(self, model: Model, network: PartialNetwork, kind: type[ArcBased]) -> None:
        self._formulation = kind(network, model.lp, model.x, prepaid=model.least_cost)
        self._roads = model.network.arcs  # a checkpoint may have left fewer than `network` has
        self._update()

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        if lengthened := self._formulation.refine(model.solution.values, LENGTHEN_FROM):
            model.search.stats.refinements += lengthened
            self._update()

    def shrink(self, model: Model, room: float) -> None:
        roads = model.network.arcs
        if (roads != self._roads).any():
            self._roads = roads
            self._update()

    def _update(self) -> None:
        roads, arcs = self._roads.tolist(), self._formulation.network.arcs
        self._formulation.update(
            arc for arc in arcs if arc.waits or roads[arc.tail.city][arc.head.city]
        )
