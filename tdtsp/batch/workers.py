"""Local worker processes, each of which may die without harm to the others.

The standard library's process pool fails every job when one worker dies, and imports the caller's
script again in each worker. These workers do neither.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

import cloudpickle

from tdtsp.machine.platform import apart_from_the_terminal, interrupt_this_process

T = TypeVar("T")

_SIGKILL = 9  # which the `signal` module lacks on Windows


class WorkerDied(Exception):
    """A worker process ended before it replied."""


class LocalWorkers(Executor):
    """Runs each job in one of up to `count` processes, which start when they are needed."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="tdtsp-batch")
        self._workers: dict[int, _Worker] = {}  # by the thread that waits on each
        self._lock = threading.Lock()
        self._interrupted = False

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._call, (fn, args, kwargs))

    def interrupt(self) -> None:
        """Press Ctrl-C in every worker and start no more jobs. Running jobs may still reply."""
        with self._lock:
            self._interrupted = True
            for worker in self._workers.values():
                worker.hang_up()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers at once, whatever they are doing."""
        with self._lock:
            self._interrupted = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()

    def _call(self, job: object) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._interrupted:
                raise CancelledError
            if thread in self._workers and not self._workers[thread].alive:
                self._workers.pop(thread).close()
            if thread not in self._workers:
                self._workers[thread] = _Worker()
        try:
            return self._workers[thread].call(job)
        except WorkerDied:
            if self._interrupted:
                raise CancelledError from None
            raise


class _Worker:
    """A process that runs `serve`, and the pipes to it."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            **apart_from_the_terminal(),  # so that Ctrl-C reaches it once, from us
        )
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._jobs, self._replies = self._process.stdin, self._process.stdout

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, job: object) -> Any:
        # Wrapped twice, so that what cannot be unpickled fails alone and leaves the pipe in step.
        message = cloudpickle.dumps(job)
        try:
            pickle.dump(message, self._jobs)
            self._jobs.flush()
            reply = pickle.load(self._replies)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.hang_up()
            raise WorkerDied(_describe_exit(self._process.wait())) from None
        value, error = pickle.loads(reply)
        if error is not None:
            raise error
        return value

    def hang_up(self) -> None:
        with suppress(OSError):
            self._jobs.close()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.hang_up()
        self._replies.close()
        self._process.wait()


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"The worker process ended with exit code {code}."
    hint = " The machine may have run out of memory." if -code == _SIGKILL else ""
    return f"The worker process was killed by signal {-code}.{hint}"


def serve() -> None:
    """Be a worker: run the jobs that come on standard input, and reply on standard output.

    The end of the input acts as Ctrl-C, so a worker stops whether it is told to or its parent dies.
    """
    messages, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading a library can block for as long as a thread reads standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # nothing that a job prints may get among the replies
    signal.signal(signal.SIGINT, signal.default_int_handler)
    jobs: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    hung_up = threading.Event()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                jobs.put(pickle.load(messages))
        hung_up.set()
        jobs.put(None)  # on Windows no signal ends the wait for a job
        interrupt_this_process()

    try:
        threading.Thread(target=listen, daemon=True).start()
        while not hung_up.is_set() and (job := jobs.get()) is not None:
            pickle.dump(_reply(job), replies)
            replies.flush()
    finally:
        os._exit(0)  # quietly, whether by the interrupt or by a broken pipe


def _reply(job: bytes) -> bytes:
    try:
        function, args, kwargs = pickle.loads(job)
        return pickle.dumps((function(*args, **kwargs), None))
    except Exception as error:
        reply: bytes = cloudpickle.dumps((None, error))
        return reply
