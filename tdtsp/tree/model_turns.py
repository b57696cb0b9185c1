"""When the one persistent model works, on which node, and when the walks wait for it."""

import math
from typing import TYPE_CHECKING

from tdtsp.kernel import OutOfMemory
from tdtsp.search import Node, Search
from tdtsp.tree.bounding import Bounder
from tdtsp.tree.frontier import Frontier, OpenNode
from tdtsp.tree.late_model import build_model, work_to_build
from tdtsp.tree.methods import Methods
from tdtsp.tree.sharing import Spent, round_work
from tdtsp.tree.snapshot import ModelNotes

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import BranchAndCut
    from tdtsp.branch_and_cut.programs import Program

WALKS_IF_LED = 0.5  # their share of the model's work, lest it wait for them
_MODEL_PER_WALKS = 1.5  # on one thread: its share of the work, when both have some
_BEAMS_IF_AHEAD = 4  # their share of its work, while they have a better bound than its tree
_DIVE = 0.5  # share of the gap, above the least bound, within which the model takes a child next
# The model opens first if the walks' start takes so many times the work to build it; and it leads
# if that start still takes so many times the work so far.
_SLOW_START, _FAR_TOO_SLOW_START = 1.5, 60
_SLOW_START_IF_LED = 0.1  # the same where the model leads, and its duals start the walks


class ModelTurns:
    """Builds the model at its first turn, and gives it up if it does not fit in memory.

    Attributes
    ----------
    is_available
        It has been built, or may yet be.
    leads
        It splits the nodes. Otherwise it only makes its opening, at the root.
    node
        That it has in hand between two turns.
    program
        If it is to be written: a copy from its last whole turn, as a limit may strike mid-change.
    """

    def __init__(self, search: Search, methods: Methods) -> None:
        self._search, self._methods = search, methods
        self._model: BranchAndCut | None = None
        self.is_available, self.leads, self._is_outdone = methods.model, False, False
        self.node: OpenNode | None = None
        self.work = 0.0
        self.program: Program | None = None
        self._earlier = ModelNotes()
        self._work_at_root = 0.0  # that a model may have before it takes up another's nodes

    @property
    def bytes(self) -> int:
        return 0 if self._model is None else self._model.bytes

    @property
    def shape(self) -> tuple[int, int]:
        return (0, 0) if self._model is None else self._model.shape

    @property
    def root_bound(self) -> float:
        own = -math.inf if self._model is None else self._model.root_bound
        return max(own, self._earlier.root_bound)

    @property
    def has_opened(self) -> bool:
        """Or never will."""
        if self._model is None:
            return not self.is_available or self._earlier.has_opened
        return self._model.is_stalled or not self._model.is_opening

    @property
    def notes(self) -> ModelNotes:
        model = self._model
        costs = self._earlier.pseudo_costs if model is None else model.branching.pseudo_costs
        return ModelNotes(self.leads, self.is_available and self.has_opened, self.root_bound, costs)

    def go_on_from(self, notes: ModelNotes, work: float, is_root_split: bool) -> None:
        """Stand in for another model, which has had so much work."""
        self._earlier, self.work, self.node = notes, work, None
        self._work_at_root = self._methods.longest_step / 2 if is_root_split else 0.0
        self.leads = notes.leads and self.is_available
        self._adopt_pseudo_costs()

    def take_the_lead(self) -> None:
        self.leads = self.is_available

    def compare_with(self, root: Bounder | None, frontier: Frontier) -> None:
        has_better_beams = root is not None and root.has_only_beams and root.bound > frontier.bound
        self._is_outdone = self.leads and has_better_beams

    def is_due(self, spent: Spent, walks_next: float | None, is_root_unsettled: bool) -> bool:
        """Whether it takes a turn in this round, beside so much work of the walks, if any."""
        if not self.is_available or (self.has_opened and not self.leads):
            return False
        if walks_next is None:
            return True
        if self._model is None:
            work = work_to_build(self._search.network)
            is_time = self._methods.is_hasty or spent.elapsed + walks_next > work
            return is_time and (self.leads or is_root_unsettled)
        if self._is_outdone:
            return self.work <= (spent.by_walks + walks_next) / _BEAMS_IF_AHEAD
        return self.work <= _MODEL_PER_WALKS * spent.by_walks or self._search.limits.threads > 1

    def holds_back(self, root: Bounder, spent: Spent) -> bool:
        """Whether the walks' next piece of work is so long that the model should go first."""
        work = root.least_work
        if not self.is_available or root.is_spent:
            return False
        if root.hint is not None:  # a beam that promises no proof waits for the model's share
            is_long = self.leads and root.has_only_beams and work > round_work(spent.elapsed)
            share = _BEAMS_IF_AHEAD if self._is_outdone else WALKS_IF_LED
            return is_long and spent.by_walks + work > share * self.work
        slow = _SLOW_START_IF_LED if self.leads else _SLOW_START
        if work <= slow * work_to_build(self._search.network):
            return False
        if not self.has_opened:
            return True
        self.leads |= work > _FAR_TOO_SLOW_START * spent.elapsed
        return self.leads and work > self.work

    def run(self, work: float, frontier: Frontier, root: OpenNode) -> None:
        """Take a turn of about so much work."""
        started = self._model_work
        try:
            if (model := self._built()) is None:
                return self._give_up(frontier)
            while self._model_work < started + work and not self._search.finished:
                lacks_rows = model.work < self._work_at_root and not model.is_stalled
                goes_on = self._branch if self.leads and not lacks_rows else self._open
                if not goes_on(model, work, frontier, root):
                    break
            if self._methods.keeps_all:
                self.program = model.program()
        except OutOfMemory:
            return self._give_up(frontier)
        self.work += self._model_work - started
        return None

    def settle_whole_root(self) -> None:
        """Solve the root of a model that is to be written, in half the time left at the most."""
        limits = self._search.limits
        for_the_others = limits.seconds_left / 2
        try:
            if (model := self._built()) is None:
                return self._give_up(Frontier())
            self.program = model.program()
            for bound in model.settle_whole_root():
                self.program = model.program()
                self._search.raise_bound(bound, "model")
                if limits.seconds_left < for_the_others:
                    break
        except OutOfMemory:
            self._give_up(Frontier())
        return None

    def _built(self) -> "BranchAndCut | None":
        if self._model is None:
            self.work += work_to_build(self._search.network)
            self._model = build_model(self._search, self._methods)
            self._adopt_pseudo_costs()
        return self._model

    def _adopt_pseudo_costs(self) -> None:
        if self._model is not None and self._earlier.pseudo_costs is not None:
            self._model.branching.adopt(self._earlier.pseudo_costs)

    @property
    def _model_work(self) -> float:
        return 0.0 if self._model is None else self._model.work

    def _give_up(self, frontier: Frontier) -> None:
        self._model, self.is_available, self.leads = None, False, False
        if self.node is not None:
            frontier.put_back(self.node)
        self.node = None

    def _open(self, model: "BranchAndCut", work: float, frontier: Frontier, root: OpenNode) -> bool:
        model.step_at_root()
        root.node = root.node.raised(model.root_bound)
        self._search.raise_bound(root.node.bound, "model")
        return not self.has_opened

    def _branch(
        self, model: "BranchAndCut", work: float, frontier: Frontier, root: OpenNode
    ) -> bool:
        search = self._search
        own = self.node = self.node or frontier.take(search.cutoff)
        if own is None:
            return False
        own.node, children = model.step(own.node.raised(own.bound), work)
        if children and own is root:
            search.note_first_split(own.node.bound, "model")
        if children is not None:
            self._replace(own, children, frontier)
        if frontier.bytes + model.bytes > search.limits.room:
            raise OutOfMemory
        search.raise_bound(max(root.node.bound, frontier.bound), "model")
        return True

    def _replace(self, own: OpenNode, children: list[Node], frontier: Frontier) -> None:
        """A child starts from its parent's basis, so it is next unless it is far from the best."""
        parts = [OpenNode(child) for child in children]
        least, following = frontier.least_waiting, None
        if parts and (
            math.isinf(least) or parts[-1].bound <= least + _DIVE * (self._search.cutoff - least)
        ):
            frontier.in_hand.append(following := parts.pop())
        frontier.replace(own, parts)
        self.node = following
