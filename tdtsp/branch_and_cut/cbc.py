"""CBC through python-mip, kept from printing and from taking over the process's signals.

CBC's first solve of a model installs signal handlers and, if it is a relaxed solve, prints whatever
the log level. Later relaxed solves do neither. So each model starts with a trivial integer solve,
around which the handlers are saved and put back.
"""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mip
import mip.cbc
import numpy as np

from tdtsp.kernel.calls import Floats

_TAKEN_SIGNALS = (signal.SIGINT, signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE)
_SIGACTION_BYTES = 512  # more than any platform's struct sigaction

# Handlers belong to the whole process, and CBC's own tree keeps global state.
_first_solve = threading.Lock()

# cffi looks a function up on first use, under a lock that it also holds while it parses a type. If
# the collector freed the first model at such a moment, the process would hang. So look it up now.
_DESTRUCTOR = mip.cbc.cbclib.Cbc_deleteModel


def quiet_model() -> Any:
    """An empty `mip.Model` whose relaxed solves are silent and leave signals alone."""
    with _first_solve:
        model = mip.Model(solver_name="CBC")
        model.verbose = 0
        column = model.add_var(obj=1, var_type=mip.BINARY)
        row = model.add_constr(column >= 0)
        with _handlers_kept():
            model.optimize()
    model.remove([row])
    model.remove([column])
    return model


def values_of(model: Any, columns: int) -> Floats:
    """A view of the last solution, good until the model changes. python-mip's own way to it takes
    a call for each column."""
    return np.frombuffer(mip.cbc.ffi.buffer(model.solver._SolverCbc__x, 8 * columns))


def duals_of(model: Any, rows: int) -> Floats:
    """As `values_of`, for the rows' dual values."""
    return np.frombuffer(mip.cbc.ffi.buffer(model.solver._SolverCbc__pi, 8 * rows))


@contextmanager
def _handlers_kept() -> Iterator[None]:
    """Put back the C-level handlers, which `signal.signal` neither sees nor sets off-thread."""
    if sys.platform == "win32":
        install = ctypes.CDLL("ucrtbase").signal
        install.restype, install.argtypes = ctypes.c_void_p, [ctypes.c_int, ctypes.c_void_p]
        handlers = {number: install(number, None) for number in _TAKEN_SIGNALS}
        try:
            yield
        finally:
            for number, handler in handlers.items():
                install(number, handler)
    else:
        sigaction = ctypes.CDLL(None).sigaction
        saved = {number: ctypes.create_string_buffer(_SIGACTION_BYTES) for number in _TAKEN_SIGNALS}
        for number, action in saved.items():
            sigaction(number, None, action)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
        try:
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # CBC would swallow it
            yield
        finally:
            for number, action in saved.items():
                sigaction(number, action, None)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
