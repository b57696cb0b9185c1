"""Keeps a running solve's latest tour and bound in the file of --output."""

import threading
import time
import warnings
from pathlib import Path

from tdtsp.output.writing import write
from tdtsp.problem import InputError, Progress

PAUSE_BY_WRITING = 20  # so that saving bounds takes a twentieth of the time at most
LONGEST_PAUSE = 1.0


class Saver:
    """Saves a tour at once. Bounds come in bursts, of which the last is saved a moment later."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._unsaved: Progress | None = None
        self._timer: threading.Timer | None = None
        self._paused_until = 0.0

    def offer(self, progress: Progress, *, at_once: bool) -> None:
        if progress.tour is None:  # The file may hold the tour of an earlier run.
            return
        with self._lock:
            self._unsaved = progress
            pause = self._paused_until - time.monotonic()
            if at_once or pause <= 0:
                self._save()
            elif self._timer is None:
                self._timer = threading.Timer(pause, self._save_later)
                self._timer.daemon = True
                self._timer.start()

    def close(self) -> None:
        """Write no more, so that nothing replaces the final result."""
        with self._lock:
            self._unsaved = None
            if self._timer is not None:
                self._timer.cancel()

    def _save_later(self) -> None:
        with self._lock:
            self._timer = None
            self._save()

    def _save(self) -> None:
        progress, self._unsaved = self._unsaved, None
        if progress is None:
            return
        started = time.monotonic()
        try:
            write(progress.result(), self._path)
        except InputError as error:
            warnings.warn(f"The best tour so far was not saved. {error}", stacklevel=1)
        now = time.monotonic()
        self._paused_until = now + min(PAUSE_BY_WRITING * (now - started), LONGEST_PAUSE)
