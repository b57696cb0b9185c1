"""Measure how a solve keeps its limits, in processor time, which no busy machine stretches."""

import gc
import math
import signal
import sys
import threading
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from tdtsp import Result
from tests.support.judge import solve_quietly

TICK = 0.01


@dataclass
class Metered:
    """`overrun` follows the time limit or Ctrl-C. `deafness` is the longest wait for a signal."""

    result: Result | None = None
    overrun: float = 0.0
    deafness: float = 0.0
    deaf_in: str = ""
    grown_mib: float = 0.0


def _mebibytes(key):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


def _is_in_solve(frame):
    """Ctrl-C after the solve has returned would end the test run."""
    return any(
        at.f_globals.get("__name__", "").startswith("tdtsp.")
        for at, _ in traceback.walk_stack(frame)
    )


def metered_solve(instance, *, interrupt_after=math.inf, **options):
    """Solve, with a Ctrl-C after so much of the calling thread's time. Needs Linux."""
    gc.collect()  # Python drops a Ctrl-C that strikes in the destructor of an earlier model
    found = Metered()
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _mebibytes("VmRSS")
    deadline = time.monotonic() + options.get("time_limit", math.inf)
    started = heard = in_time = time.thread_time()
    interrupted = False

    def on_tick(_, frame):
        nonlocal heard, in_time, interrupted
        now = time.thread_time()
        if now - heard > found.deafness:
            places = traceback.StackSummary.extract(traceback.walk_stack(frame), lookup_lines=False)
            found.deafness = now - heard
            found.deaf_in = " < ".join(f"{at.name}:{at.lineno}" for at in places[:7])
        heard = now
        if not interrupted and time.monotonic() < deadline and _is_in_solve(frame):
            in_time = min(now, started + interrupt_after)
            if interrupted := now > in_time:
                raise KeyboardInterrupt

    handler = signal.signal(signal.SIGPROF, on_tick)
    signal.setitimer(signal.ITIMER_PROF, TICK, TICK)
    try:
        found.result = solve_quietly(instance, **options)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
    found.overrun = time.thread_time() - in_time
    found.grown_mib = _mebibytes("VmHWM") - before
    return found


class _Watched(threading.Event):
    """An event that sets itself in time, and notes the longest wait for a look at it."""

    def __init__(self, found, seconds):
        super().__init__()
        self.found, self.looked = found, time.monotonic()
        self.due = self.looked + seconds

    def is_set(self):
        now = time.monotonic()
        if now - self.looked > self.found.deafness:
            stack = traceback.walk_stack(sys._getframe(2))
            places = traceback.StackSummary.extract(stack, lookup_lines=False)
            self.found.deafness = now - self.looked
            self.found.deaf_in = " < ".join(f"{at.name}:{at.lineno}" for at in places[:7])
        self.looked = now
        return now >= self.due


def cancelled_solve(instance, *, cancel_after, **options):
    """Solve to a `cancel`. Threads wait for each other here, so the times are the clock's."""
    found = Metered()
    cancel = _Watched(found, cancel_after)
    found.result = solve_quietly(instance, **options, cancel=cancel)
    found.overrun = max(time.monotonic() - cancel.due, 0)
    cancel.is_set()
    return found
