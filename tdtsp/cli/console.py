"""All that a command says beside its answer: messages, live progress and the exit code."""

import enum
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tdtsp.problem.display import printable

REDRAW_SECONDS = 0.1
BAR_WIDTH = 24
# The older console of Windows prints escape codes instead of obeying them.
OBEYS_ESCAPES = sys.platform != "win32"


class Exit(enum.IntEnum):
    """The exit codes."""

    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_TOUR = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143


def on_terminal() -> bool:
    """Whether standard error is a screen on which a line can be redrawn."""
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def say(message: str) -> None:
    """Write a line to standard error, in place of the live line if there is one."""
    inert = printable(message, keep="\n")
    _write(f"{_erase_line() if on_terminal() else ''}{inert}\n")


def show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    """Stand in for `warnings.showwarning`, without the source line that means nothing to users."""
    say(f"tdtsp: warning: {message}")


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def search_log() -> Iterator[None]:
    """Say what the library logs."""
    logger, handler = logging.getLogger("tdtsp"), _Saying()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def progress_bar(done: int, total: int) -> str:
    return f"[{'#' * (BAR_WIDTH * done // total):-<{BAR_WIDTH}}] {done}/{total}"


@contextmanager
def live_line(describe: Callable[[float], str]) -> Iterator[None]:
    """On a terminal, keep `describe(seconds so far)` on the last line, and erase it at the end."""
    if not on_terminal():
        yield
        return
    started, finished = time.monotonic(), threading.Event()

    def redraw() -> None:
        while not finished.wait(REDRAW_SECONDS):
            # A line that wraps cannot be erased. The slack is for the echo of ^C.
            _write(_erase_line() + describe(time.monotonic() - started)[: _columns() - 3])

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        _write(_erase_line())


@contextmanager
def saying_later(seconds: float, message: str) -> Iterator[None]:
    """Say the message once, if the work within takes that long."""
    timer = threading.Timer(seconds, say, [message])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def _erase_line() -> str:
    return "\r\x1b[K" if OBEYS_ESCAPES else f"\r{' ' * (_columns() - 1)}\r"


def _columns() -> int:
    with suppress(OSError):  # Windows takes its null device for a terminal
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80


def _write(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):  # that nobody reads the progress is no reason to stop solving
            sys.stderr.write(text)
            sys.stderr.flush()
