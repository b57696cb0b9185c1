"""The capacity: what is carried at the finish, and sets that cannot be served in one stretch."""

import numpy as np

from tdtsp.branch_and_cut.model import Callback, Model
from tdtsp.kernel.separation import overloaded_sets

VIOLATION = 0.05


class Loads(Callback):
    name = "loads"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        network, goods = model.network, model.network.rules.goods
        for loads, capacity in zip(goods.loads.T, goods.capacity, strict=True):
            model.limit_sum(np.diag(-loads), capacity - loads.sum())
            model.limit_sum(np.diag(loads), loads.sum())
        if goods.cargo is not None:  # each reload that is visited adds a capacity, each way
            deliveries, pickups, reloads = goods.cargo
            for amounts, capacity in zip(
                [*deliveries.T, *pickups.T], [*goods.capacity] * 2, strict=True
            ):
                net = amounts - capacity * reloads
                model.limit_sum(np.diag(-net), capacity - net.sum())
        for members, stretches in overloaded_sets(network, model.flow, VIOLATION):
            inside = model.columns(members[:, None] & members & network.roads)
            model.add_cut(inside, members.sum() - stretches)
