"""An executor as the coordinator sees it. Dask's is asked for its size, and gets the brief once."""

import math
import queue
import time
import warnings
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from tdtsp.machine.quotas import usable_cores
from tdtsp.spread.jobs import Brief, Job, Reply, do

Pending = Future[Reply | None]

_SECONDS_BETWEEN_COUNTS = 1.0


class WorkersLost(Exception):
    """The executor takes no more jobs, or fails them all."""

    @classmethod
    def by(cls, error: BaseException) -> "WorkersLost":
        reason = str(error).strip().partition("\n")[0]
        return cls(f"{type(error).__name__}: {reason}".removesuffix(": "))


class Workers:
    """Sends jobs, and hands them back in the order in which they end."""

    def __init__(self, executor: Executor, brief: Brief) -> None:
        self._executor, self._brief = executor, brief
        self._client = _dask_client(executor)
        brief.is_sent_once = self._client is not None
        self._sent: Any = None  # Dask's future for the brief
        self._ended: queue.SimpleQueue[Pending] = queue.SimpleQueue()
        # The standard pools tell their size in no public way.
        self._count: int = getattr(executor, "_max_workers", None) or usable_cores()
        self._counted_at = -math.inf

    @property
    def count(self) -> int:
        """How many jobs can run at once. A cluster may grow and shrink."""
        is_due = time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS
        if is_due and self._client and self._client.status == "running":
            with suppress(Exception):  # if the scheduler is lost, the next wait will tell
                threads = self._client.nthreads(callback_timeout=_SECONDS_BETWEEN_COUNTS)
                self._count = sum(threads.values())
            self._counted_at = time.monotonic()
        return self._count

    def submit(self, job: Job) -> Pending:
        try:
            pending = self._executor.submit(do, self._brief_to_send(), job)
        except Exception as error:
            raise WorkersLost.by(error) from None
        pending.add_done_callback(self._ended.put)
        return pending

    def next_ended(self, seconds: float) -> Pending | None:
        try:
            return self._ended.get(timeout=max(seconds, 0.0))
        except queue.Empty:
            if self._client and self._client.status != "running":  # some jobs would never end
                raise WorkersLost("the scheduler does not answer") from None
            return None

    def close(self) -> None:
        self._brief.is_over.set()
        self._sent = None  # and so Dask frees it, with the benches

    def _brief_to_send(self) -> Any:
        if self._client is None:
            return self._brief
        if self._sent is None or self._sent.status not in ("pending", "finished"):
            # As a task's result, and not scattered, it outlives the workers that hold it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent = self._client.submit(_as_it_is, self._brief, pure=False)
        return self._sent


def _as_it_is(brief: Brief) -> Brief:
    return brief


def _dask_client(executor: Executor) -> Any:
    if not type(executor).__module__.startswith("distributed."):
        return None
    return getattr(executor, "_client", executor)
