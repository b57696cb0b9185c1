"""CBC's own search for a binary program, run where it can be stopped at any moment.

CBC looks at neither the clock nor Ctrl-C in its longer steps, prints, takes over signals, keeps
global state and can crash. So it runs in a worker process. Starting one takes about half a second,
so idle workers are kept for later solves.
"""

import atexit
import contextlib
import logging
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tdtsp.ddd.program import Program
from tdtsp.kernel.calls import LimitReached, Limits, OutOfMemory
from tdtsp.search.state import Search

logger = logging.getLogger(__name__)

# Tried in this order, the next whenever CBC crashes. docs/method.md says how they were chosen.
SETTINGS: tuple[dict[str, str], ...] = (
    {"preprocess": "off", "cuts": "off", "heuristicsOnOff": "off", "depthMiniBab": "-999"},
    {"preprocess": "off", "cuts": "off", "heuristicsOnOff": "off", "depthMiniBab": "-999"},
)
TYPICAL_COST = 1_000.0  # as CBC sees it, whatever the unit: its tolerances are absolute
POLL_SECONDS = 0.1
GRACE_SECONDS = 0.3  # for a stopped search to hand over its solutions
WORKER_BYTES = 150 * 2**20  # what a worker may hold before any of it counts as the solve's
WORKER_COLUMNS = 1_000_000  # a worker is replaced after so many, so that its memory is given back

Reply = tuple[float, list[list[int]]]


class SolverFailed(Exception):
    """The worker ended without an answer."""


def solve_program(
    program: Program,
    search: Search,
    on_solution: Callable[[list[int]], None],
    on_bound: Callable[[float], None] | None = None,
    *,
    tree_nodes: int | None = None,
) -> None:
    """Minimise the program below the search's cutoff, or search only so many `tree_nodes`.

    `on_solution` gets the columns that are 1 in each solution found, the best first. `on_bound`
    gets lower bounds on the solutions below the cutoff; the last one is the optimum, or inf.
    """
    job = program.arrays()
    unit = _unit(job["costs"])
    job["costs"] /= unit
    job |= {"cutoff": search.cutoff / unit, "nodes": tree_nodes, "seed": search.seed % 2**31}
    search.stats.models_built += 1

    def report(bound: float, solutions: list[list[int]]) -> None:
        for solution in solutions:
            on_solution(solution)
        if on_bound is not None:
            on_bound(bound * unit)

    for settings in SETTINGS:
        try:
            Worker.idle_or_new().run(job | {"settings": settings}, search.limits, report)
        except SolverFailed:
            logger.info("CBC failed with the settings %s", settings)
        else:
            return
    if on_bound is not None:  # a heuristic can be done without
        raise SolverFailed


def _unit(costs: Any) -> float:
    """A power of two, so that scaling is exact; 1 for whole costs, which CBC makes use of."""
    sizes = np.abs(costs[costs != 0])
    typical = float(np.median(sizes)) if sizes.size else 1.0
    if typical < TYPICAL_COST**2 and (sizes == np.rint(sizes)).all():
        return 1.0
    return 2.0 ** round(math.log2(typical / TYPICAL_COST))


class Worker:
    """A process that runs cbc_worker.py. One thread uses it at a time."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("cbc_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        self._columns = 0

    @classmethod
    def idle_or_new(cls) -> "Worker":
        with contextlib.suppress(IndexError):
            while (worker := _idle.pop()).process.poll() is not None:
                worker.close()
            return worker
        return cls()

    def run(self, job: dict[str, Any], limits: Limits, report: Callable[..., None]) -> None:
        """Report each reply to the job. At a limit or Ctrl-C, report what CBC has and raise."""
        replies: queue.SimpleQueue[Reply | Exception | None] = queue.SimpleQueue()
        job = job | {"seconds": limits.seconds_left}
        try:
            threading.Thread(target=self._exchange, args=(job, replies), daemon=True).start()
            while (reply := self._await(replies, limits)) is not None:
                report(*reply)
        except (LimitReached, KeyboardInterrupt):
            for solutions in self._stop(replies):
                report(-math.inf, solutions)  # CBC can take an interrupted LP for a proof
            raise
        except BaseException:
            self.close()
            raise
        self._columns += len(job["costs"])
        if self._columns > WORKER_COLUMNS or self._bytes() > WORKER_BYTES:
            self.close()
        else:
            _idle.append(self)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in self.process.stdin, self.process.stdout:
            assert pipe is not None
            with contextlib.suppress(OSError):
                pipe.close()

    def _exchange(self, job: dict[str, Any], replies: "queue.SimpleQueue[Any]") -> None:
        """Do the reading and writing, which can block, on a thread of its own."""
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            pickle.dump(job, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            while (reply := pickle.load(self.process.stdout)) is not None:
                replies.put(reply)
            replies.put(None)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            replies.put(SolverFailed())

    def _await(self, replies: "queue.SimpleQueue[Any]", limits: Limits) -> Reply | None:
        while True:
            limits.check()
            try:
                reply: Reply | Exception | None = replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if self._bytes() > limits.memory + WORKER_BYTES:
                    raise OutOfMemory from None
            else:
                if isinstance(reply, Exception):
                    raise reply
                return reply

    def _stop(self, replies: "queue.SimpleQueue[Any]") -> list[list[list[int]]]:
        """Ask CBC to end its search, collect the solutions that come in time, and kill it."""
        found, deadline = [], time.monotonic() + GRACE_SECONDS
        try:
            with contextlib.suppress(queue.Empty, ValueError):  # Windows cannot send the signal
                self.process.send_signal(signal.SIGINT)
                while isinstance(reply := replies.get(timeout=deadline - time.monotonic()), tuple):
                    found.append(reply[1])
        finally:
            self.close()
        return found

    def _bytes(self) -> int:
        """The process's resident memory, on systems that tell."""
        try:
            pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        except OSError:
            return 0
        return int(pages) * os.sysconf("SC_PAGE_SIZE")


_idle: list[Worker] = []


def _close_idle_workers() -> None:
    while _idle:
        _idle.pop().close()


atexit.register(_close_idle_workers)
if sys.platform != "win32":
    # A forked child must not share its parent's workers. It cannot wait for them, so `subprocess`
    # takes them for ended and sends them nothing: this only closes the child's copy of the pipes.
    os.register_at_fork(after_in_child=_close_idle_workers)
