"""The walks and the labelling at work on one node. They see nothing else, so any thread will do.

The ascent goes on until it settles, with a beam now and then. Fixing then shrinks the network, and
wider beams follow if they promise a proof. If not, the relaxation is made sharper while that pays,
and then the node is split.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdtsp.kernel import Limits, Network, Order, OutOfMemory
from tdtsp.kernel.calls import Flags
from tdtsp.kernel.labels import Labelled
from tdtsp.labelling import Labelling, label_plainly
from tdtsp.problem.words import Credit
from tdtsp.search import Decision, Duals, Node
from tdtsp.tree.methods import Methods
from tdtsp.tree.snapshot import Effort, Part
from tdtsp.walks import Ascent, Clues, Hint
from tdtsp.walks.branching import can_split_starts, choose_split, has_wide_starts, split_starts
from tdtsp.walks.guesses import LARGEST_COST
from tdtsp.walks.resolution import first_bucket_width

# A beam's work, as a share of the ascent's since the last one: on the way, and once it has settled.
_BEAM_ON_THE_WAY, _BEAM_WHEN_SETTLED = 0.07, 0.3
_FIRST_BEAM_AFTER, _LEAST_BEAM_WORK = 0.015, 0.01
_RISE_TO_SPLIT_STARTS = 0.15  # of a step, as a share of the gap: the parts can do the rest
# A beam that promises a proof may take so many times the ascent's work. Earlier beams do not count,
# or each that failed would pay for a wider one, while a few more steps would have done.
_WORTH_A_PROOF = 2
# The same, once a split is all that is left. So large an estimate is far too high, since the
# bound rises faster as the beam nears the whole space of states; most of all where no
# tour waits, and the start is whole.
_BEFORE_A_SPLIT, _BEFORE_THE_FIRST_SPLIT = 200, 1e5
_LONG_BEAM = 3  # the most work that sharpening is taken to save a share of
# Fixing pays once the gap is this share of the cost, and again when it has shrunk to this share.
_GAP_TO_FIX, _GAP_TO_FIX_AGAIN = 0.06, 0.6
_WORTH_REBUILDING = 0.6  # the share of its departures that a network has left
_SCALING = 0.6  # the power of the threads by which they speed up the work on one node
_MOST_MISLEADING_ORDERS = 3  # before a node is split to be rid of them
# In a series of short runs, a node must get from its start to a split within one. So a run holds
# this many beams, and this many steps of a relaxation that is made sharper.
_BEAMS_IN_A_RUN, _STEPS_IN_A_RUN = 8, 25
_LEAST_GAIN = 0.01  # of the last split, as a share of the gap, for the next to be on a time


class Task(NamedTuple):
    """What holds for one turn of work on a node."""

    work: float
    cutoff: float
    limits: Limits
    clues: Clues
    excluded: Collection[Order]  # orders that have been timed, and are no better or are rejected
    may_split: bool
    work_of_run: float = math.inf  # what does not fit in one would be begun anew in each


class Outcome(NamedTuple):
    work: float  # of the busiest thread, as the task's
    labels: int
    # An order below the cutoff. The node is bounded by its cost as long as that is below it.
    found: Labelled | None
    decisions: list[Decision] | None  # that split the node; none at all if it is down to one order


class Bounder:
    """Raises one node's bound, a turn at a time.

    Attributes
    ----------
    network
        Holds the node's tours below the cutoff, and maybe others until the first turn.
    hint
        What the walks have learnt, here or at an ancestor.
    bound
        On the node's tours below the cutoff, but for the order of the last outcome.
    proved_by
        The method that last raised it.
    is_spent
        No more can be done, for want of memory or of precision.
    latest_order
        What this turn has found, for when a limit ends the round before the outcome is merged.
    """

    def __init__(self, node: Node, network: Network, hint: Hint | None, methods: Methods) -> None:
        self.network, self.hint, self.bound = network, hint, node.bound
        self.is_spent, self.has_settled = False, False
        self.proved_by: Credit = "walks" if hint or not methods.plain_labelling else "labelling"
        self.latest_order: Order | None = None
        self._node, self._methods = node, methods
        self._is_open = False
        self._ascent: Ascent | None = None
        self._labelling = Labelling(methods.widest_beam)
        self._tries_plainly = methods.plain_labelling and hint is None
        self._work, self._labels = 0.0, 0
        self._ascent_work = self._ascent_work_at_beam = 0.0
        self._beam_is_current, self._beam_work = False, 0.0
        self._fixed_at_gap = math.inf
        self._misleading = 0
        self._duals: Duals | None = None  # that the ascent has seen
        self._is_sharpest = False
        self._first_bound, self._was_ascending = node.bound, False
        self._beam_due = self._beam_in_hand = 0.0  # their work, as in `Effort`
        self._longest_beam = math.inf

    @classmethod
    def resumed(cls, part: Part, network: Network, methods: Methods) -> "Bounder":
        """One that goes on with a part, on any network that holds its tours."""
        bounder, effort = cls(part.node, network, part.hint, methods), part.effort
        if part.hint is not None:
            bounder._first_bound, bounder._work = effort.first_bound, effort.work
            bounder._ascent_work = effort.ascent_work
            bounder._ascent_work_at_beam = effort.ascent_work_at_beam
            bounder._misleading, bounder.has_settled = effort.misleading_orders, effort.has_settled
            bounder._was_ascending = effort.is_ascending
            bounder._labelling.pace = effort.beam_width, effort.work_per_width
            bounder._longest_beam = effort.longest_beam
            bounder._beam_due = effort.beam_due * (effort.beam_due <= methods.longest_step)
        return bounder

    @property
    def effort(self) -> Effort:
        is_next = self._ascent is not None and self._goes_for_proof
        due = self._beam_due or self._beam_in_hand or (self._labelling.next_work if is_next else 0)
        is_cut_twice = self._beam_due and self._beam_in_hand
        return Effort(
            self._first_bound,
            self._work,
            self._ascent_work,
            self._ascent_work_at_beam,
            self._misleading,
            self.has_settled,
            self._was_ascending or self._ascent is not None,
            *self._labelling.pace,
            0.0 if is_cut_twice else due,
            due / 2 if is_cut_twice else self._longest_beam,
        )

    @property
    def bytes(self) -> int:
        """What `rest` would give back."""
        return 0 if self._ascent is None else int(self._ascent.relaxation.facts.bytes)

    @property
    def walks_bound(self) -> float:
        return -math.inf if self._ascent is None else self._ascent.bound

    @property
    def has_only_beams(self) -> bool:
        """All that is left, without a split, is to widen a beam that promises no proof."""
        return self._is_sharpest and self._beam_is_current and not self._goes_for_proof

    @property
    def least_work(self) -> float:
        """About what the next turn takes on one thread, however short a one is asked for."""
        if self._tries_plainly or not self._methods.walks:
            return 0.0
        if self._ascent is None:
            width = self.hint.bucket_width if self.hint else first_bucket_width(self.network)
            return Ascent.work_to_start(self.network, width)
        if self._beam_due or self._goes_for_proof or self.has_only_beams:
            return self._beam_due or self._labelling.next_work
        return 0.0 if self._ascent.is_settled else self._ascent.work_of_step

    def raise_bound(self, bound: float, by: Credit) -> None:
        if bound > self.bound:
            self.bound, self.proved_by = bound, by

    def rest(self) -> None:
        """Give up the relaxation. The next turn builds it again from the hint."""
        self._ascent, self._beam_is_current = None, False

    def restrict(self, arcs: Flags, cutoff: float, limits: Limits) -> None:
        """Take up that no tour below the cutoff has any other arcs."""
        if (self.network.arcs & ~arcs).any():
            with suppress(OutOfMemory):
                self._shrink(self.network.tightened(limits, arcs, cutoff))

    def note_misleading_order(self) -> None:
        """The last outcome's order did not keep its cost, or was rejected."""
        self._misleading += 1

    def advance(self, task: Task) -> Outcome:
        """Work until the turn is used up, or there is an order or a split to report."""
        started, labels, result = self._work, self._labels, None
        speed_up = task.limits.threads**_SCALING
        self.latest_order = None
        try:
            while result is None and self.bound < task.cutoff and not self.is_spent:
                result = self._step(task)
                left = speed_up * task.work - (self._work - started)
                if left <= 0 or self.least_work > 2 * left:
                    break
        except OutOfMemory:
            self.is_spent = True
            self.rest()
        found = result if isinstance(result, Labelled) else None
        decisions = result if isinstance(result, list) else None
        return Outcome((self._work - started) / speed_up, self._labels - labels, found, decisions)

    @property
    def _goes_for_proof(self) -> bool:
        labelling = self._labelling
        is_promising = labelling.work_to_close < _WORTH_A_PROOF * self._ascent_work
        return self._beam_is_current and is_promising and not self._is_next_beam_too_long

    @property
    def _prefers_beams(self) -> bool:
        """To a split, whose parts' beams would find much of its gain anyway."""
        labelling = self._labelling
        has_short_labels = self.network.needs_no_waiting and not self._node.depth
        factor = _BEFORE_THE_FIRST_SPLIT if has_short_labels else _BEFORE_A_SPLIT
        is_promising = labelling.work_to_close < factor * self._ascent_work
        return is_promising and labelling.can_widen and not self._is_next_beam_too_long

    @property
    def _is_next_beam_too_long(self) -> bool:
        return self._labelling.next_work > min(self._methods.longest_step, self._longest_beam)

    def _step(self, task: Task) -> Labelled | list[Decision] | None:
        ascent = self._ascent
        if not self._is_open:
            self._open(task)
        elif self._misleading and task.may_split and (decisions := self._split_to_escape()):
            return decisions
        elif self._tries_plainly and not (self._misleading and self.network.rules.is_tied_to_start):
            found = label_plainly(self.network, task.cutoff, task.limits, task.excluded)
            self._tries_plainly = found.bound > -math.inf
            if not self._tries_plainly:
                self.bound = max(self.bound, self.network.evident_bound)
            return self._record(found, found.work)
        elif ascent is None:
            self._start_ascent(self.hint, task)
        elif task.clues.duals is not self._duals and not self._node.depth:
            self._duals, work = task.clues.duals, ascent.work
            ascent.consider(task.clues, task.cutoff, task.limits)
            self._note(ascent, work)
        elif self._beam_due or self._goes_for_proof:
            return self._go_for_proof(ascent, task)
        elif self._beam_is_current and self._labelling.is_worth_another(self._beam_work):
            return self._label(ascent, self._beam_work, task)
        elif task.may_split and self._is_ripe(ascent) and has_wide_starts(self.network, self._node):
            return split_starts(self.network)
        elif ascent.is_settled:
            return self._go_on_from_settled(ascent, task)
        elif ascent.gives_bounds and self._is_time_for_a_beam(task.cutoff - ascent.value):
            self._fix(ascent, task)
            work = max(_BEAM_ON_THE_WAY * self._ascent_work_since_beam, _LEAST_BEAM_WORK)
            return self._label(ascent, work, task)
        elif self._has_shrunk(ascent):
            self._start_ascent(ascent.hint, task)
        else:
            self._ascend(ascent, task)
        return None

    def _open(self, task: Task) -> None:
        if self._node.depth:
            self._work += self.network.work_to_tighten
            self._shrink(self._node.part_of(self.network, task.limits, task.cutoff))
        self._is_open = True

    def _shrink(self, network: Network | None) -> None:
        if network is None:
            self.bound = math.inf
        else:
            self.network = network

    def _start_ascent(self, hint: Hint | None, task: Task) -> None:
        costs = self.network.tables.least_cost[self.network.roads]
        if not (self._methods.walks and np.abs(costs).max() < LARGEST_COST):
            self.is_spent = True
            return
        self._duals = task.clues.duals if hint is None else self._duals
        if hint is None and task.cutoff < math.inf:
            self._shrink(self.network.tightened(task.limits, cutoff=task.cutoff))
        self.rest()
        if self.bound < task.cutoff:
            self._ascent = Ascent(
                self.network, hint or task.clues, task.cutoff, task.limits, self._methods.timed_cuts
            )
            if hint is not None and self._was_ascending:  # it would only have to cool again
                self._ascent.hint = replace(self._ascent.hint, temperature=hint.temperature)
            self._was_ascending = False
            self._note(self._ascent, 0.0)

    def _ascend(self, ascent: Ascent, task: Task) -> None:
        work, self._beam_is_current = ascent.work, False
        try:
            ascent.step(task.cutoff, task.limits)
        finally:  # a limit loses no bound
            self._note(ascent, work)
        if ascent.is_calm and ascent.gives_bounds and not ascent.is_settled:
            self._fix(ascent, task)

    def _note(self, ascent: Ascent, earlier_work: float) -> None:
        self._work += ascent.work - earlier_work
        self._ascent_work += ascent.work - earlier_work
        self.hint = ascent.hint
        self.raise_bound(ascent.bound, "walks")

    @property
    def _ascent_work_since_beam(self) -> float:
        return self._ascent_work - self._ascent_work_at_beam

    def _is_time_for_a_beam(self, gap: float) -> bool:
        is_due = self._ascent_work_since_beam > max(self._ascent_work_at_beam, _FIRST_BEAM_AFTER)
        return self._methods.widest_beam > 0 and (is_due or self._labelling.may_close(gap))

    def _is_ripe(self, ascent: Ascent) -> bool:
        """For a split of the starts. Under a shift, the walks say little before there is one."""
        is_tied = self.network.rules.is_tied_to_start
        return ascent.is_settled or ascent.rise < (math.inf if is_tied else _RISE_TO_SPLIT_STARTS)

    def _has_shrunk(self, ascent: Ascent) -> bool:
        return self.network.span < _WORTH_REBUILDING * ascent.network.span

    def _fix(self, ascent: Ascent, task: Task, again: float = _GAP_TO_FIX_AGAIN) -> None:
        gap = task.cutoff - ascent.value
        is_narrow = gap < _GAP_TO_FIX * task.cutoff or ascent.is_settled
        if not (0 < gap < again * self._fixed_at_gap and is_narrow):
            return
        self._fixed_at_gap = gap
        self._work += 2 * ascent.relaxation.facts.whole_work + self.network.work_to_tighten
        fixed = ascent.relaxation.fixed(task.cutoff, task.limits)
        # The relaxation is of an earlier network, which may have had more.
        arcs = self.network.arcs
        if fixed is None or fixed.span < self.network.span:
            self._shrink(fixed)
            self.restrict(arcs, task.cutoff, task.limits)

    def _go_for_proof(self, ascent: Ascent, task: Task) -> Labelled | None:
        self._beam_in_hand = self._beam_due or self._labelling.next_work
        found = self._label(ascent, self._beam_in_hand, task)
        self._beam_due = self._beam_in_hand = 0.0
        return found

    def _label(self, ascent: Ascent, work: float, task: Task) -> Labelled | None:
        self._ascent_work_at_beam, self._beam_is_current = self._ascent_work, True
        self._beam_work = work
        if self.bound >= task.cutoff or not self._methods.widest_beam:
            return None
        found = self._labelling.run(
            self.network,
            ascent.relaxation,
            ascent.value,
            work,
            task.cutoff,
            task.limits,
            task.excluded,
        )
        return self._record(found, found.work)

    def _record(self, found: Labelled, work: float) -> Labelled | None:
        self._work, self._labels = self._work + work, self._labels + found.labels
        self.raise_bound(min(found.bound, found.cost), "labelling")
        self.latest_order = found.order
        return None if found.order is None else found

    def _go_on_from_settled(self, ascent: Ascent, task: Task) -> Labelled | list[Decision] | None:
        self.has_settled = True
        if not self._beam_is_current:
            self._fix(ascent, task, again=0.95)
            work = _BEAM_WHEN_SETTLED * max(self._ascent_work_since_beam, self._ascent_work / 3)
            return self._label(ascent, min(work, task.work_of_run / _BEAMS_IN_A_RUN), task)
        would_split = task.may_split and not self._prefers_beams
        is_too_slow = task.may_split and _STEPS_IN_A_RUN * ascent.work_of_step > task.work_of_run
        if not (self._methods.is_hasty or is_too_slow) and task.cutoff < math.inf:
            labelling = self._labelling
            share = self._ascent_work / min(labelling.work_to_close, _LONG_BEAM)
            gain_of_beams = None if would_split else labelling.slope * math.log1p(share)
            shrinkage = self.network.span / ascent.network.span
            finer = ascent.sharpen(task.cutoff, gain_of_beams, task.limits, shrinkage)
            self.hint, self._beam_is_current = finer or ascent.hint, ascent.is_settled
            if finer is not None:
                self.rest()
            if finer is not None or not ascent.is_settled:
                return None
        if would_split:
            # Where many times are equally cheap, splits of them would gain nothing, and never end.
            has_gained = self.bound - self._first_bound > _LEAST_GAIN * min(
                task.cutoff - self.bound, abs(self.bound)
            )
            return choose_split(
                self.network, ascent.hint.periods if has_gained else None, ascent.trips
            )
        self.is_spent = not self._labelling.can_widen or self._is_next_beam_too_long
        was_sharpest, self._is_sharpest = self._is_sharpest, True  # so `least_work` warns first
        if self.is_spent or not was_sharpest:
            return None
        return self._label(ascent, self._labelling.next_work, task)

    def _split_to_escape(self) -> list[Decision]:
        """A label holds neither the shift nor `reject`, so its order may break them."""
        network, ascent = self.network, self._ascent
        if self._methods.walks and not (ascent and self._is_ripe(ascent)):
            return []  # the parts would each have to climb on their own
        if network.rules.is_tied_to_start and can_split_starts(network):
            return split_starts(network)
        if self._misleading >= _MOST_MISLEADING_ORDERS:
            return choose_split(network, None, None)
        return []
