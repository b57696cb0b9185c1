"""The worker processes in which CBC searches, so that it can be stopped at any moment.

CBC looks at neither the clock nor Ctrl-C in its longer steps, prints, takes over signals, keeps
global state and can crash. A process is slow to start, so idle ones are kept for later solves.
"""

import atexit
import contextlib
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
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tdtsp.kernel.calls import LimitReached, Limits, OutOfMemory
from tdtsp.machine.platform import apart_from_the_terminal, cpu_seconds, resident_memory

POLL_SECONDS = 0.05
GRACE_SECONDS, GRACE_IF_CANCELLED = 0.4, 0.05  # for a stopped search to hand over its solutions
WORKER_BYTES = 150 * 2**20  # what a worker may hold before any of it counts as the solve's
WORKER_COLUMNS = 1_000_000  # a worker is replaced after so many, so that its memory is given back


class SolverFailed(Exception):
    """CBC gave no answer that could be used."""


Job = dict[str, Any]
Solutions = list[list[int]]  # each as its columns that are 1
Reply = tuple[float, Solutions, int]  # a lower bound, and the nodes solved since the last reply
Replies = queue.SimpleQueue[Reply | SolverFailed | None]  # None ends a job's replies


class Worker:
    """A process that runs cbc_worker.py. One thread uses it at a time."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("cbc_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            **apart_from_the_terminal(),
        )
        self._columns = 0

    @classmethod
    def idle_or_new(cls) -> "Worker":
        with contextlib.suppress(IndexError):
            while (worker := _idle.pop()).process.poll() is not None:
                worker.close()
            return worker
        try:
            return cls()
        except OSError as error:
            raise SolverFailed(f"its process could not be started: {error}") from error

    def run(
        self, job: Job, limits: Limits, report: Callable[[float, Solutions, int], None]
    ) -> None:
        """Report each reply to the job. At a limit or Ctrl-C, report what CBC has and raise."""
        replies: Replies = queue.SimpleQueue()
        job = job | {"seconds": limits.seconds_left}
        searching = False  # the first reply is the LP's; before it there is nothing to wait for
        try:
            threading.Thread(target=self._exchange, args=(job, replies), daemon=True).start()
            while (reply := self._await(replies, limits)) is not None:
                searching = True
                report(*reply)
        except (LimitReached, KeyboardInterrupt):
            grace = GRACE_IF_CANCELLED if limits.is_cancelled else GRACE_SECONDS
            solutions, nodes = self._stop(replies, grace if searching else 0.0)
            report(-math.inf, solutions, nodes)  # CBC can take an interrupted LP for a proof
            raise
        except BaseException:
            self.close()
            raise
        self._columns += len(job["costs"])
        if self._columns > WORKER_COLUMNS or resident_memory(self.process.pid) > WORKER_BYTES:
            self.close()
        else:
            _idle.append(self)

    def close(self) -> None:
        if self.process.returncode is None:  # else the id may be another process's by now
            _spent.add(self.process.pid)
        self.process.kill()
        self.process.wait()
        for pipe in self.process.stdin, self.process.stdout:
            assert pipe is not None
            with contextlib.suppress(OSError):
                pipe.close()

    def _exchange(self, job: Job, replies: Replies) -> None:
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
            replies.put(SolverFailed("its process ended without an answer"))

    def _await(self, replies: Replies, limits: Limits) -> Reply | None:
        while True:
            limits.check()
            try:
                reply = replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if resident_memory(self.process.pid) > limits.memory + WORKER_BYTES:
                    raise OutOfMemory from None
            else:
                if isinstance(reply, SolverFailed):
                    raise reply
                return reply

    def _stop(self, replies: Replies, seconds: float) -> tuple[Solutions, int]:
        """Ask CBC to end its search, collect the replies that come in time, and kill it."""
        found: Solutions = []
        nodes = 0
        deadline = time.monotonic() + seconds
        try:
            with contextlib.suppress(queue.Empty, ValueError):  # Windows cannot send the signal
                self.process.send_signal(signal.SIGINT)
                while reply := replies.get(timeout=max(deadline - time.monotonic(), 0.0)):
                    if isinstance(reply, SolverFailed):
                        break
                    found += reply[1]
                    nodes += reply[2]
        finally:
            self.close()
        return found, nodes


@dataclass
class Usage:
    """The CPU time of some workers together, and the most memory that any of them has held."""

    cpu_seconds: float = 0.0
    peak_bytes: int = 0

    def add(self, process_id: int) -> None:
        self.cpu_seconds += cpu_seconds(process_id)
        self.peak_bytes = max(self.peak_bytes, resident_memory(process_id, peak=True))


_idle: list[Worker] = []
_spent = Usage()  # by the workers that are closed


def usage() -> Usage:
    """What all workers have used so far, between solves. Only Linux tells."""
    total = replace(_spent)
    for worker in _idle:
        total.add(worker.process.pid)
    return total


def _close_idle_workers() -> None:
    while _idle:
        _idle.pop().close()


atexit.register(_close_idle_workers)
if sys.platform != "win32":
    # A forked child must not share its parent's workers. It cannot wait for them, so `subprocess`
    # takes them for ended and sends them nothing: this only closes the child's copy of the pipes.
    os.register_at_fork(after_in_child=_close_idle_workers)
