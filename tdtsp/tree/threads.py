"""Runs the tasks of one round at once: the first on the caller's thread, which hears Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

T = TypeVar("T")

_POLL_SECONDS = 0.05  # on Windows, a wait without a time-out is deaf to Ctrl-C


def run_at_once(tasks: Sequence[Callable[[], T]], stop: threading.Event) -> list[T]:
    """Their results, in order. If one raises, `stop` ends the others before its error is raised."""
    workers = [_Worker(task, stop) for task in tasks[1:]]
    try:
        for worker in workers:
            worker.begin()
        first = tasks[0]()
        for worker in workers:
            worker.finish()
    except BaseException as error:
        is_own = not stop.is_set()
        stop.set()
        for worker in workers:
            worker.finish()
        causes = [worker.error for worker in workers if worker.error and worker.is_first_to_fail]
        if is_own or isinstance(error, KeyboardInterrupt) or not causes:
            raise
        raise causes[0] from None
    for worker in sorted(workers, key=lambda worker: not worker.is_first_to_fail):
        if worker.error is not None:
            raise worker.error
    return [first, *(worker.result for worker in workers)]


class _Worker(Generic[T]):
    result: T

    def __init__(self, task: Callable[[], T], stop: threading.Event) -> None:
        self._task, self._stop = task, stop
        self._done = threading.Event()
        self._has_begun = False
        self.error: BaseException | None = None
        self.is_first_to_fail = False

    def begin(self) -> None:
        try:
            threading.Thread(target=self._run, daemon=True).start()
        except RuntimeError:  # no more threads can be had
            self._run()
        self._has_begun = True

    def finish(self) -> None:
        while self._has_begun and not self._done.wait(_POLL_SECONDS):
            pass

    def _run(self) -> None:
        self._has_begun = True  # Ctrl-C may have struck `begin` before it could say so
        try:
            self.result = self._task()
        except BaseException as error:
            self.error, self.is_first_to_fail = error, not self._stop.is_set()
            self._stop.set()
        finally:
            self._done.set()
