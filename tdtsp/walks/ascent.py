"""Raises the walks' bound on one network: it steps, cuts, remembers more, and cools.

It is a proximal bundle method (Kiwiel, 1990) whose model is the smoothed bound on a core of walks.
A step that the next sweep does not bear out is a null step: the multipliers stay, and the core
learns the walks that it lacked. The smoothed bound is easy to climb while the temperature is high,
and near the true one once it is low, so the ascent does not cool while it lags behind.
"""

import math
from dataclasses import replace

import numpy as np

from tdtsp.kernel import Limits, Network, OutOfMemory
from tdtsp.kernel.relaxation import MOST_MEMORY, Multipliers, Relaxation, Step
from tdtsp.kernel.rows import Rows, Trips, capacity_cuts, flow_of, timed_cuts, timed_precedences
from tdtsp.kernel.separation import subtour_cuts
from tdtsp.walks.guesses import Clues, first_hints
from tdtsp.walks.hint import Hint
from tdtsp.walks.loads import coarse_load
from tdtsp.walks.resolution import extended, finest_bucket_width, shortened, sizes_of

# Temperatures, as shares of the gap for one stop.
_FIRST_TEMPERATURE, _MOST_TEMPERATURE, _RESTART_TEMPERATURE, _LAST_TEMPERATURE = (
    0.12,
    0.7,
    0.35,
    0.22,
)
_COOLING = 0.75
_EASY_STEP = 14  # evaluations; after fewer, it cools twice
_WIDEST_GAP = 0.4  # of the costs; a poor tour says nothing of the gap
_TRUSTED, _TRUSTED_WITH_SKIPS = 3, 30  # a tour is not poor within so many times the least cost
_OUTGROWN = 1.5  # the gap that a risen bound shows, against the one that set the scale
_FAR_AHEAD = 0.15  # of the gap
_FIRST_RAISE = 0.4  # of the gap, added to the visits' worth, lest the first walks stay at home
# Walks that are drawn into each core, and from each solution to find its cycles.
_SAMPLES_PER_STOP, _LEAST_SAMPLES, _MOST_SAMPLES = 2.5, 120, 250
_MARGIN, _LEAST_MARGIN = 8, 0.3  # of their moves: in temperatures, and in the hint's scale
_FIRST_STEP_SIZE, _LARGEST_STEP_SIZE = 0.8, 12  # in the hint's scale
_MOST_INNER_STEPS = 30
_LONGEST_UNSOLVED_STEP = 30  # in temperatures: a longer one makes the inner problem harder still
# A step's error is what the sweep finds the core to have imagined, as a multiple of its gain.
_NULL_STEP = 1.7
_STEP_SIZE_BY_ERROR = (0.1, 2.0), (0.8, 1.5), (2.3, 1.0), (math.inf, 0.7)
# What the rows may miss, as a root mean square by stop: to end a step, to cool, to cut, to remember
# more, and to trust the near edges.
_SOLVED, _TO_COOL, _TO_CUT, _TO_REMEMBER, _TO_TRUST = 0.07, 0.23, 0.3, 0.33, 0.7
# Once a step gains less than this share of the gap, a rougher solution will do to cut on.
_SLOW_GAIN, _LAXER_IF_SLOW = 0.1, 2
# A sweep is whole once that takes no more than this share of the work since the last whole one.
_WHOLE_SHARE, _MOST_NEAR_SWEEPS = 0.6, 4
_NEARNESS, _MOST_NEARNESS = 2.5, 40  # in the hint's scale, and in temperatures
_MOST_STEPS_IN_VAIN = 16
_STALLED = 0.03  # the rise in one step, as a share of the gap
# The least violation, and the most for each stop. In narrow windows, memory ends most circling, and
# many cuts would only slow the steps.
_MANY_CUTS, _FEW_CUTS = (0.01, 4), (0.05, 1)
_SEPARATING_SHARE = 0.3  # of the work
_SUBTOUR_VIOLATION, _FAINT_FLOW = 0.1, 0.005
_SWEEP_SHARE = 0.5  # memory grows until a sweep takes this share of a step's work
_VALUES_PER_EDGE = 4  # and until its values outnumber the edges by so much
# As shares of the gap: what an untried split is taken to gain, and the least worth sharpening for.
_FIRST_GAIN_OF_SPLIT, _LEAST_GAIN = 0.1, 0.005
_WORK_PER_EDGE, _WORK_PER_VALUE, _WORK_PER_PAIR, _WORK_PER_STEP = 6e-8, 4e-9, 1.3e-6, 1.5e-3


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
    rise
        Of the last step that came near the maximum, as a share of the gap; inf until one has.
    is_settled
        More steps would gain little.
    work
        So far, as on one thread. More threads change only how soon it is done.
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
        self._samples = int(
            np.clip(_SAMPLES_PER_STOP * network.nodes, _LEAST_SAMPLES, _MOST_SAMPLES)
        )
        self.network, self.bound, self.value, self.work = network, -math.inf, -math.inf, 0.0
        self.trips: Trips | None = None
        self.is_settled, self.rise = False, math.inf
        self._steps_since_sweep = self._steps_since_cooling = self._steps_in_vain = 0
        self._value_to_beat = -math.inf
        self._is_at_centre, self._step_work, self._work_at_cuts = True, 0.0, 0.0
        self._most_memory, self._granted_memory = MOST_MEMORY, 0
        hints = (
            [hint.fitted_to(network)] if isinstance(hint, Hint) else [*first_hints(network, hint)]
        )
        self.hint = first = hints[0]
        self.relaxation = Relaxation(
            network,
            limits,
            first.bucket_width,
            first.periods,
            first.memories,
            coarse_load(network, first.bucket_width),
        )
        self.work += _WORK_PER_EDGE * self.relaxation.facts.edges
        if isinstance(hint, Hint):
            self._adopt(first, limits)
            self._reheat(cutoff)
        else:
            self._start_from_best(hints, cutoff, limits)

    @staticmethod
    def work_to_start(network: Network, bucket_width: float) -> float:
        """To build the graph, and to sweep it at each first guess."""
        return 3 * _WORK_PER_EDGE * network.span / bucket_width

    @property
    def memory_size(self) -> int:
        return int(sizes_of(self.hint.memories).max())

    @property
    def work_of_step(self) -> float:
        """About what the next takes on one thread, with its sweep."""
        facts = self.relaxation.facts
        return float(self._step_work + (facts.whole_work + facts.near_work) / 2)

    @property
    def is_calm(self) -> bool:
        """A step has come near the maximum, so the solution says something."""
        return self.rise < math.inf

    @property
    def gives_bounds(self) -> bool:
        """The last sweep was whole, and at the multipliers in hand: good to fix or label with."""
        return self.relaxation.gives_bounds and self._is_at_centre

    def step(self, cutoff: float, limits: Limits) -> None:
        """Try other multipliers once, and act on what their solution shows."""
        nodes, earlier = self.network.nodes, self.value
        if self._gap(cutoff) > _OUTGROWN * nodes * self.hint.scale:
            self._start_from(self.hint, cutoff)
        is_cold = self.hint.temperature <= 1.15 * _LAST_TEMPERATURE * self._gap(cutoff) / nodes
        step = self._ascend(limits)
        missed, trial = step.residual / math.sqrt(nodes), step.multipliers
        gain = step.gain / self._gap(cutoff)
        blur = missed / (_LAXER_IF_SLOW if gain < _SLOW_GAIN else 1)
        if blur < _TO_CUT and self._is_worth_separating(gain):
            self.hint, trial = self.hint.with_rows(self._separate(step.trips, limits), trial)
            self.relaxation.set_rows(self.hint.rows)
        has_grown = blur < _TO_REMEMBER and self._remember_more(limits)
        self._steps_since_sweep += 1
        self._steps_since_cooling += 1
        self._judge(step, self._sweep(trial, limits, self._is_whole_sweep_due(missed)))
        is_stuck = self._is_stuck(cutoff)
        if not (is_stuck or (missed < _TO_COOL and self._is_at_centre)):
            return
        self.rise = max(abs(self.value - earlier), step.gain) / self._gap(cutoff)
        self.is_settled = is_cold and (is_stuck or (self.rise < _STALLED and not has_grown))
        if not is_cold:
            self._cool(cutoff, step.evaluations < _EASY_STEP)
        elif self.is_settled:
            if not self.gives_bounds:
                self._sweep_at_centre(limits)
            self.hint = self.hint.after_trial(self.bound)

    def consider(self, clues: Clues, cutoff: float, limits: Limits) -> None:
        """Start again from the model's duals, if they are far ahead."""
        lead = -math.inf if clues.duals is None else clues.duals.bound - self.bound
        if self.is_calm or lead < _FAR_AHEAD * self._gap(cutoff):
            return
        own, bound = self.hint, self.bound
        guess = [*first_hints(self.network, clues)][-1]
        hint = replace(own, rows=guess.rows, idle=guess.idle, multipliers=guess.multipliers)
        if self._adopt(hint, limits) > bound:
            self._start_from(self.hint, cutoff)
        else:
            self._adopt(own, limits)

    def sharpen(
        self, cutoff: float, gain_of_beams: float | None, limits: Limits, shrinkage: float
    ) -> Hint | None:
        """Go on with more memory, or return a hint with finer buckets, whichever promises more.

        Neither is done unless it promises more than a split; or, where beams are to close the node,
        more than `gain_of_beams`. The ascent then stays settled.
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
        rival = split if gain_of_beams is None else gain_of_beams
        if max(buckets, memory) <= max(rival, _LEAST_GAIN * gap):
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
        trusted = _TRUSTED_WITH_SKIPS if network.rules.has_optional else _TRUSTED
        widest = _WIDEST_GAP * (cutoff if cutoff < trusted * size else size)
        return max(min(cutoff - self.bound, widest), 1e-6 * size)

    def _start_from_best(self, hints: list[Hint], cutoff: float, limits: Limits) -> None:
        tried = [(self._adopt(hint, limits), self.hint) for hint in hints]
        _, best = max(tried, key=lambda pair: pair[0])
        scale = self._gap(cutoff) / self.network.nodes
        if not best.rows.size:
            visits = best.multipliers.visits + _FIRST_RAISE * scale
            best = replace(best, multipliers=best.multipliers._replace(visits=visits))
        self._start_from(best, cutoff)
        self._adopt(self.hint, limits)

    def _start_from(self, hint: Hint, cutoff: float) -> None:
        scale = self._gap(cutoff) / self.network.nodes
        temperature, step_size = _FIRST_TEMPERATURE * scale, _FIRST_STEP_SIZE * scale
        self.hint = replace(hint, scale=scale, temperature=temperature, step_size=step_size)

    def _adopt(self, hint: Hint, limits: Limits) -> float:
        self.hint = hint
        self.relaxation.set_rows(hint.rows)
        self._sweep_at_centre(limits)
        return self.value

    def _sweep_at_centre(self, limits: Limits) -> None:
        in_range = self._sweep(self.hint.multipliers, limits, True)
        self.hint, self._is_at_centre = replace(self.hint, multipliers=in_range), True

    def _ascend(self, limits: Limits) -> Step:
        hint = self.hint
        step = self.relaxation.ascend(
            limits,
            hint.multipliers,
            hint.support,
            temperature=hint.temperature,
            samples=self._samples,
            margin=_MARGIN * hint.temperature + _LEAST_MARGIN * hint.scale,
            step_size=hint.step_size,
            tolerance=_SOLVED * math.sqrt(self.network.nodes),
            most_steps=_MOST_INNER_STEPS,
        )
        self.work += step.work + _WORK_PER_STEP
        self._step_work = (self._step_work + step.work) / 2
        self.hint = replace(hint, support=step.support)
        self.trips = step.trips if len(step.trips) else self.trips
        return step

    def _is_stuck(self, cutoff: float) -> bool:
        """Count the step as in vain, unless it has led to a value well above the earlier ones."""
        self._steps_in_vain += 1
        if self._is_at_centre and self.value > self._value_to_beat:
            self._value_to_beat, self._steps_in_vain = self.value + _STALLED * self._gap(cutoff), 0
        return self._steps_in_vain > _MOST_STEPS_IN_VAIN

    def _is_whole_sweep_due(self, missed: float) -> bool:
        facts, steps = self.relaxation.facts, self._steps_since_sweep
        work_since = steps * (self._step_work + facts.near_work)
        is_affordable = facts.whole_work <= _WHOLE_SHARE * work_since or steps > _MOST_NEAR_SWEEPS
        return is_affordable and (steps > 1 or missed > _TO_TRUST)

    def _sweep(self, multipliers: Multipliers, limits: Limits, whole: bool) -> Multipliers:
        hint, relaxation = self.hint, self.relaxation
        facts = relaxation.facts
        if whole:
            nearness = min(_NEARNESS * hint.scale, _MOST_NEARNESS * hint.temperature)
            self.value, multipliers = relaxation.sweep(multipliers, limits, nearness)
            self.bound, self._steps_since_sweep = max(self.bound, self.value), 0
        else:
            self.value, multipliers = relaxation.estimate(multipliers, limits)
        self.work += facts.whole_work if whole else facts.near_work
        return multipliers

    def _judge(self, step: Step, trial: Multipliers) -> None:
        """Take the step unless the core only imagined its gain, and fit the next one's size."""
        hint = self.hint
        error = (step.forecast - self.value - 2 * hint.temperature) / max(step.gain, 1e-300)
        factor = next((factor for most, factor in _STEP_SIZE_BY_ERROR if error <= most), 1.0)
        self._is_at_centre = error < _NULL_STEP
        largest = _LARGEST_STEP_SIZE * hint.scale
        if step.residual > _TO_COOL * math.sqrt(self.network.nodes):
            largest = min(
                largest, max(_LONGEST_UNSOLVED_STEP * hint.temperature, 0.7 * hint.step_size)
            )
        self.hint = replace(
            hint,
            multipliers=trial if self._is_at_centre else hint.multipliers,
            step_size=min(factor * hint.step_size, largest),
        )

    def _is_worth_separating(self, gain: float) -> bool:
        """On a small graph that takes longer than several steps, which may well do without."""
        work = _WORK_PER_PAIR * self.network.nodes**2
        return gain < _SLOW_GAIN or work < _SEPARATING_SHARE * (self.work - self._work_at_cuts)

    def _separate(self, trips: Trips, limits: Limits) -> Rows:
        network = self.network
        self._work_at_cuts = self.work = self.work + _WORK_PER_PAIR * network.nodes**2
        violation, each = _FEW_CUTS if network.has_narrow_windows else _MANY_CUTS
        rows = timed_cuts(network, limits, trips, violation, each * self._timed_cuts)
        if self._timed_cuts and network.rules.precedences:
            rows = rows.joined(timed_precedences(network, trips, violation))
        flow = flow_of(trips, network.nodes)
        flow[flow < _FAINT_FLOW] = 0.0
        if len(network.rules.goods.capacity):
            rows = rows.joined(capacity_cuts(network, flow, _SUBTOUR_VIOLATION))
        np.fill_diagonal(flow, network.optional)  # so no row needs a witness
        crossings = subtour_cuts(network, flow, _SUBTOUR_VIOLATION)[: network.nodes // 2]
        return rows.joined(Rows.of(crossings, network.nodes))

    def _remember_more(self, limits: Limits) -> bool:
        size, facts = self.memory_size, self.relaxation.facts
        affordable = _SWEEP_SHARE * self._step_work / (_WORK_PER_VALUE * facts.values)
        affordable = min(affordable, _VALUES_PER_EDGE * facts.edges / (2 * facts.values))
        more = (affordable > 1) + (affordable > 2)
        size = min(max(size + more, self._granted_memory), self._most_memory)
        if size == self.memory_size and self._steps_since_cooling + self._steps_since_sweep > 1:
            return False  # only a few stops have room left, so now and then will do
        memories = extended(self.hint.memories, self.relaxation.cycles(self._samples), size)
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
            max(_COOLING ** (1 + was_easy) * self.hint.temperature, _LAST_TEMPERATURE * gap),
            _MOST_TEMPERATURE * gap,
        )
        self.hint, self._steps_since_cooling = replace(self.hint, temperature=cooler), 0
        self._steps_in_vain = 0

    def _reheat(self, cutoff: float) -> None:
        hint, gap = self.hint, self._gap(cutoff) / self.network.nodes
        warm = max(
            hint.temperature, min(_RESTART_TEMPERATURE * gap, _FIRST_TEMPERATURE * hint.scale)
        )
        step_size = min(hint.step_size, hint.scale)
        self.hint = replace(hint, temperature=warm, step_size=step_size)
        self.is_settled, self._steps_since_cooling, self._steps_in_vain = False, 0, 0
