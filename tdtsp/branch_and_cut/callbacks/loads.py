"""The capacity: sets that cannot be served in one stretch."""

from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.kernel.separation import overloaded_sets

VIOLATION = 0.05


class Loads(Callback):
    name = "loads"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        network = model.network
        for members, stretches in overloaded_sets(network, model.flow, VIOLATION):
            inside = model.columns(members[:, None] & members & network.roads)
            model.add_cut(inside, members.sum() - stretches)
