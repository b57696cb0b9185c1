"""Runs one measurement in a process of its own, under hard caps, and notes its peak memory."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from tdtsp.paper.cbc_process import usage

Record = dict[str, Any]

# A solver should stop itself at its limits. The caps are for one that does not.
_SPARE_SECONDS = 10.0
_SPARE_MIB = 1536  # address space that libraries and threads reserve without using it

# A fork of a small server starts in milliseconds, and inherits nothing of the caller's memory.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["benchmarks.measure"])


def in_worker(job: Callable[[], Record], time_limit: float, memory_limit: float) -> Record:
    """The job's record with `peak_mib`, or else the status "failed" and an `error`."""
    replies, reply = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_serve, args=(job, memory_limit + _SPARE_MIB, reply))
    process.start()
    reply.close()
    try:
        if replies.poll(time_limit + _SPARE_SECONDS):
            return replies.recv()
        return _failure(f"still running {_SPARE_SECONDS:g} s after its time limit")
    except EOFError:
        process.join()
        return _failure(f"ended with exit code {process.exitcode}")
    finally:
        process.kill()
        process.join()
        replies.close()


def peak_mib() -> float:
    """The most memory that this process has had resident so far, plus that of CBC's process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 + usage().peak_bytes / 2**20


def cpu_seconds() -> float:
    """The CPU time of this process so far, plus that of CBC's processes."""
    return time.process_time() + usage().cpu_seconds


def _serve(job: Callable[[], Record], mebibytes: float, reply: Connection) -> None:
    cap, (inherited, _) = int(mebibytes * 2**20), resource.getrlimit(resource.RLIMIT_AS)
    if inherited == resource.RLIM_INFINITY or cap < inherited:
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    try:
        reply.send(job() | {"peak_mib": peak_mib()})
    except Exception as error:
        reply.send(_failure(f"{type(error).__name__}: {error}"))


def _failure(error: str) -> Record:
    return {"status": "failed", "cost": None, "error": error}
