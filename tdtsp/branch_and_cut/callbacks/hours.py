"""The length of the day: a tour's quickest trips and services must fit in it."""

import numpy as np

from tdtsp.branch_and_cut.model import Callback, Model


class Hours(Callback):
    name = "hours"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        network, tables = model.network, model.network.tables
        day = min(network.rules.shift, tables.latest[-1] - tables.earliest[0])
        times = np.where(network.roads, tables.least_time, 0.0)
        model.limit_sum(times, day + 2 * network.nodes * network.tolerance)
