"""The search in rounds. Each gives the threads their tasks, and then merges what these found.

Work is counted, never timed, and tasks are merged in a fixed order, so a solve that finishes can
be repeated. Only the caller's thread calls back. The model always runs there, and so does
the tour search unless it runs beside the model.

One method leads, and splits the nodes: the walks, unless time plays no part or the model's bound is
the better one. The other then works on the root alone, for as long as that pays.
"""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import LimitReached, Order, OutOfMemory
from tdtsp.kernel.labels import Labelled
from tdtsp.kernel.network import order_along
from tdtsp.problem.words import Credit
from tdtsp.search import Census, Node, Search
from tdtsp.tree.bounding import Bounder, Outcome, Task
from tdtsp.tree.frontier import Frontier, OpenNode
from tdtsp.tree.methods import Methods
from tdtsp.tree.model_turns import WALKS_IF_LED, ModelTurns
from tdtsp.tree.pace import LAST_STRETCH, Pace
from tdtsp.tree.queues import SPARES, Queue, advance_in_order, dealt, outcomes_by_node
from tdtsp.tree.sharing import Spent, owed_to_tours, round_work, search_tours_alone
from tdtsp.tree.snapshot import Frame, Part, Snapshot, Tally
from tdtsp.tree.threads import run_at_once
from tdtsp.walks import Clues

_STARTS_TO_GAIN = 1.5  # the walks pass the model's bound after so many times the work to start
_SLIPPAGE = 1e-7  # of a route's cost: how far rounding may put a label below the exact timing
_TOURS_IF_LED = 0.85  # their share of the model's work, lest it wait for them
# The tour search runs beside a step of no more than so many times the work that it wants.
_WORTH_A_THREAD = 3
_FEW_BREAKS_ON_ROAD = 8
_REFUSALS_IF_BLIND = 20  # by `lazy`, before the model leads: it alone has those rows
_MOST_POSTPONED = 8  # nodes in one round, whose next steps are too long for this run
_IDLE_RELAXATIONS = 6  # that are kept between turns, as far as memory allows


class _Finished(Exception):
    """Ends a round's other tasks, which can add nothing."""


class Tree:
    """Searches the network of a `Search`, and reports every tour and bound to it.

    Given a snapshot as its `start`, it searches only the parts of that.
    """

    def __init__(
        self,
        search: Search,
        methods: Methods,
        heuristics: Heuristics | None = None,
        model: ModelTurns | None = None,
        start: Snapshot | None = None,
    ) -> None:
        self._search, self._methods = search, methods
        self._tours = (heuristics or Heuristics(search)) if methods.tours else None
        self._model = model or ModelTurns(search, methods)
        root = Part(Node()) if start is None else start.root
        if start is not None:
            search.shrink(root.node.part_of(search.network, search.limits, search.cutoff))
        self._root_bounder = self._bounder_for(root)
        self._root = OpenNode(root.node.raised(self._model.root_bound), self._root_bounder)
        self._shared = search.network  # when the root's fixings were last shared
        self._frontier = Frontier()
        self._in_front: Bounder | None = None  # the first of this round's nodes
        self._excluded: set[Order] = set()
        self._spent = Spent(self._tours.spent / search.limits.threads if self._tours else 0.0)
        if start is None:
            self._frontier.add(self._root)
        else:
            self._go_on_from(start)
        if not methods.walks or search.network.counts_stops:
            self._model.take_the_lead()
        self._pace = Pace(search.limits, self.work, start is not None) if methods.is_paced else None

    @property
    def bound(self) -> float:
        return max(self._root.bound, self._frontier.bound)

    @property
    def open_nodes(self) -> int:
        return len(self._frontier)

    @property
    def work(self) -> float:
        return self._spent.elapsed

    def snapshot(self) -> Snapshot:
        """It is true between two rounds, also if the last one has raised."""
        search, tours, spent = self._search, self._tours, self._spent
        root = self._root.at_rest()
        root = root._replace(node=root.node.within(search.network))
        nodes = [] if search.finished else [*self._frontier.in_hand, *self._frontier.waiting]
        if self._root in nodes:  # Ctrl-C in mid-split may have left its parts beside it
            nodes = [self._root]
        parts = tuple(
            root if own is self._root else own.at_rest()
            for own in dict.fromkeys(nodes)
            if own.bound < search.cutoff
        )
        on_tours = (0.0, 0.0) if tours is None else (tours.spent, tours.spent_on_best)
        tally = Tally(spent.elapsed, spent.by_walks, self._model.work, *on_tours)
        notes, excluded = self._model.notes, frozenset(self._excluded)
        return Snapshot(Frame.of(search), search.cutoff, root, parts, notes, tally, excluded)

    def _bounder_for(self, part: Part) -> Bounder | None:
        uses_kernel = self._methods.walks or self._methods.plain_labelling
        return Bounder.resumed(part, self._search.network, self._methods) if uses_kernel else None

    def _go_on_from(self, start: Snapshot) -> None:
        for part in reversed(start.parts):  # of nodes with one bound, the latest comes first
            if part.node.depth:
                bounder = None if part.hint is None else self._bounder_for(part)
                self._frontier.add(OpenNode(part.node, bounder))
            else:
                self._frontier.add(self._root)
        tally, is_root_split = start.tally, all(part.node.depth for part in start.parts)
        self._spent, self._excluded = Spent(tally.elapsed, tally.by_walks), set(start.excluded)
        self._model.go_on_from(start.model, tally.by_model, is_root_split)
        if self._tours is not None:
            self._tours.spent, self._tours.spent_on_best = tally.by_tours, tally.on_best_tour
        self._search.raise_bound(self.bound, self._search.stats.proved_by)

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
            self._report()

    def _report(self) -> None:
        search, bound = self._search, self.bound
        search.census = Census(len(self._frontier) * (bound < search.cutoff), *self._model.shape)
        by: Credit = "model" if self._in_front is None else self._in_front.proved_by
        search.raise_bound(bound, by)

    def _run_round(self) -> None:
        threads, lazy = self._search.limits.threads, self._search.lazy
        if lazy is not None and lazy.refusals > _REFUSALS_IF_BLIND:
            self._model.take_the_lead()
        if self._tours is not None and self._is_too_late_for_walks:
            with suppress(OutOfMemory):
                search_tours_alone(self._search, self._tours, math.inf)
            self._tours = None
            return
        self._model.compare_with(self._root_bounder, self._frontier)
        nodes = self._choose_nodes(threads)
        self._in_front = nodes[0][1] if nodes else self._in_front
        work = round_work(self.work)
        if self._pace is not None:
            work = min(work, self._pace.longest_round(self.work))
        largest = max((bounder.least_work for _, bounder in nodes), default=0.0)
        wants_model, tour_threads = self._share_out(work, largest, len(nodes))
        if wants_model and tour_threads:
            for own, _ in nodes:
                self._put_back(own)
            try:
                self._run_model_beside_tours(work)
            except OutOfMemory:  # the model deals with its own
                self._tours = None
            return
        own_task: Callable[[float], None] | None
        own_task, own_threads = (self._run_model, 1) if wants_model else (None, 0)
        if tour_threads:
            own_task, own_threads = partial(self._search_tours, threads=tour_threads), tour_threads
        while len(nodes) > threads - own_threads:
            self._put_back(nodes.pop()[0])
        if own_task is None and not nodes:
            self._give_up()
        self._run_beside(own_task, nodes, threads - own_threads, work)

    def _run_beside(
        self, own_task: Callable[[float], None] | None, nodes: Queue, threads: int, work: float
    ) -> None:
        """Run the caller's own task, if any, and the nodes on so many other threads."""
        is_shared, stop = len(nodes) + bool(own_task) > 1, threading.Event()
        if is_shared:  # so that they end together
            work = max(work, *(bounder.least_work for _, bounder in nodes))
        tasks: list[Callable[[], list[Outcome] | None]] = (
            [partial(self._run_own, own_task, work)] if own_task else []
        )
        queues: list[Queue] = []
        spares: Queue = []
        if nodes:
            each = max(threads // len(nodes), 1), self._make_room() // len(nodes), stop
            share = WALKS_IF_LED if own_task and self._model.leads else 1
            has_spares = is_shared and not self._model.leads
            spares = self._take_nodes(SPARES * len(nodes) * has_spares)
            queues = dealt(nodes, spares)
            task = self._node_task(share * work)
            for queue in queues:
                limits = self._search.limits.for_task(*each)
                tasks.append(partial(advance_in_order, queue, task(limits=limits)))
        try:
            results = [outcomes for outcomes in run_at_once(tasks, stop) if outcomes is not None]
        except _Finished:
            return
        except LimitReached:  # it loses no tour
            for order in filter(None, (bounder.latest_order for _, bounder in chain(*queues))):
                self._search.offer(order, hasty=True, by="labelling")
            raise
        spent = (sum(outcome.work for outcome in outcomes) for outcomes in results)
        self._spent.elapsed += max([work * bool(own_task), *spent])
        reached = outcomes_by_node(queues, results)
        for own, _ in reversed([spare for spare in spares if spare not in reached]):
            self._put_back(own)  # in their old order, and behind the new parts
        for (own, bounder), outcome in reached.items():
            self._merge(own, bounder, outcome)

    def _run_own(self, task: Callable[[float], None], work: float) -> None:
        task(work)
        if self._search.finished:
            raise _Finished

    # The walks and the labelling.

    def _choose_nodes(self, count: int) -> Queue:
        root = self._root_bounder
        if root is None or self._model.holds_back(root, self._spent):
            return []
        if self._model.leads:
            waits = root.least_work > self._work_left
            return [] if root.is_spent or waits else [(self._root, root)]
        return self._take_nodes(count)

    @property
    def _work_left(self) -> float:
        return math.inf if self._pace is None else self._pace.work_left(self.work)

    def _take_nodes(self, count: int) -> Queue:
        work_left = self._work_left
        chosen: Queue = []
        postponed: Queue = []
        take = self._frontier.take_begun if work_left < LAST_STRETCH else self._frontier.take
        while len(chosen) < count and (own := take(self._search.cutoff)):
            if own.bounder is None:
                own.bounder = Bounder(own.node, self._search.network, None, self._methods)
            waits = len(postponed) < _MOST_POSTPONED and own.bounder.least_work > work_left
            (postponed if waits else chosen).append((own, own.bounder))
        if postponed and not chosen:  # there is nothing else to do, and it may fit after all
            chosen.append(postponed.pop(0))
        for own, _ in postponed:
            self._put_back(own)
        return chosen

    def _put_back(self, own: OpenNode) -> None:
        if own is not self._model.node:
            self._frontier.put_back(own)

    def _node_task(self, work: float) -> partial[Task]:
        """All of a task but its limits, which each thread has for itself."""
        search = self._search
        departures = search.best and search.network.departures_of(search.best.timing)
        return partial(
            Task,
            work=work,
            cutoff=search.cutoff,
            clues=Clues(search.order, departures, search.duals),
            excluded=frozenset(self._excluded),
            may_split=self._methods.branching and not self._model.leads,
            work_of_run=math.inf if self._pace is None else self._pace.work_of_run(self.work),
        )

    def _make_room(self) -> int:
        """The bytes that the nodes in hand can have."""
        room = self._search.limits.room - self._frontier.bytes - self._model.bytes
        return room - self._keep_idle_within(room // 3)

    def _keep_idle_within(self, room: int) -> int:
        """Let the waiting nodes with the worst bounds give up what they hold. Returns the rest."""
        held, relaxations, networks = 0, 0, set()
        for own in [] if self._model.leads else self._frontier.waiting:
            if own.bounder is None:
                continue
            relaxations += own.bytes > 0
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
        self._spent.by_walks += outcome.work
        search.stats.labels += outcome.labels
        if outcome.found is not None:
            self._take_order(bounder, outcome.found)
        if own is self._root:
            self._share_fixings(bounder)
        if self._model.leads or own not in self._frontier.in_hand:  # the model may have split it
            return self._put_back(own)
        if own.bound >= search.cutoff:
            return self._frontier.replace(own, [])
        if bounder.is_spent or (outcome.decisions and self._model_is_better(own, bounder)):
            self._model.take_the_lead()
            if not self._model.leads:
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
        is_rejected = search.offer(found.order, by="labelling") is not None
        route_cost = search.route_cost(found.order, found.cost)
        rules = search.network.rules
        may_mislead = is_rejected or rules.is_tied_to_start or rules.rows.on_arcs
        slippage = 0.0 if may_mislead else _SLIPPAGE * abs(route_cost)
        if found.cost < search.cutoff - slippage:
            self._excluded.add(found.order)
            bounder.note_misleading_order()
        else:
            bounder.raise_bound(found.bound, "labelling")

    def _children(self, own: OpenNode, bounder: Bounder, outcome: Outcome) -> list[OpenNode]:
        network, node = bounder.network, own.node.raised(own.bound)
        bounder.rest()
        if not outcome.decisions and (order := order_along(network.arcs)) is not None:
            self._search.offer(order, by="walks")
        if own is self._root and outcome.decisions:
            self._search.note_first_split(own.bound, bounder.proved_by)
        children = [node.child(decision, network) for decision in outcome.decisions or ()]
        self._search.stats.nodes += len(children)
        return [OpenNode(n, Bounder(n, network, bounder.hint, self._methods)) for n in children]

    def _model_is_better(self, own: OpenNode, bounder: Bounder) -> bool:
        is_settled_root = own is self._root and bounder.has_settled
        return is_settled_root and self._model.root_bound > bounder.walks_bound

    # The tour search and the model.

    @property
    def _is_too_late_for_walks(self) -> bool:
        """They would only reach the model's bound in the time left, and no later run goes on."""
        root, model = self._root_bounder, self._model
        if root is None or root.hint is not None or self._pace is not None or model.leads:
            return False
        has_both = self._search.order is not None and model.is_available and model.has_opened
        return has_both and _STARTS_TO_GAIN * root.least_work > self._search.limits.seconds_left

    @property
    def _is_labelling_slow(self) -> bool:
        """Each run of breaks on the road is a trip of its own, so even few states take long."""
        return self._search.network.rules.breaks_on_road > _FEW_BREAKS_ON_ROAD

    def _share_out(self, work: float, walks_next: float, nodes: int) -> tuple[bool, int]:
        """Whether the model takes a turn, and on how many threads the tour search does."""
        search, tours, model = self._search, self._tours, self._model
        threads, has_tour = search.limits.threads, search.order is not None
        labels_first = self._methods.plain_labelling and (has_tour or not self._is_labelling_slow)
        if self._spent.by_walks == 0 and labels_first and nodes:
            return False, 0  # the first labelling often ends the search
        wants_model = model.is_due(
            self._spent, walks_next if nodes else None, self._is_root_unsettled
        )
        if tours is None or not (nodes or wants_model):
            return wants_model, 0
        owed = owed_to_tours(tours, self._spent.by_walks + model.work + walks_next, has_tour)
        if wants_model and has_tour and threads > 1:
            is_tours_turn = not nodes or (owed > 0 and model.has_opened)
            return True, (threads - 1) * is_tours_turn
        # A thread gains more there than on a node, but only for as long as it is of use.
        to_settle = tours.work_to_settle - tours.spent
        would_hold_up = walks_next > max(work, _WORTH_A_THREAD * max(owed, to_settle))
        if owed > 0:
            is_alone = not nodes or owed > threads * work or not has_tour or would_hold_up
            return False, threads if is_alone else 1
        has_spare_thread = nodes < threads and not wants_model
        return wants_model, int(has_spare_thread and to_settle > 0 and not would_hold_up)

    def _run_model_beside_tours(self, work: float) -> None:
        assert self._tours is not None
        limits, stop = self._search.limits, threading.Event()
        room = limits.room - self._search.network.held_bytes - self._model.bytes
        aside = limits.for_task(limits.threads - 1, room, stop)
        with suppress(_Finished), self._tours.turn_aside(_TOURS_IF_LED * work, aside) as turn:
            tasks: list[Callable[[], None]] = [partial(self._run_own, self._run_model, work), turn]
            run_at_once(tasks, stop)
        self._spent.elapsed += work

    def _run_model(self, work: float) -> None:
        self._model.run(work, self._frontier, self._root)

    def _search_tours(self, work: float, threads: int) -> None:
        assert self._tours is not None
        try:
            self._tours.take_turn(max(work, self._tours.least_work), threads)
        except OutOfMemory:
            self._tours = None  # and the others go on

    @property
    def _is_root_unsettled(self) -> bool:
        bounder = self._root_bounder
        return self._root in self._frontier.in_hand and not (bounder and bounder.has_settled)

    def _give_up(self) -> None:
        """No method is left that could prove anything."""
        if self._tours is not None:
            search_tours_alone(self._search, self._tours)
        raise OutOfMemory
