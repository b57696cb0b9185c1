"""What every call into C needs: pointers to arrays, limits, and statuses as exceptions."""

import contextvars
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from types import TracebackType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdtsp.kernel._native import ffi, lib
from tdtsp.problem.words import StoppedBy

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Order = tuple[int, ...]
_T = TypeVar("_T")

NO_ARC = -1  # in a matrix of columns or other numbers by arc
# Seconds for a step that saves or tidies the best tour, past the deadline and after Ctrl-C.
_GRACE, _GRACE_AFTER_INTERRUPT = 0.3, 0.05
_SECONDS_BETWEEN_LOOKS = 0.02


class LimitReached(Exception):
    """The search must end; `limit` is what the result reports as `stopped_by`."""

    def __init__(self, limit: StoppedBy) -> None:
        super().__init__(limit)
        self.limit: StoppedBy = limit


class OutOfMemory(LimitReached):
    """A step needs more memory than it may have. A smaller step may still fit."""

    def __init__(self) -> None:
        super().__init__("memory_limit")


@dataclass
class Limits:
    """The deadline (on `time.monotonic`), bytes and threads that one solve may use.

    `set_aside` has the bytes that are kept from one call to the next, by what keeps them.
    Setting `stop` ends the calls of every copy, on whichever thread, as the deadline would.
    So does the caller's `cancel`, as an interrupt.
    """

    deadline: float = math.inf
    memory: int = 1 << 62
    threads: int = 1
    interrupted: bool = False
    set_aside: dict[str, int] = field(default_factory=dict)
    stop: threading.Event = field(default_factory=threading.Event, repr=False, compare=False)
    _raised: BaseException | None = field(default=None, repr=False)
    cancel: threading.Event | None = field(default=None, repr=False, compare=False)

    @property
    def is_cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.is_cancelled else self.deadline - time.monotonic()

    def check(self) -> None:
        """Raise `LimitReached` once the deadline has passed."""
        if self.seconds_left <= 0 or self.stop.is_set():
            raise LimitReached("interrupt" if self.is_cancelled else "time_limit")

    def unless_cancelled(self, step: Callable[[], _T]) -> _T:
        """Run a step that cannot look at `cancel`, and leave it to end alone if that is set.

        The step must keep alive all that it uses, and nothing may use that after it is left.
        """
        if self.cancel is None:
            return step()
        thread = ThreadPoolExecutor(1, thread_name_prefix="tdtsp-step")
        running = thread.submit(contextvars.copy_context().run, step)
        thread.shutdown(wait=False)
        while not wait([running], _SECONDS_BETWEEN_LOOKS).done:
            if self.is_cancelled:
                raise LimitReached("interrupt")
        return running.result()

    @property
    def room(self) -> int:
        """The bytes that are not set aside."""
        return max(self.memory - sum(self.set_aside.values()), 0)

    def for_task(self, threads: int, memory: int, stop: threading.Event) -> "Limits":
        """The limits of one of several tasks that run at once."""
        return Limits(self.deadline, max(memory, 0), threads, stop=stop, cancel=self.cancel)

    def with_grace(self) -> "Limits":
        """The limits of a step that saves or tidies the best tour, even if the search is over."""
        now = time.monotonic()
        if self.interrupted or self.is_cancelled:
            return replace(self, deadline=now + _GRACE_AFTER_INTERRUPT, cancel=None)
        return replace(self, deadline=max(self.deadline, now) + _GRACE)

    def call(self, function: Callable[[Any], int], *, held: int = 0) -> bool:
        """Run `function(limits)` in the kernel, with `held` bytes in use; see `succeeded`."""
        handle = ffi.new_handle(self)
        room = max(self.room - held, 0)
        fields = [self.seconds_left, room, self.threads, lib.stop_requested, handle]
        status = function(ffi.new("tdtsp_limits *", fields))
        raised, self._raised = self._raised, None
        if raised is not None:
            self.interrupted = True
            raise raised
        if status == lib.TDTSP_STOPPED:
            self.check()
        return succeeded(status)


def succeeded(status: int) -> bool:
    """True for TDTSP_OK, False for TDTSP_INFEASIBLE; the other statuses raise."""
    if status == lib.TDTSP_STOPPED:
        raise LimitReached("time_limit")
    if status == lib.TDTSP_NO_MEMORY:
        raise OutOfMemory
    return bool(status == lib.TDTSP_OK)


def doubles(values: ArrayLike) -> Any:
    """A C view of the values, which keeps them alive; it copies only to convert them."""
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, dtype=np.float64))


def integers(values: ArrayLike) -> Any:
    return ffi.from_buffer("int32_t[]", np.ascontiguousarray(values, dtype=np.int32))


def flags(values: ArrayLike) -> Any:
    return ffi.from_buffer("uint8_t[]", np.ascontiguousarray(values, dtype=np.bool_))


def order_in(nodes: NDArray[np.int32]) -> Order:
    """The order that the kernel has written to room for all nodes; the sink ends it."""
    listed: list[int] = nodes.tolist()
    return tuple(listed[: listed.index(len(listed) - 1) + 1])


def _keep_raised(_: type, error: BaseException, trace: TracebackType | None) -> bool:
    """Carry an exception past the C frames that lie between a signal handler and our caller."""
    assert trace is not None
    ffi.from_handle(trace.tb_frame.f_locals["context"])._raised = error
    return True


def stop_requested(context: Any) -> bool:
    """Entering Python runs pending signal handlers, so Ctrl-C needs no handler of our own."""
    limits = ffi.from_handle(context)
    return bool(limits.stop.is_set() or limits.is_cancelled)


ffi.def_extern(error=True, onerror=_keep_raised)(stop_requested)
