"""The path-arc-based formulation of the paper's Section 4.1, equations (9) to (15)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from tdtsp.kernel.calls import Floats, Indices
from tdtsp.paper.formulations.base import Base
from tdtsp.paper.formulations.sums import Matrix, Sum
from tdtsp.paper.partial_network import Arc, Node, PartialNetwork


@dataclass(eq=False)
class Path:
    """A member of P_T: arcs with correct travel times, from (0, e_0) to `end`."""

    arcs: tuple[Arc, ...]
    end: Node
    # By the next city: the longer path, or None if that city cannot be left for at this time.
    extensions: dict[int, "Path | None"] = field(default_factory=dict)


class Paths:
    """The set P_T. It starts with the path of no arcs, which the paper leaves implicit."""

    def __init__(self, network: PartialNetwork) -> None:
        self.network = network
        self.members = [Path((), network.start)]

    def add(self, path: Path, cities: Iterable[int]) -> None:
        """Add-Paths (Algorithm 2), for a tour that follows `path` and then visits the cities."""
        for city in cities:
            # A tour that waits here needs a path of its own, since (11) bars it from the arc.
            if self.network.can_wait(path.end):
                self.network.offer_waiting(path.end)
                self._extend(path, path.end.city)
            longer = self._extend(path, city)
            if longer is None:
                break
            path = longer

    def _extend(self, path: Path, city: int) -> Path | None:
        if city not in path.extensions:
            path.extensions[city] = None
            leaving = self.network.leaving[path.end]
            if city in leaving:
                self.network.add(Node(city, leaving[city].ready))
                if (arc := leaving[city]).correct:
                    self.members.append(Path((*path.arcs, arc), arc.head))
                    path.extensions[city] = self.members[-1]
        return path.extensions[city]


class PathBased(Base):
    """TD-TSPTW(D_T, P_T): one path at its correct cost, then arcs at their underestimates.

    A path counts towards x_ij, which makes the rows that visit each city (12). It is for one
    network and one set of paths: it is never updated.
    """

    supply = 0  # the flow starts where the chosen path ends (13)

    def __init__(self, paths: Paths, matrix: Matrix, x: Indices) -> None:
        super().__init__(paths.network, matrix, x)
        self.paths = paths
        self._path_of: dict[int, Path] = {}

    def update(self, arcs: Iterable[Arc] | None = None) -> None:
        super().update(arc for arc in self.network.arcs if not arc.waits)  # (14)
        chosen = Sum()
        through: dict[Arc, Sum] = defaultdict(Sum)
        for path in self.paths.members:
            x_p, cost = Sum(), sum(arc.cost for arc in path.arcs)  # (9)
            sums = [through[arc] for arc in path.arcs if not arc.waits]
            column = self.add_walk(path.arcs, cost, x_p, chosen, self.x_in[path.end], *sums)
            self._path_of[column] = path
            for city, arc in self.network.leaving[path.end].items():
                if city in path.extensions and not arc.waits:
                    self.build.row([x_p, self.x[arc]], "<", [], 1)  # (11)
        for arc, x_paths in through.items():
            self.build.row([self.x[arc], x_paths], "<", [], 1)  # (10)
        self.build.row([chosen], "=", [], 1)

    def refine(self, values: Floats, least: float = 0.5) -> int:
        (path,) = (path for column, path in self._path_of.items() if values[column] >= least)
        following = {arc.tail.city: arc.head.city for arc in self.travelled(values, least)}
        cities = [path.end.city]
        while cities[-1] in following:
            cities.append(following[cities[-1]])
        self.paths.add(path, cities[1:])
        return super().refine(values, least)
