"""Raises the walks' bound on one network: it steps, cuts, remembers more, and cools.

The smoothed bound is easy to climb while the temperature is high, and near the true one once it is
low. So the ascent follows its maximum down, and does not cool while it lags behind.
"""

import math
from dataclasses import replace

import numpy as np

from tdtsp.kernel import Limits, Network, OutOfMemory
from tdtsp.kernel.relaxation import MOST_MEMORY, Multipliers, Relaxation, Step
from tdtsp.kernel.rows import Rows, Trips, flow_of, timed_cuts
from tdtsp.kernel.separation import subtour_cuts
from tdtsp.walks.guesses import Clues, first_hints
from tdtsp.walks.hint import Hint
from tdtsp.walks.resolution import extended, finest_bucket_width, shortened, sizes_of

# Temperatures, as shares of the gap for one stop.
_FIRST_HEAT, _MOST_HEAT, _REHEAT, _LAST_HEAT = 0.075, 0.8, 0.3, 0.15
_COOLING = 0.78
_EASY_STEP = 14  # evaluations; after fewer, it cools twice
_WIDEST_GAP = 0.4  # of the costs; a poor tour says nothing of the gap
_FIRST_RAISE = 0.5  # of the gap, added to the visits' worth, lest the first walks stay at home
# The core's margin, in temperatures and in the hint's scale; and the size that it is kept to.
_MARGIN, _LEAST_MARGIN, _MOST_MOVES = 3.5, 0.05, 5e5
_SMALL_CORE, _WIDENING, _NARROWING = (
    0.15,
    1.8,
    0.85,
)  # a share of the edges, and what its margin does
_FIRST_STEP_SIZE, _LARGEST_STEP_SIZE = 0.6, 5  # in the hint's scale
_MOST_STEPS = 30
# What the rows may miss, as a root mean square by stop: to end a step, to cool, to remember more,
# to cut, and to trust the near edges.
_SOLVED, _TO_COOL, _TO_REMEMBER, _TO_CUT, _TO_TRUST = 0.05, 0.21, 0.25, 0.27, 0.6
_STEPS_PER_SWEEP = 3
_NEARNESS, _MOST_NEARNESS = 2.5, 40  # in the hint's scale, and in temperatures
_MOST_STEPS_AT_A_HEAT = 25
_STALLED = 0.02  # the rise in one step, as a share of the gap
_VIOLATION, _CUTS_PER_STOP = 0.01, 4
_SUBTOUR_VIOLATION, _FAINT_FLOW = 0.1, 0.005
_SAMPLED_WALKS = 200
_SWEEP_SHARE = 0.3  # memory grows until a sweep takes this share of a step's work
_VALUES_PER_EDGE = 4  # and until its values outnumber the edges by so much
# As shares of the gap: what an untried split is taken to gain, and the least worth sharpening for.
_FIRST_GAIN_OF_SPLIT, _LEAST_GAIN = 0.1, 0.04
_WORK_PER_EDGE, _WORK_PER_VALUE, _WORK_PER_PAIR, _WORK_PER_STEP = 6e-8, 4e-9, 1e-6, 1.5e-3


class Ascent:
    """The relaxation of one network, and the multipliers so far.

    Parameters
    ----------
    hint
        From an ascent on this network or on one that it was cut from; or what there is to go by.
    timed_cuts
        Without them it has only subtour rows, which count the whole day.

    Attributes
    ----------
    bound
        The best that it has proved.
    value
        Of the last sweep; a bound if that was whole.
    trips
        The latest solution.
    is_calm
        A step has come near the maximum, so the solution says something.
    is_settled
        More steps would gain little.
    work
        So far, on the busiest thread.
    """

    def __init__(
        self,
        network: Network,
        hint: Hint | Clues,
        cutoff: float,
        limits: Limits,
        timed_cuts: bool = True,
    ) -> None:
        self._timed_cuts = timed_cuts
        self.network, self.bound, self.value, self.work = network, -math.inf, -math.inf, 0.0
        self.trips: Trips | None = None
        self.is_settled, self.is_calm = False, False
        self._steps_since_sweep = self._steps_at_heat = 0
        self._margin_share, self._step_work = 1.0, 0.0
        self._most_memory, self._granted_memory = MOST_MEMORY, 0
        hints = (
            [hint.fitted_to(network)] if isinstance(hint, Hint) else [*first_hints(network, hint)]
        )
        self.hint = first = hints[0]
        self.relaxation = Relaxation(
            network, limits, first.bucket_width, first.periods, first.memories
        )
        self.work += _WORK_PER_EDGE * self.relaxation.facts.edges / math.sqrt(limits.threads)
        if isinstance(hint, Hint):
            self._adopt(first, limits)
            self._reheat(cutoff)
        else:
            self._start_from_best(hints, cutoff, limits)

    @staticmethod
    def work_to_start(network: Network, bucket_width: float) -> float:
        return 1.5 * _WORK_PER_EDGE * network.span / bucket_width

    @property
    def memory_size(self) -> int:
        return int(sizes_of(self.hint.memories).max())

    def step(self, cutoff: float, limits: Limits) -> None:
        """Move the multipliers once, and act on what their solution shows."""
        before, nodes = self.hint, self.network.nodes
        step = self._ascend(limits)
        missed, centre = step.residual / math.sqrt(nodes), before.multipliers
        if missed < _TO_CUT:
            new = self._separate(step.trips, limits)
            self.hint, kept = self.hint.with_rows(new)
            centre = centre._replace(rows=np.append(centre.rows, np.zeros(new.size))[kept])
            self.relaxation.set_rows(self.hint.rows)
        has_grown = missed < _TO_REMEMBER and self._remember_more(limits)
        self._steps_since_sweep += 1
        self._steps_at_heat += 1
        is_cold = before.temperature <= 1.15 * _LAST_HEAT * self._gap(cutoff) / nodes
        whole = missed > _TO_TRUST or is_cold or self._steps_since_sweep >= _STEPS_PER_SWEEP
        earlier = self.value
        self._sweep(limits, whole)
        self._judge(step, centre, limits, whole)
        is_stuck = self._steps_at_heat > _MOST_STEPS_AT_A_HEAT
        if missed < _TO_COOL or is_stuck:
            self.is_calm = True
            rise = max(abs(self.value - earlier), step.gain)
            has_stalled = rise < _STALLED * self._gap(cutoff) and not has_grown
            self.is_settled = is_cold and (has_stalled or is_stuck)
            if not is_cold:
                self._cool(cutoff, step.evaluations < _EASY_STEP)
            elif self.is_settled:
                self.hint = self.hint.after_trial(self.bound)

    def sharpen(
        self, cutoff: float, may_split: bool, limits: Limits, shrinkage: float
    ) -> Hint | None:
        """Go on with more memory, or return a hint with finer buckets, whichever promises more.

        Neither is done unless it promises the least gain; the ascent then stays settled.
        `shrinkage` is the share of the network that a new relaxation would hold.
        """
        hint = self.hint
        bytes_needed = 4 * shrinkage * self.relaxation.facts.bytes + self.network.held_bytes
        is_finest = hint.bucket_width / 2 < 0.999 * finest_bucket_width(self.network)
        buckets = 0.0 if is_finest or bytes_needed > limits.room else hint.gain_of_buckets
        is_longest = (
            self.memory_size >= self._most_memory or self._granted_memory > self.memory_size
        )
        memory = 0.0 if is_longest else hint.gain_of_memory
        gap = cutoff - self.bound
        split = _FIRST_GAIN_OF_SPLIT * gap if math.isnan(hint.gain_of_split) else hint.gain_of_split
        if max(buckets, memory) <= max(split * may_split, _LEAST_GAIN * gap):
            self.hint = replace(hint, gain_of_split=split, on_trial=("gain_of_split", self.bound))
            return None
        if buckets >= memory:
            facts = self.relaxation.facts
            is_heavy = facts.values > 1.5 * _VALUES_PER_EDGE * shrinkage * facts.edges
            if is_heavy and not buckets < 2 * memory < math.inf:
                hint = replace(hint, memories=shortened(hint.memories))
            return replace(
                hint, bucket_width=hint.bucket_width / 2, on_trial=("gain_of_buckets", self.bound)
            )
        self._granted_memory = self.memory_size + 1
        self.hint = replace(hint, on_trial=("gain_of_memory", self.bound))
        self._reheat(cutoff)
        return None

    def _gap(self, cutoff: float) -> float:
        network, bound = self.network, max(self.bound, 0.0)
        trip, nodes = network.short_trip, network.nodes
        least = nodes * (trip.cost + network.latency_weight * trip.time * nodes / 2)
        size = max(bound, least) or min(cutoff, 1.0) or 1.0
        widest = _WIDEST_GAP * (cutoff if cutoff < 3 * size else size)
        return max(min(cutoff - self.bound, widest), 1e-6 * size)

    def _start_from_best(self, hints: list[Hint], cutoff: float, limits: Limits) -> None:
        tried = [(self._adopt(hint, limits), self.hint) for hint in hints]
        _, best = max(tried, key=lambda pair: pair[0])
        scale = self._gap(cutoff) / self.network.nodes
        if not best.rows.size:
            visits = best.multipliers.visits + _FIRST_RAISE * scale
            best = replace(best, multipliers=best.multipliers._replace(visits=visits))
        heat, step_size = _FIRST_HEAT * scale, _FIRST_STEP_SIZE * scale
        self._adopt(replace(best, scale=scale, temperature=heat, step_size=step_size), limits)

    def _adopt(self, hint: Hint, limits: Limits) -> float:
        self.hint = hint
        self.relaxation.set_rows(hint.rows)
        self._sweep(limits, True)
        return self.value

    def _ascend(self, limits: Limits) -> Step:
        hint = self.hint
        margin = _MARGIN * hint.temperature + min(_LEAST_MARGIN * hint.scale, 8 * hint.temperature)
        step = self.relaxation.ascend(
            limits,
            hint.support,
            temperature=hint.temperature,
            margin=self._margin_share * margin,
            step_size=hint.step_size,
            tolerance=_SOLVED * math.sqrt(self.network.nodes),
            most_steps=_MOST_STEPS,
            most_moves=int(4 * _MOST_MOVES),
        )
        self.work += step.work + _WORK_PER_STEP
        self._step_work = (self._step_work + step.work) / 2
        fitting = self._margin_share * math.sqrt(_MOST_MOVES / (step.moves + 1))
        self._margin_share = min(max(fitting, 0.3), max(_NARROWING * self._margin_share, 1))
        self.hint = replace(hint, multipliers=step.multipliers, support=step.support)
        self.trips = step.trips if len(step.trips) else self.trips
        return step

    def _sweep(self, limits: Limits, whole: bool) -> None:
        hint, relaxation = self.hint, self.relaxation
        facts = relaxation.facts
        if whole:
            nearness = min(_NEARNESS * hint.scale, _MOST_NEARNESS * hint.temperature)
            self.value, multipliers = relaxation.sweep(hint.multipliers, limits, nearness)
            self.bound, self._steps_since_sweep = max(self.bound, self.value), 0
        else:
            self.value, multipliers = relaxation.estimate(hint.multipliers, limits)
        self.work += (facts.whole_work if whole else facts.near_work) / limits.threads**0.3
        self.hint = replace(hint, multipliers=multipliers)

    def _judge(self, step: Step, centre: Multipliers, limits: Limits, whole: bool) -> None:
        """Fit the step size to the gain that the core only imagined. Go back if that was all."""
        hint, imagined = self.hint, step.forecast - self.value
        if (
            imagined > 0.5 * step.gain + hint.temperature
            and step.moves < _SMALL_CORE * self.relaxation.facts.edges
        ):
            self._margin_share *= _WIDENING
        if imagined > step.gain + 2 * hint.temperature:
            share = max(0.25, step.gain / (2 * imagined))
            between = centre.flat + share * (hint.multipliers.flat - centre.flat)
            multipliers = Multipliers.from_flat(between, self.network.nodes)
            self.hint = replace(hint, multipliers=multipliers, step_size=hint.step_size / 1.5)
            self._sweep(limits, whole)
        elif imagined > 0.5 * step.gain + hint.temperature:
            self.hint = replace(hint, step_size=hint.step_size / 1.4)
        elif imagined < 0.25 * step.gain + 0.5 * hint.temperature:
            longer = hint.step_size * (2 if imagined < 0.05 * step.gain else 1.5)
            self.hint = replace(hint, step_size=min(longer, _LARGEST_STEP_SIZE * hint.scale))

    def _separate(self, trips: Trips, limits: Limits) -> Rows:
        network = self.network
        self.work += _WORK_PER_PAIR * network.nodes**2
        rows = timed_cuts(network, limits, trips, _VIOLATION, _CUTS_PER_STOP * self._timed_cuts)
        if self._timed_cuts and not network.counts_stops:
            return rows
        flow = flow_of(trips, network.nodes)
        flow[flow < _FAINT_FLOW] = 0.0
        np.fill_diagonal(flow, network.optional)  # so no row needs a witness
        crossings = subtour_cuts(network, flow, _SUBTOUR_VIOLATION)[: network.nodes // 2]
        return rows.joined(Rows.of(crossings, network.nodes))

    def _remember_more(self, limits: Limits) -> bool:
        size, facts = self.memory_size, self.relaxation.facts
        affordable = _SWEEP_SHARE * self._step_work / (_WORK_PER_VALUE * facts.values)
        affordable = min(affordable, _VALUES_PER_EDGE * facts.edges / (2 * facts.values))
        more = (affordable > 1) + (affordable > 2)
        size = min(max(size + more, self._granted_memory), self._most_memory)
        if size == self.memory_size and self._steps_at_heat + self._steps_since_sweep > 1:
            return False  # only a few stops have room left, so now and then will do
        memories = extended(self.hint.memories, self.relaxation.cycles(_SAMPLED_WALKS), size)
        if np.array_equal(memories, self.hint.memories):
            return False
        try:
            self.relaxation.remember(memories, limits)
        except OutOfMemory:
            self._most_memory = min(self.memory_size, size - 1)
            self.relaxation.remember(self.hint.memories, limits)
            return False
        self.hint = replace(self.hint, memories=memories)
        return bool(self.relaxation.facts.values > 1.1 * facts.values)

    def _cool(self, cutoff: float, was_easy: bool) -> None:
        gap = self._gap(cutoff) / self.network.nodes
        cooler = min(
            max(_COOLING ** (1 + was_easy) * self.hint.temperature, _LAST_HEAT * gap),
            _MOST_HEAT * gap,
        )
        self.hint, self._steps_at_heat = replace(self.hint, temperature=cooler), 0

    def _reheat(self, cutoff: float) -> None:
        hint, gap = self.hint, self._gap(cutoff) / self.network.nodes
        warm = max(hint.temperature, min(_REHEAT * gap, _FIRST_HEAT * hint.scale))
        step_size = min(hint.step_size, hint.scale)
        self.hint = replace(hint, temperature=warm, step_size=step_size)
        self.is_settled, self._steps_at_heat = False, 0
