"""What becomes of an integer solution: lines 10 to 17 of the paper's Algorithm 1."""

from collections.abc import Sequence

import numpy as np

from tdtsp.kernel.calls import Floats, Order
from tdtsp.kernel.separation import infeasible_paths, subtour_cuts
from tdtsp.paper.program import Cut
from tdtsp.search import Search


class CutPool:
    """The cuts found so far. They are on x_ij, so they hold in every time-expanded network."""

    def __init__(self, search: Search) -> None:
        self.cuts: list[Cut] = []
        self.search = search
        self._known: set[tuple[bytes, bytes, str, int]] = set()

    def harvest(self, flow: Floats) -> None:
        """Offer the solution with these x_ij if it is a tour, and cut it off whatever it is."""
        network = self.search.network
        for crossing in subtour_cuts(network, flow):
            origins, destinations = np.nonzero(np.outer(crossing.tails, crossing.heads))
            self._add(Cut(origins, destinations, ">", 1), "subtours")
        for path in infeasible_paths(network, flow):
            self._forbid(path, "paths")
        order = path_from_source(flow)
        if len(order) == network.nodes:
            # Offering solves R-TD-TSPTW, so the order is of no further interest.
            self._forbid(self.search.offer(order, by="model") or order, "tours")

    def _forbid(self, path: Sequence[int], family: str) -> None:
        """Add the tournament row: only the path itself takes so many arcs that lead along it."""
        earlier, later = np.triu_indices(len(path), 1)
        self._add(Cut(np.take(path, earlier), np.take(path, later), "<", len(path) - 2), family)

    def _add(self, cut: Cut, family: str) -> None:
        roads = self.search.network.arcs[cut.tails, cut.heads]
        cut = cut._replace(tails=cut.tails[roads], heads=cut.heads[roads])
        key = cut.tails.tobytes(), cut.heads.tobytes(), cut.sense, cut.limit
        if key not in self._known:
            self._known.add(key)
            self.cuts.append(cut)
            self.search.stats.cuts += 1
            self.search.stats.credit_cuts(family, 1)


def path_from_source(flow: Floats) -> Order:
    """The cities from the source to the sink in an integer solution, without its subtours."""
    successors, path = flow.argmax(axis=1).tolist(), [0]
    while path[-1] != len(flow) - 1:
        path.append(successors[path[-1]])
    return tuple(path)
