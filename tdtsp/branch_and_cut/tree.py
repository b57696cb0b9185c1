"""Our own tree over the one model: best bound first, with dives, branching on arcs."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdtsp.branch_and_cut.branching import Branch, Branching
from tdtsp.branch_and_cut.model import Arc, Callback, Formulation, Model, order_along, reverse_of
from tdtsp.kernel.calls import Flags, Floats, Indices, OutOfMemory
from tdtsp.kernel.network import Network

# Cutting has stalled if so many solves together closed no more than this share of the gap.
ROOT_STALL, NODE_STALL = (3, 0.05), (2, 0.15)
TOUR_PATIENCE = 5  # times as many solves while the solution is a tour
WIDEST_GAP = 0.1  # of the bound; taken for the gap while there is no good tour
DIVE = 0.5  # share of the gap, above the least bound, within which a child is taken next
BLIND = 0.01  # the model is blind if it closes no more than this share of the evident gap
REVERSIBLE = 0.05  # the reduced cost of a reverse that is as good, as a share of the gap
NEAR_ROOT = 4  # a depth
CANDIDATES, CANDIDATES_NEAR_ROOT = 4, 10  # to branch on
BYTES_PER_NODE = 500
WORK_PER_TIGHTENED_BYTE = 1e-8


@dataclass
class Node:
    """The tours over some of the arcs. None of them costs less than `bound`."""

    bound: float
    depth: int
    packed_arcs: bytes
    branch: Branch | None = None
    parent_bound: float = -math.inf
    edges: tuple[Arc, ...] = ()  # arcs that they take one way or the other


@dataclass
class Visit:
    """The node in hand: its tightened network, and the bound of each solve so far."""

    node: Node
    network: Network
    bounds: list[float] = field(default_factory=list)


class Tree:
    """Searches the model's network, one solve of the model at a time.

    At the root, `opening` is called with the number of solves so far, in place of the callbacks,
    for as long as it says that it has added rows.
    """

    def __init__(
        self,
        model: Model,
        formulation: Formulation,
        callbacks: Sequence[Callback],
        close_node: Callable[[Network], bool] | None,
        opening: Callable[[Model, int], bool],
    ) -> None:
        self._opening: Callable[[Model, int], bool] | None = opening
        self._model, self._search = model, model.search
        self._formulation, self._callbacks, self._close_node = formulation, callbacks, close_node
        self._branching = Branching(model.network.nodes)
        self._open: list[tuple[float, int, Node]] = []
        self._numbers = itertools.count()
        self._next: Node | None = Node(-math.inf, 0, _pack(model.network.arcs))
        self._visit: Visit | None = None
        self._network, self._cutoff = model.network, math.inf
        self._root_arc_bounds = np.full(model.x.shape, -math.inf)
        self._work = 0.0
        self._solve_work = 0.0  # of a recent solve
        self._allowance = math.inf

    @property
    def work(self) -> float:
        return self._work + self._model.lp.work

    @property
    def bound(self) -> float:
        """The least of any node that is left."""
        in_hand = self._visit.node if self._visit else self._next
        bounds = [in_hand.bound] if in_hand else []
        return min(bounds + [top[0] for top in self._open[:1]], default=math.inf)

    def step(self, allowance: float) -> None:
        """Do a small, whole piece of the search, and report the bound.

        Probing for a branch takes about `allowance` at the most.
        """
        self._allowance = allowance
        self._search.limits.check()
        self._catch_up()
        if self._search.finished:
            return
        if self._visit is None:
            self._open_node()
        elif self._cut(self._visit):
            self._visit = None
        self._search.raise_bound(self.bound)

    def _catch_up(self) -> None:
        """Take up a lower cutoff and a smaller network, whoever found them."""
        search, model = self._search, self._model
        if search.cutoff < self._cutoff:
            self._fix_at_root()
        if search.network is not self._network:
            self._network = search.network
            model.lp.drop(model.columns(~search.network.arcs))
            self._formulation.shrink(model, math.inf)

    def _fix_at_root(self) -> None:
        search = self._search
        useful = self._root_arc_bounds < search.cutoff
        if search.cutoff < self._cutoff or (search.network.arcs & ~useful).any():
            search.shrink(self._tightened(useful))
            self._cutoff = search.cutoff

    def _open_node(self) -> None:
        if self._next is None:
            self._next = heapq.heappop(self._open)[2]
        node = self._next
        if node.bound < self._search.cutoff:
            self._search.stats.nodes += 1
            network = self._tightened(_unpack(node.packed_arcs, self._network.nodes))
            self._visit = Visit(node, network) if network else None
        self._next = None

    def _cut(self, visit: Visit) -> bool:
        """Solve the model once and then cut, prune or branch; True if that is the node done."""
        model, search, node = self._model, self._search, visit.node
        if node.depth == 0:
            visit.network = search.network
        model.lp.tidy()
        before = model.lp.work
        model.solve(self._closed(visit.network, node.edges))
        self._solve_work = (self._solve_work + model.lp.work - before) / 2
        bound = model.solution.bound
        node.bound = max(node.bound, bound)
        visit.bounds.append(bound)
        if node.bound >= search.cutoff:
            self._learn(node)
            return True
        size = model.lp.size
        if self._opening is not None:  # the coarsest model of time, none, is settled first
            if self._opening(model, len(visit.bounds)):
                return False
            self._opening, visit.bounds = None, [bound]
        stalled = self._stalled(visit)
        arc_bounds = self._arc_bounds()
        if node.depth == 0:
            self._formulation.shrink(model, search.cutoff - bound)
            np.maximum(self._root_arc_bounds, arc_bounds, out=self._root_arc_bounds)
        if not stalled or model.order is not None:
            for callback in self._callbacks:
                callback.generate_constrs(model, node.depth, len(visit.bounds) - 1)
        if node.depth == 0:
            self._fix_at_root()
        if search.finished or (model.lp.size > size and not stalled):
            return False
        self._learn(node)
        self._branch(visit, visit.network.arcs & (arc_bounds < search.cutoff))
        return True

    def _arc_bounds(self) -> Floats:
        """By arc: a bound on the node's tours that take it, from the latest reduced costs."""
        model = self._model
        paid = np.maximum(model.solution.reduced_costs[model.x], 0.0)
        return model.solution.bound + paid + self._formulation.surcharges(model)

    def _stalled(self, visit: Visit) -> bool:
        """Whether the last few solves closed too little of the gap to go on cutting."""
        passes, share = NODE_STALL if visit.node.depth else ROOT_STALL
        if self._model.order is not None:
            passes *= TOUR_PATIENCE
        bounds = visit.bounds
        if len(bounds) <= passes:
            return False
        return bounds[-1] - max(bounds[:-passes]) <= share * self._gap(bounds[-1])

    def _gap(self, bound: float) -> float:
        return min(self._search.cutoff - bound, WIDEST_GAP * abs(bound))

    def _learn(self, node: Node) -> None:
        gain = min(node.bound, self._search.cutoff) - node.parent_bound
        if node.branch is not None and math.isfinite(gain):
            self._branching.learn(node.branch, gain)

    def _branch(self, visit: Visit, allowed: Flags) -> None:
        search, node = self._search, visit.node
        network = self._tightened(allowed)
        if network is None or (self._close_node is not None and self._close_node(network)):
            return
        allowed = network.arcs
        if allowed.sum(axis=1).max() <= 1:
            if (order := order_along(allowed)) is not None:
                search.offer(order)
            return
        children = [child for child in self._children(node, network) if child.bound < search.cutoff]
        if children and self._worth_a_dive(children[-1]):
            self._next = children.pop()
        for child in children:
            heapq.heappush(self._open, (child.bound, -next(self._numbers), child))
        held = len(self._open) * (BYTES_PER_NODE + len(node.packed_arcs))
        if held + self._model.lp.bytes > search.limits.memory:
            raise OutOfMemory

    def _children(self, node: Node, network: Network) -> list[Node]:
        """Split a node, whose network leaves a choice and whose solution is the model's."""
        model, search, allowed = self._model, self._search, network.arcs
        evident = network.evident_bound
        bound = max(model.solution.bound, evident)
        blind = bound - evident <= BLIND * self._gap(evident)

        def probe(branch: Branch) -> float:
            edges = node.edges + branch.edges
            if search.whole_network.is_timeless:  # tightening would find next to nothing
                search.stats.lp_solves += 1
                closed = model.columns(self._network.arcs & ~branch.applied(allowed))
                return model.lp.solve(np.append(closed, self._detours(edges))).bound - bound
            part = self._tightened(branch.applied(allowed))
            if part is None:
                return math.inf
            if blind:
                return max(part.evident_bound - bound, 0.0)
            search.stats.lp_solves += 1
            return model.lp.solve(self._closed(part, edges)).bound - bound

        room = search.cutoff - bound
        if blind and not search.whole_network.is_timeless:
            branches = self._branching.choose_at_an_end(model.flow, allowed, room, probe)
        else:
            reversible = self._reversible(allowed, REVERSIBLE * self._gap(bound))
            branches = self._branching.choose(
                model.flow, allowed, room, probe, reversible, self._candidates(node)
            )
        return [
            Node(
                max(node.bound, bound + gain),
                node.depth + 1,
                _pack(branch.applied(allowed)),
                branch,
                bound,
                node.edges + branch.edges,
            )
            for branch, gain in branches
        ]

    def _candidates(self, node: Node) -> int:
        wanted = CANDIDATES_NEAR_ROOT if node.depth <= NEAR_ROOT else CANDIDATES
        affordable = self._allowance / (2 * self._solve_work)
        return max(int(min(wanted, affordable)), 1)

    def _reversible(self, allowed: Flags, slight: float) -> Flags:
        """The arcs in use whose reverses are allowed too, at a slight reduced cost."""
        model, reversible = self._model, np.zeros_like(allowed)
        arcs = np.nonzero(model.flow)
        back = reverse_of(arcs, len(allowed))
        cheap = model.solution.reduced_costs[model.x[back]] <= slight
        is_own_reverse = back[0] == arcs[0]
        reversible[arcs] = allowed[back] & cheap & ~is_own_reverse & (len(allowed) > 3)
        return reversible

    def _worth_a_dive(self, child: Node) -> bool:
        """A child starts from its parent's basis, so take it next unless it is far from best."""
        least = self._open[0][0] if self._open else child.bound
        return child.bound <= least + DIVE * (self._search.cutoff - least)

    def _closed(self, network: Network, edges: Sequence[Arc]) -> Indices:
        if network is self._network:
            return self._detours(edges)
        missing = self._model.columns(self._network.arcs & ~network.arcs)
        return np.concatenate([missing, self._formulation.unusable(network), self._detours(edges)])

    def _detours(self, edges: Sequence[Arc]) -> Indices:
        return np.array([self._model.detour(arc) for arc in edges], np.intp)

    def _tightened(self, allowed: Flags) -> Network | None:
        search = self._search
        self._work += WORK_PER_TIGHTENED_BYTE * search.network.bytes
        return search.network.tightened(search.limits, allowed, search.cutoff)


def _pack(arcs: Flags) -> bytes:
    return np.packbits(arcs).tobytes()


def _unpack(packed: bytes, nodes: int) -> Flags:
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=nodes * nodes)
    return bits.astype(np.bool_).reshape(nodes, nodes)
