"""Optional stops that are visited only after another: to skip the first is to skip both."""

import numpy as np

from tdtsp.branch_and_cut.model import Callback, Model


class Dependencies(Callback):
    name = "dependencies"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        skipped = model.flow.diagonal()
        for first, second in model.network.rules.dependencies:
            if skipped[first] > skipped[second]:
                weights = np.zeros_like(model.flow)
                weights[first, first], weights[second, second] = 1.0, -1.0
                model.limit_sum(weights, 0.0)
