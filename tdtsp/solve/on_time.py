"""Look for the least buffer with which the best plan holds on enough simulated days.

Each trial is a solve and a simulation. The buffer doubles until its plan holds or no tour is left,
and the last gap is then halved. A larger buffer may give another order that is no safer, so this
finds a buffer that holds where one step less does not, and can miss a smaller one.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tdtsp.output.notation import round_number
from tdtsp.output.risks import FAILURES
from tdtsp.problem import InputError, Instance, Options, Progress, Result
from tdtsp.problem.clock import UNITS
from tdtsp.problem.display import show_duration
from tdtsp.problem.errors import NOTED, warn
from tdtsp.problem.records import Tightest
from tdtsp.problem.result import restated
from tdtsp.problem.shares import show_share
from tdtsp.problem.words import StoppedBy
from tdtsp.risk import Risk, simulate
from tdtsp.solve.finishing import finished

# Solves with these options. If the flag is set, it keeps its doubts and reasons to itself.
Solver = Callable[[Options, bool], Result]

_SHARES_OF_TIME = (1 / 8, 1 / 3, 1)  # of what is left, for the attempts at one trial
_STEPS_IN_A_RANGE = 40  # of the finish, where no clock suggests whole minutes
_LAST_TRIALS = 8  # spread over all buffers, if none has held


class _Trial(NamedTuple):
    result: Result
    risk: Risk | None  # None without a tour
    attempt: int

    @property
    def share(self) -> float:
        return -1 if self.risk is None else self.risk.on_time

    @property
    def needs_more_time(self) -> bool:
        """Whether another attempt may tell if this buffer leaves a tour."""
        has_timed_out = self.risk is None and self.result.stopped_by == "time_limit"
        return has_timed_out and self.attempt + 1 < len(_SHARES_OF_TIME)


def solve_on_time(instance: Instance, options: Options, started: float, solver: Solver) -> Result:
    """`options.buffer`, a plain number, is the least that is tried."""
    if instance.spread is None:
        raise InputError(
            "on_time needs to know how much trips vary. Give the instance a spread, as in "
            "--spread 20%, or fit it to past trips with --trips."
        )
    trials = _Trials(instance, options, started, solver)
    if trials.tightest.risk is None:
        first, seconds = trials.tightest.result, time.monotonic() - started
        stopped_by = trials.stopped_by or first.stopped_by
        return restated(first, options=options, seconds=seconds, stopped_by=stopped_by)
    try:
        trials.search(trials.tightest.risk)
        while trials.try_again():
            trials.search(trials.tightest.risk)
        trials.finish_proof()
    except KeyboardInterrupt:
        trials.stopped_by = "interrupt"
    return trials.conclude()


class _Trials:
    """The trials so far, by the number of steps that each adds to the least buffer."""

    def __init__(
        self, instance: Instance, options: Options, started: float, solver: Solver
    ) -> None:
        self._instance, self._options, self._solver = instance, options, solver
        self._started, self._wanted = started, options.on_time or 0.0
        self._least, self._step = float(options.buffer), 0.0
        self._trials: dict[int, _Trial] = {}
        self.stopped_by: StoppedBy | None = None
        first = self._solved(0)
        while first.needs_more_time and not self._is_over():
            first = self._solved(0, first.attempt + 1)
        self.tightest = self._trials[0] = first

    def search(self, risk: Risk) -> None:
        if self.tightest.share >= self._wanted:
            return
        first, last = risk.finish_range
        closings = (window for stop in self._instance.stops for window in stop.windows)
        widths = [closes - opens - self._least for opens, closes in closings if closes < math.inf]
        if (widest := max(widths, default=0)) <= 0:
            return
        scale = last - first if 0 < last - first < widest else widest
        self._step = self._step_for(scale)
        most = math.ceil(widest / self._step)  # past which nothing changes
        low, high = 0, min(math.ceil(scale / 2 / self._step), most)
        while self._falls_short(high) and high < most:
            low, high = high, min(2 * high, most)
        high = self._narrowed(low, high)
        if not self._holds():
            for part in range(1, _LAST_TRIALS):
                steps = high * part // _LAST_TRIALS
                if self._share_at(steps) >= self._wanted:
                    self._narrowed(max(tried for tried in self._trials if tried < steps), steps)
                    return

    def try_again(self) -> bool:
        """If no plan holds, give more time to the least buffer whose trial ran out of it."""
        waiting = [steps for steps, trial in self._trials.items() if trial.needs_more_time]
        if not waiting or self._holds() or self._is_over():
            return False
        steps = min(waiting)
        self._keep(steps, self._solved(steps, self._trials[steps].attempt + 1))
        return True

    def finish_proof(self) -> None:
        """Give the chosen buffer the time that is left, unless its better plan is less safe."""
        steps = self._chosen()
        before = self._trials[steps]
        if before.result.stopped_by == "time_limit" and not self._is_over():
            after = self._solved(steps, len(_SHARES_OF_TIME) - 1)
            if after.share >= min(before.share, self._wanted):
                self._keep(steps, after)

    def conclude(self) -> Result:
        chosen = self._trials[self._chosen()]
        assert chosen.risk is not None
        if not self._holds():
            untold = (t.result.stopped_by for t in self._trials.values() if t.risk is None)
            self.stopped_by = self.stopped_by or next(filter(None, untold), None)
            self._warn(chosen.risk, float(chosen.result.options.buffer))
        return self._result()

    def _keep(self, steps: int, trial: _Trial) -> None:
        """The caller's `progress` hears of a later trial only once it is the plan to return."""
        self._trials[steps] = trial
        if self._options.progress is not None and self._chosen() == steps:
            best = finished(self._result(), NOTED.get() or ())
            assert best.bound is not None
            figures = best.seconds, best.cost, best.bound, best.gap
            self._options.progress(Progress(*figures, best.tour, lambda: best))

    def _holds(self) -> bool:
        return self._trials[self._chosen()].share >= self._wanted

    def _result(self) -> Result:
        chosen, tightest = self._trials[self._chosen()], self._trials[0]
        assert tightest.result.cost is not None
        return restated(
            chosen.result,
            options=replace(self._options, buffer=chosen.result.options.buffer),
            stopped_by=self.stopped_by or chosen.result.stopped_by,
            seconds=time.monotonic() - self._started,
            on_time=chosen.share,
            tightest=Tightest(tightest.result.cost, tightest.share),
        )

    def _chosen(self) -> int:
        """The least buffer that holds, or else the safest."""
        return min(self._trials, key=lambda k: (-min(self._trials[k].share, self._wanted), k))

    def _step_for(self, scale: float) -> float:
        step, clock = round_number(scale / _STEPS_IN_A_RANGE), self._instance.clock
        if clock is not None and scale >= 5 * (minute := 60 / UNITS[clock.unit].seconds):
            step = minute
        grid = self._options.time_step
        return step if grid is None else grid * max(round(step / grid), 1)

    def _narrowed(self, low: int, high: int) -> int:
        while high - low > 1 and not self._falls_short(high):
            middle = (low + high) // 2
            low, high = (middle, high) if self._falls_short(middle) else (low, middle)
        return high

    def _falls_short(self, steps: int) -> bool:
        """Whether there is a plan, which is late too often."""
        return 0 <= self._share_at(steps) < self._wanted

    def _share_at(self, steps: int) -> float:
        if steps not in self._trials:
            if self._is_over():
                return -1
            self._keep(steps, self._solved(steps))
        return self._trials[steps].share

    def _solved(self, steps: int, attempt: int = 0) -> _Trial:
        is_first = not self._trials
        # A tour for a larger buffer keeps this one's windows too.
        toured = [k for k, trial in self._trials.items() if trial.risk is not None]
        nearest = min(toured, key=lambda k: (k < steps, abs(k - steps)), default=None)
        options = replace(
            self._options,
            buffer=float(f"{self._least + steps * self._step:.12g}") if steps else self._least,
            time_limit=_SHARES_OF_TIME[attempt] * self._seconds_left(),
            on_time=None,  # which no plan has reached until it is simulated
            progress=self._options.progress if is_first else None,
        )
        if nearest is not None:
            options = replace(options, initial_tour=tuple(self._trials[nearest].result.tour or ()))
        result = self._solver(options, not is_first)
        if result.stopped_by == "interrupt":
            self.stopped_by = "interrupt"
        return _Trial(result, simulate(self._instance, result) if result.tour else None, attempt)

    def _seconds_left(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else max(self._started + limit - time.monotonic(), 0)

    def _is_over(self) -> bool:
        if self._options.cancel is not None and self._options.cancel.is_set():
            self.stopped_by = "interrupt"
        if self.stopped_by is None and not self._seconds_left():
            self.stopped_by = "time_limit"
        return self.stopped_by is not None

    def _warn(self, risk: Risk, buffer: float) -> None:
        rule = max(risk.broken, key=risk.broken.__getitem__)
        cause = f"Most often, {FAILURES[rule]}; a buffer moves only the windows."
        if rule == "window":
            stop = max(risk.late_at, key=risk.late_at.__getitem__)
            cause = f"It is late most often at {stop!r}: widen that window, or plan fewer stops."
        if self.stopped_by:
            cause += " The search was cut short, so more time may find a safer plan."
        warn(
            f"No buffer was found with which the plan is on time on {100 * self._wanted:g}% of "
            f"days. This is the safest plan found: on time on {show_share(risk.on_time)}, with a "
            f"buffer of {show_duration(buffer, self._instance.clock)}. {cause}"
        )
