"""The model at work on a node of the tree: it solves, calls the callbacks, fixes, and splits."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdtsp.branch_and_cut.branching import Arcs, Branching
from tdtsp.branch_and_cut.families import Families
from tdtsp.branch_and_cut.model import Formulation, Model
from tdtsp.branch_and_cut.programs import Program
from tdtsp.kernel.calls import Flags, Floats, Indices
from tdtsp.kernel.network import Network, order_along
from tdtsp.labelling import label_plainly
from tdtsp.search import ArcChoice, Decision, Node, Search
from tdtsp.search.node import Edge, edges_of

# Cutting has stalled if so many solves together closed no more than this share of the gap.
ROOT_STALL, NODE_STALL = (3, 0.05), (2, 0.15)
WHOLE_ROOT_SOLVES = 500  # at the most, in case CBC fails and the same rows are found for ever
TOUR_PATIENCE = 5  # times as many solves while the solution is a tour
WIDEST_GAP = 0.1  # of the bound; taken for the gap while there is no good tour
BLIND = 0.01  # the model is blind if it closes no more than this share of the evident gap
REVERSIBLE = 0.05  # the reduced cost of a reverse that is as good, as a share of the gap
NEAR_ROOT = 4  # a depth
CANDIDATES, CANDIDATES_NEAR_ROOT = 4, 10  # to branch on
NODE_WIDTH = 100  # of the labelling; there are many nodes, and few of them close


@dataclass
class Visit:
    """The node in hand: its decisions, its tightened network, and each solve's bound so far."""

    decisions: tuple[Decision, ...]
    network: Network
    bounds: list[float] = field(default_factory=list)


class BranchAndCut:
    """The one persistent model, which bounds any node of a search's tree, a solve at a time.

    Parameters
    ----------
    search
        Where tours and the root's fixings go, and where those found by others are taken from.
    formulation
        Builds the columns and rows for time on the new model, and returns their callback.
    labels
        Before a node is split, the labelling tries to close it.
    keeps_all
        Fixings only close columns for a solve, so that the model can be written; see `Model`.

    Attributes
    ----------
    root_bound
        The model's own.
    is_opening
        The root is still settling its rows without time.
    is_stalled
        Cutting at the root gains no more.
    """

    def __init__(
        self,
        search: Search,
        formulation: Callable[[Model], Formulation] | None = None,
        labels: bool = False,
        keeps_all: bool = False,
    ) -> None:
        self._search, self._labels = search, labels
        self._model = model = Model(search, keeps_all)
        self._families = Families(model, formulation)
        self.branching = Branching(model.network.nodes)
        self._visit: Visit | None = None
        self._network, self._cutoff = model.network, math.inf
        self._root_arc_bounds = np.full(model.x.shape, -math.inf)
        self._arc_bounds = self._root_arc_bounds.copy()  # of the latest solve
        self._work = 0.0
        self._early_bounds: list[float] = []  # on the network of least costs
        self._solve_work = 0.0  # of a recent solve
        self.root_bound, self.is_opening, self.is_stalled = -math.inf, True, False

    @property
    def work(self) -> float:
        return self._work + self._model.lp.work

    @property
    def bytes(self) -> int:
        return self._model.lp.bytes

    @property
    def shape(self) -> tuple[int, int]:
        return self._model.lp.shape

    def program(self) -> Program:
        return Program.of(self._model)

    def settle_whole_root(self) -> Iterator[float]:
        """Cut at the root as if no tour were known, and keep those rows. Yields each bound."""
        model, visit = self._model, Visit((), self._model.network)
        self._families.add_time(model)
        size, is_stalled = -1, False
        while model.lp.size > size and len(visit.bounds) < WHOLE_ROOT_SOLVES:
            model.solve()
            visit.bounds.append(bound := model.solution.bound)
            size = model.lp.size
            is_stalled |= bound >= self._search.cutoff or self._stalled(visit)
            if bound < math.inf:
                self._families.cut_for_every_tour(model, len(visit.bounds) - 1, is_stalled)
            model.lp.keep_rows()
            yield bound

    def step_at_root(self) -> None:
        """Solve the root once more and cut, but do not split it."""
        if not self._search.has_network:
            self._open_on_least_costs()
        elif (visit := self._visit_of(Node())) is None:
            self.root_bound, self.is_stalled = math.inf, True
        else:
            self.is_stalled = self._cut(visit, Node())

    def step(self, node: Node, allowance: float) -> tuple[Node, list[Node] | None]:
        """Solve the model once on a node. Returns it with its bound and, if it is done, its parts.

        Probing for a split takes about `allowance` at the most.
        """
        cutoff = self._search.cutoff
        if node.bound >= cutoff or (visit := self._visit_of(node)) is None:
            return node, []
        is_done = self._cut(visit, node)
        node = node.raised(visit.bounds[-1])
        if not is_done:
            return node, None
        self._learn(node)
        self._visit = None
        return node, self._split(node, visit, allowance) if node.bound < self._search.cutoff else []

    def _open_on_least_costs(self) -> None:
        """Such a network cannot be tightened, so the opening's fixings wait for the real one."""
        model = self._model
        model.lp.tidy()
        model.solve()
        self._early_bounds.append(model.solution.bound)
        self.root_bound = max(self.root_bound, model.solution.bound)
        self.is_opening = self.root_bound < self._search.cutoff and self._families.open(
            model, self._early_bounds
        )

    def _visit_of(self, node: Node) -> Visit | None:
        search = self._search
        search.limits.check()
        self._catch_up()
        if search.finished:
            return None
        if self._visit is None or self._visit.decisions != node.decisions:
            search.stats.nodes += 1
            self._work += search.network.work_to_tighten
            network = node.part_of(search.network, search.limits, search.cutoff)
            self._visit = None if network is None else Visit(node.decisions, network)
        return self._visit

    def _catch_up(self) -> None:
        """Take up a lower cutoff and a smaller network, whoever found them."""
        search, model = self._search, self._model
        if search.cutoff < self._cutoff:
            self._fix_at_root()
        if model.network is not self._network:
            self._network = model.network
            model.lp.drop(model.columns(~model.network.arcs))
            self._families.add_time(model)
            self._families.formulation.shrink(model, math.inf)

    def _fix_at_root(self) -> None:
        search = self._search
        useful = self._root_arc_bounds < search.cutoff
        if search.cutoff < self._cutoff or (search.network.arcs & ~useful).any():
            search.shrink(self._tightened(search.network, useful), "model")
            self._cutoff = search.cutoff

    def _cut(self, visit: Visit, node: Node) -> bool:
        """Solve the model once, and cut; True if there is no more to gain by that."""
        model, search, is_root = self._model, self._search, node.depth == 0
        if is_root:
            visit.network = search.network
        model.lp.tidy()
        before = model.lp.work
        model.solve(self._closed(visit.network, node.edges))
        self._solve_work = (self._solve_work + model.lp.work - before) / 2
        bound = model.solution.bound
        visit.bounds.append(bound)
        if is_root:
            self.root_bound = max(self.root_bound, bound)
        if bound >= search.cutoff:
            return True
        if self.is_opening and is_root:  # the coarsest model of time, none, is settled first
            if self._families.open(model, visit.bounds):
                return False
            self.is_opening, visit.bounds = False, [bound]
        size, stalled = model.lp.size, self._stalled(visit)
        self._arc_bounds = self._find_arc_bounds()
        if is_root:
            room = math.inf if model.keeps_all else search.cutoff - bound
            self._families.formulation.shrink(model, room)
            np.maximum(self._root_arc_bounds, self._arc_bounds, out=self._root_arc_bounds)
        if not stalled or model.order is not None:
            self._families.cut(model, node.depth, len(visit.bounds) - 1)
        if is_root:
            self._fix_at_root()
        return not search.finished and (model.lp.size == size or stalled)

    def _find_arc_bounds(self) -> Floats:
        """By arc: a bound on the node's tours that take it, from the latest reduced costs."""
        model = self._model
        paid = np.maximum(model.solution.reduced_costs[model.x], 0.0)
        return model.solution.bound + paid + self._families.formulation.surcharges(model)

    def _stalled(self, visit: Visit) -> bool:
        """Whether the last few solves closed too little of the gap to go on cutting."""
        passes, share = NODE_STALL if visit.decisions else ROOT_STALL
        if self._model.order is not None:
            passes *= TOUR_PATIENCE
        bounds = visit.bounds
        if len(bounds) <= passes:
            return False
        return bounds[-1] - max(bounds[:-passes]) <= share * self._gap(bounds[-1])

    def _gap(self, bound: float) -> float:
        return min(self._search.cutoff - bound, WIDEST_GAP * abs(bound))

    def _learn(self, node: Node) -> None:
        gain = min(self._model.solution.bound, self._search.cutoff) - node.parent_bound
        if (
            node.depth
            and isinstance(choice := node.decisions[-1], ArcChoice)
            and math.isfinite(gain)
        ):
            self.branching.learn(choice, gain)

    def _split(self, node: Node, visit: Visit, allowance: float) -> list[Node]:
        search = self._search
        allowed = search.network.arcs & (self._arc_bounds < search.cutoff)
        network = self._tightened(visit.network, allowed)
        if network is None or (self._labels and self._is_closed_by_labelling(network)):
            return []
        if not network.leaves_a_choice:
            if (order := order_along(network.arcs)) is not None:
                search.offer(order, by="model")
            return []
        children = self._children(node, network, allowance)
        return [child for child in children if child.bound < search.cutoff]

    def _is_closed_by_labelling(self, network: Network) -> bool:
        search = self._search
        found = label_plainly(network, search.cutoff, search.limits, (), NODE_WIDTH)
        search.stats.labels += found.labels
        self._work += found.work
        if found.order is not None:
            search.offer(found.order, by="labelling")
        return min(found.bound, found.cost) >= search.cutoff

    def _children(self, node: Node, network: Network, allowance: float) -> list[Node]:
        """Split a node, whose network leaves a choice and whose solution is the model's."""
        model, search, allowed = self._model, self._search, network.arcs
        evident = network.evident_bound
        bound = max(model.solution.bound, evident)
        blind = bound - evident <= BLIND * self._gap(evident)

        def probe(choice: ArcChoice) -> float:
            edges = edges_of([*node.decisions, choice])
            if network.counts_stops:  # tightening would find next to nothing
                search.stats.lp_solves += 1
                closed = model.columns(self._network.arcs & ~choice.applied(network))
                return model.lp.solve(np.append(closed, self._detours(edges))).bound - bound
            part = self._tightened(network, choice.applied(network))
            if part is None:
                return math.inf
            if blind:
                return max(part.evident_bound - bound, 0.0)
            search.stats.lp_solves += 1
            return model.lp.solve(self._closed(part, edges)).bound - bound

        room = search.cutoff - bound
        if blind and not network.counts_stops:
            choices = self.branching.choose_at_an_end(model.flow, allowed, room, probe)
        else:
            arcs = Arcs(model.flow, allowed, model.solution.reduced_costs[model.x]).coarsest(
                network
            )
            reversible = arcs.reversible(REVERSIBLE * self._gap(bound))
            wanted = CANDIDATES_NEAR_ROOT if node.depth <= NEAR_ROOT else CANDIDATES
            candidates = max(int(min(wanted, allowance / (2 * self._solve_work))), 1)
            choices = self.branching.choose(arcs, room, probe, reversible, candidates)
        return [node.child(choice, network, bound).raised(bound + gain) for choice, gain in choices]

    def _closed(self, network: Network, edges: Sequence[Edge]) -> Indices:
        if network is self._network:
            return self._detours(edges)
        missing = self._model.columns(self._network.arcs & ~network.arcs)
        unusable = self._families.formulation.unusable(network)
        return np.concatenate([missing, unusable, self._detours(edges)])

    def _detours(self, edges: Sequence[Edge]) -> Indices:
        return np.array([self._model.detour(edge) for edge in edges], np.intp)

    def _tightened(self, network: Network, allowed: Flags) -> Network | None:
        self._work += network.work_to_tighten
        return network.tightened(self._search.limits, allowed, self._search.cutoff)
