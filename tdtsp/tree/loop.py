"""The search in rounds. Each gives the threads their tasks, and then merges what these found.

Work is counted, never timed, and tasks are merged in a fixed order, so a solve that finishes can
be repeated. The tour search and the model run on the caller's thread, since they call back.

One method leads, and splits the nodes: the walks, unless time plays no part or the model's bound is
the better one. The other then works on the root alone, for as long as that pays.
"""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import LimitReached, Order, OutOfMemory
from tdtsp.kernel.labels import Labelled
from tdtsp.kernel.network import order_along
from tdtsp.search import Node, Search
from tdtsp.tree.bounding import Bounder, Outcome, Task
from tdtsp.tree.frontier import Frontier, OpenNode
from tdtsp.tree.late_model import build_model, work_to_build
from tdtsp.tree.methods import Methods
from tdtsp.tree.sharing import owed_to_tours, round_work, search_tours_alone
from tdtsp.tree.threads import run_at_once
from tdtsp.walks import Clues

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import BranchAndCut

_SLIPPAGE = 1e-7  # of a route's cost: how far rounding may put a label below the exact timing
_DIVE = 0.5  # share of the gap, above the least bound, within which the model takes a child next
_MODEL_PER_WALKS = 1.5  # on one thread: its share of the work, when both have some
# The model opens first if the walks' start takes so many times the work to build it; and it leads
# if that start still takes so many times the work so far.
_SLOW_START, _OUT_OF_REACH = 3, 30
_SLOW_START_IF_LED = 0.05  # the same where the model leads, and its duals start the walks
_WALKS_IF_LED = 0.5  # their share of the work, lest the model wait for them
_IDLE_RELAXATIONS = 6  # that are kept between turns, as far as memory allows


class _Finished(Exception):
    """Ends a round's other tasks, which can add nothing."""


class Tree:
    """Searches the network of a `Search`, and reports every tour and bound to it."""

    def __init__(
        self, search: Search, methods: Methods, heuristics: Heuristics | None = None
    ) -> None:
        self._search, self._methods = search, methods
        self._tours = (heuristics or Heuristics(search)) if methods.tours else None
        uses_kernel = methods.walks or methods.plain_labelling
        self._root_bounder = Bounder(Node(), search.network, None, methods) if uses_kernel else None
        self._root = OpenNode(Node(), self._root_bounder)
        self._shared = search.network  # when the root's fixings were last shared
        self._frontier = Frontier()
        self._frontier.add(self._root)
        self._model: BranchAndCut | None = None
        self._has_model = methods.model
        self._model_leads = methods.model and (not methods.walks or search.network.counts_stops)
        self._model_node: OpenNode | None = None
        self._excluded: set[Order] = set()
        self._elapsed = self._walks_work = self._model_work = 0.0

    @property
    def bound(self) -> float:
        return max(self._root.bound, self._frontier.bound)

    def run(self) -> None:
        """Go on until the search is finished. Once this has raised, it cannot go on.

        Raises
        ------
        OutOfMemory
            If the methods that fit in memory can do no more.
        """
        while not self._search.finished:
            self.run_round()

    def run_round(self) -> None:
        self._search.limits.check()
        try:
            self._run_round()
        finally:  # a limit loses no bound
            self._search.raise_bound(self.bound)

    def _run_round(self) -> None:
        threads = self._search.limits.threads
        nodes = self._choose_nodes(threads)
        work = round_work(self._elapsed)
        largest = max((bounder.least_work for _, bounder in nodes), default=0.0)
        own_task, own_threads = self._choose_own_task(work, largest, bool(nodes))
        while len(nodes) > threads - own_threads:
            self._put_back(nodes.pop()[0])
        if own_task is None and not nodes:
            self._give_up()
        if len(nodes) + bool(own_task) > 1:  # so that they end together
            work = max(work, *(bounder.least_work for _, bounder in nodes))
        stop = threading.Event()
        tasks: list[Callable[[], Outcome | None]] = (
            [partial(self._run_own, own_task, work)] if own_task else []
        )
        tasks += self._node_tasks(
            [bounder for _, bounder in nodes],
            threads - own_threads,
            work * (_WALKS_IF_LED if own_task and self._model_leads else 1),
            stop,
        )
        try:
            outcomes = [outcome for outcome in run_at_once(tasks, stop) if outcome is not None]
        except _Finished:
            return
        except LimitReached:  # it loses no tour
            for order in filter(None, (bounder.latest_order for _, bounder in nodes)):
                self._search.offer(order, hasty=True)
            raise
        self._elapsed += max([work * bool(own_task), *(outcome.work for outcome in outcomes)])
        for (own, bounder), outcome in zip(nodes, outcomes, strict=True):
            self._merge(own, bounder, outcome)

    def _run_own(self, task: Callable[[float], None], work: float) -> None:
        task(work)
        if self._search.finished:
            raise _Finished

    # The walks and the labelling.

    def _choose_nodes(self, count: int) -> list[tuple[OpenNode, Bounder]]:
        if self._walks_wait_for_model():
            return []
        if self._model_leads or self._root_bounder is None:
            bounder = self._root_bounder
            if bounder is None or bounder.is_spent or self._would_hold_up_model(bounder):
                return []
            return [(self._root, bounder)]
        chosen: list[tuple[OpenNode, Bounder]] = []
        while len(chosen) < count and (own := self._frontier.take(self._search.cutoff)):
            if own.bounder is None:
                own.bounder = Bounder(own.node, self._search.network, None, self._methods)
            chosen.append((own, own.bounder))
        return chosen

    def _would_hold_up_model(self, root: Bounder) -> bool:
        """A beam that promises no proof must wait until the model has had its share."""
        is_long = root.has_only_beams and root.least_work > round_work(self._elapsed)
        return is_long and self._walks_work + root.least_work > _WALKS_IF_LED * self._model_work

    def _walks_wait_for_model(self) -> bool:
        root, model = self._root_bounder, self._model
        if not self._has_model or root is None or root.hint is not None or root.is_spent:
            return False
        start = root.least_work
        slow = _SLOW_START_IF_LED if self._model_leads else _SLOW_START
        if start <= slow * work_to_build(self._search.network):
            return False
        if model is None or (model.is_opening and not model.is_stalled):
            return True
        self._model_leads |= start > _OUT_OF_REACH * self._elapsed
        return self._model_leads and start > self._model_work

    def _put_back(self, own: OpenNode) -> None:
        if own in self._frontier.in_hand and own is not self._model_node:
            self._frontier.replace(own, [own])

    def _node_tasks(
        self, bounders: list[Bounder], threads: int, work: float, stop: threading.Event
    ) -> list[Callable[[], Outcome]]:
        if not bounders:
            return []
        search, limits = self._search, self._search.limits
        room = limits.room - self._frontier.bytes - (self._model.bytes if self._model else 0)
        room -= self._keep_idle_within(room // 3)
        departures = search.best and search.network.departures_of(search.best.timing)
        task = Task(
            work,
            search.cutoff,
            limits,
            Clues(search.order, departures, search.duals),
            frozenset(self._excluded),
            may_split=self._methods.branching and not self._model_leads,
        )
        each = max(threads // len(bounders), 1), room // len(bounders), stop
        return [
            partial(bounder.advance, task._replace(limits=limits.for_task(*each)))
            for bounder in bounders
        ]

    def _keep_idle_within(self, room: int) -> int:
        """Let the waiting nodes with the worst bounds give up what they hold. Returns the rest."""
        held, relaxations, networks = 0, 0, set()
        for own in [] if self._model_leads else self._frontier.waiting:
            if own.bounder is None:
                continue
            relaxations += own.bounder.bytes > 0
            if held + own.bounder.bytes > room or relaxations > _IDLE_RELAXATIONS:
                own.bounder.rest()
            network = own.bounder.network
            size = (
                0 if id(network) in networks or network is self._search.network else network.bytes
            )
            if held + size > room:
                own.node = own.node.raised(own.bound)
                own.bounder = Bounder(
                    own.node, self._search.network, own.bounder.hint, self._methods
                )
            else:
                networks.add(id(network))
                held += size + own.bounder.bytes
        return held

    def _merge(self, own: OpenNode, bounder: Bounder, outcome: Outcome) -> None:
        search = self._search
        self._walks_work += outcome.work
        search.stats.labels += outcome.labels
        if outcome.found is not None:
            self._take_order(bounder, outcome.found)
        if own is self._root:
            self._share_fixings(bounder)
        if self._model_leads or own not in self._frontier.in_hand:  # the model may have split it
            return self._put_back(own)
        if own.bound >= search.cutoff:
            return self._frontier.replace(own, [])
        if bounder.is_spent or (outcome.decisions and self._model_is_better(own, bounder)):
            self._model_leads = self._has_model
            if not self._has_model:
                self._give_up()
        elif outcome.decisions is not None:
            return self._frontier.replace(own, self._children(own, bounder, outcome))
        return self._put_back(own)

    def _share_fixings(self, root: Bounder) -> None:
        """What the walks have fixed at the root is gone for the model, and the other way round."""
        search = self._search
        if root.network is self._shared and search.network is self._shared:
            return
        if search.network is not self._shared:
            root.restrict(search.network.arcs, search.cutoff, search.limits)
        if root.bound < search.cutoff and root.network.span <= search.network.span:
            search.shrink(root.network)
        self._shared = search.network

    def _take_order(self, bounder: Bounder, found: Labelled) -> None:
        search = self._search
        assert found.order is not None
        is_rejected = search.offer(found.order) is not None
        route_cost = search.route_cost(found.order, found.cost)
        may_mislead = is_rejected or search.network.rules.shift < math.inf
        slippage = 0.0 if may_mislead else _SLIPPAGE * abs(route_cost)
        if found.cost < search.cutoff - slippage:
            self._excluded.add(found.order)
            bounder.note_misleading_order()
        else:
            bounder.bound = max(bounder.bound, found.bound)

    def _children(self, own: OpenNode, bounder: Bounder, outcome: Outcome) -> list[OpenNode]:
        network, node = bounder.network, own.node.raised(own.bound)
        bounder.rest()
        if not outcome.decisions and (order := order_along(network.arcs)) is not None:
            self._search.offer(order)
        children = [node.child(decision, network.arcs) for decision in outcome.decisions or ()]
        self._search.stats.nodes += len(children)
        return [OpenNode(n, Bounder(n, network, bounder.hint, self._methods)) for n in children]

    def _model_is_better(self, own: OpenNode, bounder: Bounder) -> bool:
        if own is not self._root or self._model is None or not bounder.has_settled:
            return False
        return self._model.root_bound > bounder.walks_bound

    # The tour search and the model.

    def _choose_own_task(
        self, work: float, walks_next: float, has_nodes: bool
    ) -> tuple[Callable[[float], None] | None, int]:
        """What the caller's thread does if not a node's walks, and on how many threads."""
        threads = self._search.limits.threads
        if self._walks_work == 0 and self._methods.plain_labelling and has_nodes:
            return None, 0  # the first labelling often ends the search
        wants_model = self._is_models_turn(has_nodes)
        if self._tours is not None and (has_nodes or wants_model):
            others = self._walks_work + self._model_work + walks_next
            owed = owed_to_tours(self._tours, others, self._search.order is not None)
            if owed > 0:
                is_alone = not has_nodes or owed > threads * work or self._search.order is None
                taken = threads if is_alone else 1
                return partial(self._search_tours, threads=taken), taken
        return (self._run_model, 1) if wants_model else (None, 0)

    def _search_tours(self, work: float, threads: int) -> None:
        assert self._tours is not None
        try:
            self._tours.take_turn(max(work, self._tours.least_work), threads)
        except OutOfMemory:
            self._tours = None  # and the others go on

    def _is_models_turn(self, has_nodes: bool) -> bool:
        if not self._has_model:
            return False
        if self._model is None:
            if not has_nodes:
                return True
            is_due = self._methods.is_hasty or self._elapsed > work_to_build(self._search.network)
            return is_due and (self._model_leads or self._is_root_unsettled)
        if not self._model_leads and (self._model.is_stalled or not self._model.is_opening):
            return False
        is_owed = self._model_work <= _MODEL_PER_WALKS * self._walks_work
        return is_owed or not has_nodes or self._search.limits.threads > 1

    @property
    def _is_root_unsettled(self) -> bool:
        bounder = self._root_bounder
        return self._root in self._frontier.in_hand and not (bounder and bounder.has_settled)

    def _run_model(self, work: float) -> None:
        try:
            if self._model is None:
                self._model_work += work_to_build(self._search.network)
                self._model = build_model(self._search, self._methods)
            if self._model is not None:
                self._advance_model(self._model, work)
                return
        except OutOfMemory:
            pass
        self._model, self._has_model, self._model_leads = None, False, False
        if (own := self._model_node) is not None:
            self._model_node = None
            self._put_back(own)

    def _advance_model(self, model: "BranchAndCut", work: float) -> None:
        search, frontier, started = self._search, self._frontier, model.work
        while model.work < started + work and not search.finished:
            if not self._model_leads:
                model.step_at_root()
                self._root.node = self._root.node.raised(model.root_bound)
                if model.is_stalled or not model.is_opening:
                    break
                continue
            own = self._model_node = self._model_node or frontier.take(search.cutoff)
            if own is None:
                break
            own.node, children = model.step(own.node.raised(own.bound), work)
            if children is not None:
                self._replace_models_node(own, children)
            if frontier.bytes + model.bytes > search.limits.room:
                raise OutOfMemory
            search.raise_bound(self.bound)
        self._model_work += model.work - started

    def _replace_models_node(self, own: OpenNode, children: list[Node]) -> None:
        """A child starts from its parent's basis, so it is next unless it is far from the best."""
        frontier, parts = self._frontier, [OpenNode(child) for child in children]
        least, following = frontier.least_waiting, None
        if parts and (
            math.isinf(least) or parts[-1].bound <= least + _DIVE * (self._search.cutoff - least)
        ):
            frontier.in_hand.append(following := parts.pop())
        frontier.replace(own, parts)
        self._model_node = following

    def _give_up(self) -> None:
        """No method is left that could prove anything."""
        if self._tours is not None:
            search_tours_alone(self._search, self._tours)
        raise OutOfMemory
